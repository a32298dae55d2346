"""One call of each kernel on a tiny project, with arguments of the types that the search passes."""

import numpy as np

from scheduler.project import Project
from scheduler.solvers.listing import Lister
from scheduler.solvers.options import Options
from scheduler.solvers.problem import Problem
from scheduler.solvers.tables import Layout


def _lister() -> Lister:
    activities = [{"id": name, "methods": [{"id": "wait", "duration": 1}]} for name in "ab"]
    project = Project.from_data({"activities": activities})
    return Lister(Layout(Problem(project, Options(project))), is_compiled=True)


def _schedule_list() -> None:
    _lister().schedule(np.arange(2), np.arange(2))


WARM_UPS = {"schedule_list": _schedule_list}
