"""Calling each kernel on a tiny project, just as the search calls it, so that it is compiled for the same types."""

from collections.abc import Callable
from threading import Event

import numpy as np

from scheduler.project import Project
from scheduler.solvers.evolution import evolve
from scheduler.solvers.listing import Listed, Lister
from scheduler.solvers.options import Options
from scheduler.solvers.polish import tidy
from scheduler.solvers.problem import Problem
from scheduler.solvers.run import DURATION, NEARNESS, Run, Stage, Timer
from scheduler.solvers.solution import Reference, Solution
from scheduler.solvers.sweep import Sweeper
from scheduler.solvers.tables import Layout


def warm_up(name: str) -> None:
    activities = [{"id": letter, "methods": [{"id": "wait", "duration": 1}]} for letter in "ab"]
    project = Project.from_data({"activities": activities})
    problem = Problem(project, Options(project))
    run = Run(problem, [DURATION, NEARNESS], Reference(problem, None), Timer(repeatable=True), 0, Event())
    layouts, random = [Layout(problem), Layout(problem, mirrored=True)], np.random.default_rng(0)
    solution, moment = Solution(problem, np.arange(2), np.arange(2)), Stage(run, DURATION, 1e-4)
    run.offer(solution)
    calls: dict[str, Callable[[], object]] = {
        "schedule_list": lambda: Lister(layouts[0], is_compiled=True).schedule(np.arange(2), np.arange(2)),
        "anneal": lambda: Sweeper(layouts, random).improve(moment, Listed(solution, 0)),
        "polish": lambda: tidy(run, layouts[0]),
        "evolve": lambda: evolve(moment, layouts, None, random),
    }
    calls[name]()
