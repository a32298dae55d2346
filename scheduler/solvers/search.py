"""The search: a first schedule, then each objective in turn."""

import os
from threading import Event

import numpy as np

from scheduler.errors import InfeasibleError, NoScheduleError
from scheduler.progress import OnProgress, Progress
from scheduler.project import Project
from scheduler.schedule import Schedule
from scheduler.solvers import compiled, exact
from scheduler.solvers.greedy import Greedy
from scheduler.solvers.listing import Lister
from scheduler.solvers.options import Options
from scheduler.solvers.problem import Problem
from scheduler.solvers.result import Bound, SearchResult
from scheduler.solvers.run import COST, DURATION, NEARNESS, Goal, Run, Stage, Timer
from scheduler.solvers.solution import Reference, Solution
from scheduler.solvers.tables import Layout


def search(
    project: Project,
    *,
    time_limit: float,
    seed: int,
    repeatable: bool,
    on_progress: OnProgress,
    stop: Event | None,
    start_from: Schedule | None,
    stay_near: Schedule | None,
) -> SearchResult:
    timer = Timer(repeatable)
    options = Options(project)
    for activity, found in zip(project.activities, options.by_activity, strict=True):
        if not found:
            raise InfeasibleError(f"'{activity.id}' has no method that the crews allow.")
    problem = Problem(project, options)
    if problem.network.overdue is not None:
        raise InfeasibleError("The links and dates.")
    goals: list[Goal] = []
    for name in project.objectives:
        goals += [Goal(name, r) for r in range(len(problem.trades))] if name == "levelling" else [Goal(name)]
    run = Run(problem, [*goals, NEARNESS], Reference(problem, stay_near), timer, seed, stop or Event())
    run.raise_bound(DURATION, run.shortest)
    greedy = Greedy(run, Lister(Layout(problem), problem.size > 40 and compiled.is_ready("schedule_list")))
    if earlier := start_from or stay_near:
        reference = Reference(problem, earlier)
        run.offer(Solution(problem, reference.start, reference.mode))
        if listed := greedy.follow(reference, 0):
            run.offer(listed.solution)
    for recipe in greedy.first_recipes():
        if (listed := greedy.build(recipe)) and run.offer(listed.solution):
            break
    whole = Stage(run, run.goals[0], time_limit)
    if problem.size > 40:
        greedy.tune(whole.part(0.6), recipe, np.random.default_rng(seed), 300)
    for goal in run.goals:
        if problem.size <= 40 or run.best is None:
            on_progress(Progress("solving", f"Improving {goal.name}", min(1, timer.now() / time_limit)))
            exact.prove(Stage(run, goal, time_limit).part(0.5, 2), 1 if repeatable else os.cpu_count() or 1)
    if run.is_infeasible:
        raise InfeasibleError("The links, limits and dates.")
    if run.best is None:
        raise NoScheduleError("No schedule was found in time.")
    levelling = {
        limit.resource.id: Bound(float(run.bound(goal := Goal("levelling", r))), goal in goals and run.is_proven(goal))
        for r, limit in enumerate(problem.trades)
    }
    return SearchResult(
        run.best.placements(),
        Bound(float(run.bound(DURATION)), DURATION in goals and run.is_proven(DURATION)),
        Bound(problem.money(float(run.bound(COST))), COST in goals and run.is_proven(COST)),
        levelling,
    )
