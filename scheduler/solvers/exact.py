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
_SECONDS_A_UNIT = 4.0
_SECONDS_A_CONSTRAINT = 1e-4
# A large model is not begun without this much time, since building and loading it cannot be interrupted.
_SECONDS_A_MODE = 2e-4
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
        run, scope = self._run, self._model.scope
        solution = self._model.read(list(self.response_proto.solution))
        if not scope.is_whole and (best := run.best) is not None:
            # Another thread may have improved another part in the meantime.
            start, mode = solution.start.copy(), solution.mode.copy()
            start[scope.staying], mode[scope.staying] = best.start[scope.staying], best.mode[scope.staying]
            if run.offer(Solution(run.problem, start, mode)):
                return
        run.offer(solution)


def find_any(stage: Stage, workers: int) -> None:
    """Find a first schedule, or prove that there is none."""
    run = stage.run
    if stage.is_over or stage.left < _SECONDS_A_MODE * (len(run.problem.duration) - 2000):
        return
    scope = whole_project(run.problem, run.shortest, run.last_day)
    if scope is None or ask(stage, scope, None, workers, 0) is None:
        run.is_infeasible = run.problem.options.complete and run.best is None


def prove(stage: Stage, workers: int, seed: int = 0) -> None:
    """Search the whole project, for better schedules and for a bound."""
    run, goal, basis = stage.run, stage.goal, stage.run.best
    assert basis is not None
    shortest, longest = lengths(run, goal)
    spans, is_complete = [(shortest, longest)], run.problem.options.complete
    if needs_fixed_duration(run, goal):
        # The levelling index divides by the duration, so each duration is a problem of its own.
        days = sorted(set(range(shortest, longest + 1)) - run.ruled_out, key=lambda day: abs(day - basis.duration))
        spans, is_complete = [(day, day) for day in days], run.problem.options.complete_for_levelling
    bounds = []
    for number, (shortest, longest) in enumerate(spans):
        if stage.is_over or (best := run.best) is None:
            return
        scope = whole_project(run.problem, shortest, longest, best.cost if COST in run.before(goal) else None)
        share = 1 if number + 1 == len(spans) or DURATION in run.before(goal) else 0.3
        if scope and (answer := ask(stage.part(share), scope, best, workers, seed)):
            bounds.append(answer.bound)
        elif shortest <= best.duration <= longest:
            return  # That is wrong, since the best schedule is in scope, so nothing is learnt.
        elif all(run.is_proven(earlier) for earlier in run.before(goal)):
            run.ruled_out.add(shortest)
    if is_complete and run.best is not None:
        run.raise_bound(goal, min([run.value(goal, run.best), *bounds]), basis)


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
            model.cp.add(objective <= run.value(held, best) // model.unit(held))
        model.hint(best)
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
    if best is None:
        return Answer(0, status == cp_model.OPTIMAL)
    bound = solver.value(objective) if status == cp_model.OPTIMAL else _whole_bound(solver.best_objective_bound)
    return Answer(bound * model.unit(goal), status == cp_model.OPTIMAL)


def _whole_bound(bound: float) -> int:
    return max(0, math.ceil(bound * (1 - 1e-14) - 1e-6)) if math.isfinite(bound) else 0


def _solve(stage: Stage, solver: cp_model.CpSolver, model: Model) -> Any:
    timer, parameters = stage.run.timer, solver.parameters
    parameters.catch_sigint_signal = False
    timer.charge(_SECONDS_A_CONSTRAINT * (len(model.cp.proto.constraints) + len(model.cp.proto.variables) + 50))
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
