"""What if, and what now: questions put to a saved plan. The names below are the public interface."""

from scheduler.whatif.budget import DEFAULT_QUESTION_TIME
from service.whatif.progress_sheets import check_progress, write_progress_sheet
from service.whatif.questions import adopt, compare, explore, rank_limits
from service.whatif.replanning import replan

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
