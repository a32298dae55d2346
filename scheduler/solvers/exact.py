"""Putting one goal to CP-SAT, with the goals before it held at their best values."""

import math
import threading
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from scheduler.solvers.model import Model
from scheduler.solvers.run import COST, DURATION, Goal, Run, Stage, Value
from scheduler.solvers.scope import Scope, whole_project
from scheduler.solvers.solution import Solution

# In a repeatable search: the seconds that a unit of CP-SAT's deterministic time stands for, and those of its set-up.
_SECONDS_A_UNIT = 3.0
_SECONDS_A_CONSTRAINT = 4e-5
_POLL_SECONDS = 0.02


class Answer(NamedTuple):
    """No schedule in the scope is below `bound`. If the search `is_finished`, none is better than the best known."""

    bound: Value
    is_finished: bool


class _Offering(cp_model.CpSolverSolutionCallback):
    def __init__(self, run: Run, model: Model) -> None:
        super().__init__()
        self._run, self._model = run, model

    def on_solution_callback(self) -> None:
        self._run.offer(self._model.read(list(self.response_proto.solution)))


def prove(stage: Stage, workers: int, seed: int = 0) -> None:
    """Search the whole project, for better schedules and for a bound."""
    run, goal = stage.run, stage.goal
    shortest, longest = lengths(run, goal)
    if run.best is None or not needs_fixed_duration(run, goal):
        spans = [(shortest, longest)]
    else:
        # The levelling index divides by the duration, so each duration is a problem of its own.
        days = [day for day in range(shortest, longest + 1) if day not in run.ruled_out]
        spans = [(day, day) for day in sorted(days, key=lambda day: abs(day - run.best.duration))]  # type: ignore[union-attr]
    bounds = []
    for span in spans:
        if stage.is_over:
            return
        best = run.best
        scope = whole_project(run.problem, *span, best.cost if best and COST in run.before(goal) else None)
        if scope and (answer := ask(stage, scope, best, workers, seed)):
            bounds.append(answer.bound)
        elif best is None:
            run.is_infeasible = True
        elif len(spans) > 1:
            run.ruled_out.add(span[0])
    options = run.problem.options
    if run.best is not None and (
        options.complete_for_levelling if needs_fixed_duration(run, goal) else options.complete
    ):
        run.raise_bound(goal, min([run.value(goal, run.best), *bounds]))


def lengths(run: Run, goal: Goal) -> tuple[int, int]:
    """The durations that a schedule can have if it is as good as the best, up to and including this goal."""
    shortest, longest = run.shortest, run.last_day
    if (best := run.best) is None:
        return shortest, longest
    held = [*run.before(goal), goal]
    if DURATION in held:
        shortest, longest = max(shortest, int(run.bound(DURATION))), best.duration
    if COST in held and run.problem.day_cost:
        longest = min(longest, best.cost // run.problem.day_cost)
    return shortest, max(longest, best.duration)


def needs_fixed_duration(run: Run, goal: Goal) -> bool:
    return any(held.name == "levelling" for held in (*run.before(goal), goal))


def ask(stage: Stage, scope: Scope, best: Solution | None, workers: int, seed: int) -> Answer | None:
    """None if the scope has no schedule as good as `best`."""
    run, goal = stage.run, stage.goal
    model = Model(run.problem, scope, run.reference)
    objective: Any = 0
    if best is not None:
        for held in (*run.before(goal), goal):
            objective = model.expression(held)
            model.cp.add(
                objective <= math.floor(run.value(held, best) / model.unit(held))
                if held.name == "levelling"
                else objective <= run.value(held, best)
            )
        model.hint(best)
    elif not needs_fixed_duration(run, goal):
        objective = model.expression(goal)
    model.cp.minimize(objective)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = (run.seed + seed) % 2**31
    status = _solve(stage, solver, model)
    if status == cp_model.INFEASIBLE and scope.is_whole:
        # Presolve has been known to call a feasible model infeasible.
        solver.parameters.cp_model_presolve = False
        status = _solve(stage, solver, model)
    if status == cp_model.INFEASIBLE:
        return None
    if status == cp_model.MODEL_INVALID:  # Its numbers are too large for 64 bits.
        return Answer(0, True)
    bound = solver.value(objective) if status == cp_model.OPTIMAL else _whole_bound(solver.best_objective_bound)
    return Answer(bound * model.unit(goal), status == cp_model.OPTIMAL)


def _whole_bound(bound: float) -> int:
    return max(0, math.ceil(bound * (1 - 1e-14) - 1e-6)) if math.isfinite(bound) else 0


def _solve(stage: Stage, solver: cp_model.CpSolver, model: Model) -> Any:
    timer, parameters = stage.run.timer, solver.parameters
    parameters.catch_sigint_signal = False
    timer.charge(_SECONDS_A_CONSTRAINT * len(model.cp.proto.constraints))
    if timer.repeatable:
        parameters.max_deterministic_time = max(stage.left, 1e-3) / _SECONDS_A_UNIT
    else:
        parameters.max_time_in_seconds = max(stage.left, 1e-3)
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_POLL_SECONDS):
            if stage.run.stop.is_set() or stage.run.abandoned or (not timer.repeatable and stage.is_over):
                solver.stop_search()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        status = solver.solve(model.cp, _Offering(stage.run, model))
    finally:
        done.set()
        watcher.join()
    timer.charge(solver.deterministic_time * _SECONDS_A_UNIT)
    return status
