"""What if, and what now: questions put to a saved plan. The names below are the public interface."""

from typing import TYPE_CHECKING

from scheduler.lazy import imported_on_use
from scheduler.whatif.budget import DEFAULT_QUESTION_TIME

__all__ = [
    "DEFAULT_QUESTION_TIME",
    "adopt",
    "check_progress",
    "compare",
    "explore",
    "rank_limits",
    "replan",
    "write_progress_sheet",
]

if TYPE_CHECKING:
    from service.whatif.progress_sheets import check_progress, write_progress_sheet
    from service.whatif.questions import adopt, compare, explore, rank_limits
    from service.whatif.replanning import replan
else:
    __getattr__ = imported_on_use(
        __name__,
        dict.fromkeys(["adopt", "compare", "explore", "rank_limits"], "questions")
        | dict.fromkeys(["check_progress", "write_progress_sheet"], "progress_sheets")
        | {"replan": "replanning"},
    )
