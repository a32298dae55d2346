"""What follows from methods, crews and dates: costs, daily use, float and the levelling index."""

from scheduler.analysis.daily import daily_cost, daily_use

__all__ = ["daily_cost", "daily_use"]
