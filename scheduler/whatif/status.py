"""What has happened on site."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from scheduler.document import Value


@dataclass(frozen=True)
class Actual:
    """What the site reports of one activity. With nothing filled in, it has not started.

    `finish` is the last day of work, and `place` says where the report stands, for messages.
    """

    start: date | None = None
    finish: date | None = None
    percent: float | None = None
    remaining_days: int | None = None
    place: str = ""


class Started(Value):
    """An activity that has begun. It works on days `start` to `finish` - 1, which is a forecast until it is finished."""

    id: str
    state: Literal["under_way", "finished"]
    reported: bool  # or else taken to have gone as planned
    actual_start: date
    actual_finish: date | None = None
    percent: float
    start: int
    finish: int
    method: str
    crew: dict[str, int] = {}
    planned_days: float  # what this crew was given at the quota's productivity


class Achieved(Value):
    """The productivity of one trade at one sort of work, if the crews were as planned. The quota's standard is 1.

    Whole people and days make `planned` a little less than 1. `pace` is `achieved` over `planned`.
    """

    work: str | None = None
    resource: str
    name: str
    activities: int
    quota_days: float
    spent_days: float
    planned: float
    achieved: float
    pace: float
