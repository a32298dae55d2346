"""Calling each kernel on a tiny project, just as the search calls it, so that it is compiled for the same types."""

from collections.abc import Iterator
from threading import Event

import numpy as np

from scheduler.project import Project
from scheduler.solvers.evolution import evolve
from scheduler.solvers.listing import Lister
from scheduler.solvers.options import Options
from scheduler.solvers.polish import tidy
from scheduler.solvers.problem import Problem
from scheduler.solvers.run import DURATION, NEARNESS, Run, Stage, Timer
from scheduler.solvers.solution import Reference
from scheduler.solvers.sweep import Sweeper
from scheduler.solvers.tables import Layout


def warm_up() -> Iterator[str]:
    """The name of each kernel, once it has run."""
    activities = [{"id": name, "methods": [{"id": "wait", "duration": 1}]} for name in "ab"]
    project = Project.from_data({"activities": activities})
    problem = Problem(project, Options(project))
    run = Run(problem, [DURATION, NEARNESS], Reference(problem, None), Timer(repeatable=True), 0, Event())
    layouts, random = [Layout(problem), Layout(problem, mirrored=True)], np.random.default_rng(0)

    def moment() -> Stage:
        return Stage(run, DURATION, run.timer.now() + 1e-4)

    listed = Lister(layouts[0], is_compiled=True).schedule(np.arange(2), np.arange(2))
    assert listed is not None
    run.offer(listed.solution)
    yield "schedule_list"
    Sweeper(layouts, np.zeros(2), random).improve(moment(), listed)
    yield "anneal"
    tidy(run, layouts[0])
    yield "polish"
    evolve(moment(), layouts, None, random)
    yield "evolve"
