"""Improving a large project by sweeping through it, one short stretch of the list at a time.

The guide is the current schedule with all work as late as it can be. Each stretch is annealed to get through its
work sooner than the guide does. Then its first third is settled, and the next stretch begins there. The time that
this takes grows only in step with the size of the project.
"""

import math
from typing import NamedTuple

import numpy as np

from scheduler.solvers import compiled
from scheduler.solvers.kernels.annealing import Heat, Notes
from scheduler.solvers.kernels.placing import IMPOSSIBLE, NO_DAY, Draft
from scheduler.solvers.listing import Listed
from scheduler.solvers.polish import latest_version
from scheduler.solvers.problem import Floats
from scheduler.solvers.run import COST, Stage
from scheduler.solvers.sequencing import sequence, with_prompt_releases
from scheduler.solvers.solution import Solution
from scheduler.solvers.tables import Layout

_TRIES = 4
_SECONDS_A_PLACING = 1.3e-7
_LONGEST_CALL = 0.25


class Style(NamedTuple):
    """The settings of one sweep. They are drawn afresh each time, since no one set suits every project."""

    width: int
    hot: float
    softness: float
    thrift: float  # what the price of resources counts for


class Sweeper:
    """One thread's sweeps. `day_price` is what a day is worth in cost. A deadline that binds drives it up."""

    def __init__(self, layouts: list[Layout], price: Floats, random: np.random.Generator) -> None:
        self.layouts, self.problem, self.price, self.random = layouts, layouts[0].problem, price, random
        problem = self.problem
        self.least_day_price = max(float(problem.day_cost), 1e-3 * problem.cost.mean(), 1e-3)
        self.day_price = self.least_day_price
        self._came_mirrored: Solution | None = None
        self._seconds_a_placing = _SECONDS_A_PLACING
        self._loose = problem.arc_table[:2, ~np.array(problem.network.ordering, bool)] >> 1

    def improve(self, stage: Stage, current: Listed) -> Listed:
        """Go on from each sweep's result even if it is a little worse, but never stray far from the best."""
        run, length = stage.run, stage.left
        seconds = min(length / 6, max(length / 40, 1.2e-3 * self.problem.size))
        count = 0
        while not stage.is_over:
            if run.best is not None and (current.faults or self._has_strayed(stage, current.solution)):
                current = Listed(run.best, 0)
            is_mirrored = len(self.layouts) > 1 and count % 2 == 0
            part = stage.part(1, seconds if stage.left > 1.5 * seconds else math.inf)
            if swept := self._sweep(part, current, is_mirrored):
                run.offer(swept.solution)
                current = swept if swept.faults <= current.faults else current
            run.timer.charge(2e-5 * self.problem.size + 1e-3)
            count += 1
        return current

    def _has_strayed(self, stage: Stage, solution: Solution) -> bool:
        best = stage.run.best
        assert best is not None
        allowance = self.random.exponential(0.004 * best.duration + 0.3)
        if self._minds_cost(stage):
            return (
                solution.cost - best.cost + self.day_price * max(0, solution.duration - stage.run.last_day)
                > allowance * self.day_price
            )
        return solution.duration - best.duration > allowance

    def _minds_cost(self, stage: Stage) -> bool:
        return stage.run.best is not None and COST in (*stage.run.before(stage.goal), stage.goal)

    def _style(self, solution: Solution) -> Style:
        draw, worked = self.random.choice, int((solution.finish - solution.start).sum())
        at_once, typical = worked / max(solution.duration, 1), max(worked / self.problem.size, 1)
        return Style(
            width=int(np.clip(draw([3, 4, 6]) * at_once, draw([16, 24, 32]), 100)),
            hot=draw([0.006, 0.012, 0.03]) * typical,
            softness=draw([0.4, 1, 1.6, 2.2]) * typical,
            thrift=draw([0.01, 0.03, 0.06]),
        )

    def _guide(self, stage: Stage, current: Listed, is_mirrored: bool) -> Solution:
        solution = current.solution
        if is_mirrored:
            return solution.mirrored()
        if len(self.layouts) > 1 and self._came_mirrored is solution:
            return solution
        return solution if current.faults else latest_version(self.layouts[0], solution, stage.run.reference)

    def _sweep(self, stage: Stage, current: Listed, is_mirrored: bool) -> Listed | None:
        problem, layout, size = self.problem, self.layouts[is_mirrored], self.problem.size
        guide, style = self._guide(stage, current, is_mirrored), self._style(current.solution)
        if is_mirrored:
            order = sequence(problem, -guide.start - 1e-6 * guide.finish, guide.mode)[::-1]
        else:
            priority = with_prompt_releases(problem, guide.start + 1e-6 * guide.finish, current.solution.start)
            order = sequence(problem, priority, guide.mode)
        draft, base, site = layout.draft(order, guide.mode), layout.empty_site(), layout.empty_site()
        states, kept = np.zeros((2, size, 3), np.int64)
        notes = Notes(
            states, kept, np.zeros(len(self.price)), 100 / problem.budget_step, self.random.integers(2**31, size=1)
        )
        minds_cost, timer = self._minds_cost(stage), stage.run.timer
        draft.price[:], notes.charge[:] = self.price, style.thrift * self.price
        is_new = np.isin(problem.method, problem.method[guide.mode], invert=True)
        costs = problem.cost + problem.setup[problem.method] * is_new
        first, broken = 0, 0
        while first < size:
            end = self._cut(draft, first + style.width, style.width)
            end = size if size - end < style.width // 3 else end
            stretch = draft.order[first:end]
            cut = guide.start[order[end]] if end < size else guide.duration
            draft.rows["due"][stretch] = np.maximum(guide.finish[stretch], cut)
            if minds_cost:
                modes = np.concatenate([problem.modes_of(j) for j in stretch])
                notes.charge[modes] = costs[modes] / self.day_price
            is_looped = bool(np.isin(self._loose, stretch).any()) if self._loose.size else False
            placings = _TRIES * (end - first) ** 2 / (1 if is_looped else 2)
            seconds = min(stage.left / (1 + 3 * (size - end) / style.width), _LONGEST_CALL)
            passes = max(1, int(seconds / self._seconds_a_placing / placings))
            softness = style.softness * min(1.0, 0.2 + (size - end) / style.width / 3)
            heat = Heat(
                first,
                end,
                passes,
                _TRIES * (not stage.is_over),
                10,
                style.hot,
                style.hot / 5,
                softness,
                0.6,
                0.15,
                end == size,
                float(minds_cost),
            )
            began = timer.now()
            lateness = compiled.kernel("anneal")(layout.tables, base, site, draft, notes, heat, is_looped)
            timer.charge(_SECONDS_A_PLACING * passes * placings)
            if lateness == NO_DAY:
                return None
            self._seconds_a_placing += 0.3 * ((timer.now() - began) / passes / placings - self._seconds_a_placing)
            if minds_cost:
                overrun = guide.duration + lateness - stage.run.last_day
                self.day_price = float(
                    np.clip(
                        self.day_price * math.exp(0.15 * np.clip(overrun, -1, 2)),
                        self.least_day_price,
                        1e3 * problem.cost.max() + self.least_day_price,
                    )
                )
            settled = size if end == size else min(end, self._cut(draft, first + style.width // 3, style.width))
            outcome = compiled.kernel("schedule_list")(layout.tables, base, draft, first, settled, 1.0, 1e9, math.inf)
            if outcome.pressure >= IMPOSSIBLE:
                return None
            first, broken = settled, broken + outcome.broken
        swept = Solution(problem, draft.rows["start"], draft.rows["mode"])
        swept = swept.mirrored() if is_mirrored else swept
        self._came_mirrored = swept if is_mirrored else None
        return Listed(swept, broken + problem.overdraft(swept.mode))

    def _cut(self, draft: Draft, position: int, reach: int) -> int:
        """The first position from this one that does not part two activities tied by a maximum lag, if one is near."""
        if self._loose.size:
            early, late = np.sort(draft.rows["place"][self._loose], axis=0)
            cut = position
            while (tied := late[(early < cut) & (late >= cut)]).size and cut <= position + reach:
                cut = int(tied.max()) + 1
            position = cut if cut <= position + reach else position
        return min(position, self.problem.size)
