"""What easing each limit would save, found by solving again.

A search that runs longer often finds a better plan with nothing eased, and that gain must not pass for a saving. So
every plan that an easing gives is solved once more with the limit put back, and savings are counted from the best
plan that keeps every limit. What those control searches gain by themselves is the noise that a saving must exceed.
"""

from dataclasses import dataclass
from threading import Event
from typing import Literal

from scheduler.checker import check
from scheduler.errors import NoScheduleError
from scheduler.progress import OnProgress, ignore_progress
from scheduler.project import Objective, Project
from scheduler.schedule import Schedule
from scheduler.whatif import wording
from scheduler.whatif.budget import DEFAULT_QUESTION_TIME, Budget
from scheduler.whatif.easings import Easing, find_easings
from scheduler.whatif.results import Limit, Outline, Ranking
from scheduler.whatif.variants import aiming, bound_on, require_fit

_SHARE_OF_THE_REFERENCE = 0.12
_SHARE_OF_SCREENING = 0.45
# A limit that is never reached gets this much of the time of one that always is.
_WEIGHT_OF_SLACK = 0.25
# Without a proof, a smaller share of the cost is never called a saving.
_LEAST_COST_NOISE = 0.001
_HALF_CENT = 0.005

Verdict = Literal["proven", "likely", "unclear", "none", "untried"]
_NO_SAVING: dict[Verdict, str] = {
    "unclear": "no saving that can be told from search noise",
    "none": "no saving found",
    "untried": "not tried in the time given",
}


def rank_limits(
    project: Project,
    *,
    start_from: Schedule | None = None,
    time_limit: float = DEFAULT_QUESTION_TIME,
    seed: int = 0,
    repeatable: bool = False,
    on_progress: OnProgress = ignore_progress,
    stop: Event | None = None,
) -> Ranking:
    """Rank trades, machines, stocks and deliveries by what a little more of each, alone, would save.

    "2 more carpenters (8 to 10): 9 days and 14,000 less" counts the carpenters' wages, but not the cost of finding
    them. `start_from` is the plan in hand.
    """
    budget = Budget(time_limit, seed, repeatable, on_progress, stop)
    if start_from is not None:
        require_fit(project, start_from)
    order: list[Objective] = [name for name in (*project.objectives, "duration", "cost") if name != "levelling"]
    study = _Study(aiming(project, list(dict.fromkeys(order))), budget, start_from)
    study.screen()
    study.confirm()
    trials = sorted(study.trials, key=study.standing)
    return Ranking(
        currency=project.currency,
        reference=Outline.of(study.reference),
        noise_days=int(study.noise["duration"]),
        noise_cost=round(study.noise["cost"], 2),
        limits=[study.limit(trial) for trial in trials],
        notes=study.notes(start_from),
    )


@dataclass
class _Trial:
    easing: Easing
    best: Schedule | None = None
    began_at: Schedule | None = None  # the reference when it was last searched
    helped: bool = False  # it has beaten the reference of its time
    controlled: bool = False  # its best has been solved again with the limit put back


