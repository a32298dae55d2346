"""A planner's next questions: what time costs, what holds the project back, and what to do now that it is late."""

from scheduler.whatif.comparison import compare
from scheduler.whatif.curve import explore
from scheduler.whatif.ranking import rank_limits

__all__ = ["compare", "explore", "rank_limits"]
