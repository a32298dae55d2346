"""A planner's next questions: what time costs, what holds the project back, and what to do now that it is late."""

from typing import TYPE_CHECKING

from scheduler.lazy import imported_on_use

__all__ = ["compare", "explore", "rank_limits"]

if TYPE_CHECKING:
    from scheduler.whatif.comparison import compare
    from scheduler.whatif.curve import explore
    from scheduler.whatif.ranking import rank_limits
else:
    __getattr__ = imported_on_use(__name__, {"compare": "comparison", "explore": "curve", "rank_limits": "ranking"})