class _Study:
    def __init__(self, project: Project, budget: Budget, start_from: Schedule | None) -> None:
        self.project = project
        self.budget = budget
        self.noise = dict.fromkeys(project.objectives, 0.0)
        found = budget.solve(project, budget.left * _SHARE_OF_THE_REFERENCE, "The plan as it is", start_from)
        if found is None and not budget.is_spent:
            found = budget.solve(project, budget.left / 2, "The plan as it is")
        if found is None:
            raise NoScheduleError("No schedule was found in time. Give a longer time limit.")
        self.reference = self.bounded = found
        self.trials = [_Trial(easing) for easing in find_easings(project, found)]

    def screen(self) -> None:
        """Try each easing once, giving tighter limits longer."""
        kept_back = 0 if self._is_exact() else self.budget.left * (1 - _SHARE_OF_SCREENING)
        weights = [_WEIGHT_OF_SLACK + (1 - _WEIGHT_OF_SLACK) * trial.easing.tightness**0.5 for trial in self.trials]
        for index, trial in enumerate(self.trials):
            if not self.budget.is_spent:
                self._ease(trial, (self.budget.left - kept_back) * weights[index] / sum(weights[index:]))

    def confirm(self) -> None:
        """Put each hopeful limit back, then ease it and put it back once more, from the best plan known by then."""
        hopeful = [trial for trial in self.trials if trial.helped] if not self._is_exact() else []
        hopeful.sort(key=lambda trial: self._rank(trial.best or self.reference))
        for index, trial in enumerate(hopeful):
            if not self.budget.is_spent and self._gains(trial):
                self._control(trial, self.budget.left / (3 * len(hopeful) - index))
        for index, trial in enumerate(hopeful):
            seconds, earlier = self.budget.left / (len(hopeful) - index) / 2, trial.best
            if not self.budget.is_spent:
                self._ease(trial, seconds)
            if trial.best is earlier or not self._gains(trial):
                continue
            if self.budget.is_spent:
                trial.best = earlier  # Only a plan that has had its control counts.
            else:
                self._control(trial, seconds)

    def verdict(self, trial: _Trial) -> Verdict:
        if trial.best is None:
            return "untried"
        if not self._gains(trial):
            return "none"
        if self._beats_the_bounds(trial.best):
            return "proven"
        for name in self.project.objectives:
            if (saved := _value(self.reference, name) - _value(trial.best, name)) > _HALF_CENT:
                floor = _LEAST_COST_NOISE * self.reference.cost.total if name == "cost" else 0
                return "likely" if trial.controlled and saved > max(self.noise[name], floor) else "unclear"
        return "none"

    def standing(self, trial: _Trial) -> tuple[float, ...]:
        if (verdict := self.verdict(trial)) in _NO_SAVING or trial.best is None:
            return (1 + list(_NO_SAVING).index(verdict),)
        return (0, *self._rank(trial.best))

    def limit(self, trial: _Trial) -> Limit:
        easing, verdict = trial.easing, self.verdict(trial)
        best = trial.best if trial.best and verdict not in _NO_SAVING else self.reference
        days, cost = self.reference.duration - best.duration, round(self.reference.cost.total - best.cost.total, 2)
        outcome = _NO_SAVING.get(verdict) or wording.difference(-days, -cost, self.project.currency)
        return Limit(
            resource=easing.resource.id,
            name=easing.resource.label,
            kind=easing.resource.kind,
            easing=easing.text,
            extra=easing.extra,
            days_earlier=easing.days_earlier,
            verdict=verdict,
            days_saved=days,
            cost_saved=cost,
            summary=f"{easing.text}: {outcome}",
        )

    def notes(self, plan: Schedule | None) -> list[str]:
        if plan is None or self._rank(self.reference) >= self._rank(plan):
            return []
        days, cost = self.reference.duration - plan.duration, self.reference.cost.total - plan.cost.total
        gain = wording.difference(days, cost, self.project.currency)
        return [f"Searching for longer, with no limit eased, gave {gain}. The savings come on top of that."]

    def _ease(self, trial: _Trial, seconds: float) -> None:
        start = trial.best if trial.began_at is self.reference and trial.best else self.reference
        trial.began_at = self.reference
        found = self.budget.solve(trial.easing.applied(self.project), seconds, f"With {trial.easing.text}", start)
        if found and not check(self.project, found):
            self._offer(found)  # It makes no use of the easing.
        trial.best = min(filter(None, [trial.best, found, start]), key=self._rank)
        trial.helped = trial.helped or self._gains(trial)

    def _control(self, trial: _Trial, seconds: float) -> None:
        message = f"Without {trial.easing.text}"
        if found := self.budget.solve(self.project, seconds, message, trial.best):
            self._offer(found)
        trial.controlled = True

    def _offer(self, schedule: Schedule) -> None:
        """Take note of a plan that keeps every limit."""
        if self._rank(schedule) >= self._rank(self.reference):
            return
        for name in self.project.objectives:
            if (gain := _value(self.reference, name) - _value(schedule, name)) > _HALF_CENT:
                self.noise[name] = max(self.noise[name], gain)
                break
        self.reference = schedule

    def _beats_the_bounds(self, schedule: Schedule) -> bool:
        for name in self.project.objectives:
            bound = bound_on(self.bounded, name)
            if _value(schedule, name) < bound.value - _HALF_CENT:
                return True
            if not bound.proven:
                break
        return False

    def _gains(self, trial: _Trial) -> bool:
        return trial.best is not None and self._rank(trial.best) < self._rank(self.reference)

    def _is_exact(self) -> bool:
        return self.bounded.status == "optimal"

    def _rank(self, schedule: Schedule) -> tuple[float, ...]:
        return tuple(_value(schedule, name) for name in self.project.objectives)


def _value(schedule: Schedule, name: Objective) -> float:
    return schedule.duration if name == "duration" else schedule.cost.total
