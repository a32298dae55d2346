"""The site's settings: everything about a plan that is neither in the model nor in the quota tables."""

from datetime import date
from typing import Literal

from ifc_extract.takeoff.settings import TakeoffSettings
from scheduler.document import Document


class Settings(Document):
    """Every field has a default, so a plan needs no set-up."""

    format: Literal["ifcplan-settings/1"] = "ifcplan-settings/1"
    start: date | None = None
    crews: dict[str, int] = {}  # the most of each trade or machine on site, by resource id
    excluded_methods: list[str] = []  # method ids
    takeoff: TakeoffSettings = TakeoffSettings()
