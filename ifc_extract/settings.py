"""The site's settings: everything about a plan that is neither in the model nor in the quota tables."""

import tomllib
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import BaseModel, Discriminator, Field, Tag, ValidationError, model_validator

from ifc_extract.takeoff.settings import TakeoffSettings
from scheduler.calendar import WEEKDAYS, Calendar, Shutdown
from scheduler.document import Document, Value, describe_errors, parse_json
from scheduler.errors import InputError, suggest
from scheduler.files import StrPath, read_text
from scheduler.productivity import Linear, Power, Table
from scheduler.project import Amount, Availability, Count, Objective, Step

MAX_SETTINGS_MB = 5
SETTINGS_TEMPLATE = Path(__file__).with_name("settings.toml")

CrewLimit = Annotated[
    Annotated[Count, Tag("<number>")] | Annotated[list[Step], Field(min_length=1), Tag("<steps>")],
    Discriminator(lambda value: "<steps>" if isinstance(value, list | tuple) else "<number>"),
]
Factor = Annotated[float, Field(ge=0.01, le=100)]


class WorkingTime(Value):
    """The calendar without its start."""

    working_week: tuple[str, ...] = WEEKDAYS[:5]
    country: str | None = None
    subdivision: str | None = None
    holidays: tuple[date, ...] = ()
    shutdowns: tuple[Shutdown, ...] = ()
    extra_working_days: tuple[date, ...] = ()
    hours_per_day: float = Field(8, gt=0, le=24)

    @model_validator(mode="after")
    def _makes_a_calendar(self) -> Self:
        try:
            self.starting(date(2030, 1, 1))
        except ValidationError as error:
            raise ValueError(" ".join(describe_errors(error, self.model_dump(mode="json")))) from None
        return self

    def starting(self, start: date) -> Calendar:
        return Calendar(start=start, **dict(self))


class Delivery(Value):
    """An amount of a material that reaches the site on a date."""

    on: date
    amount: Amount


class Settings(Document):
    """Every field has a default, so a plan needs no set-up. Resources, items and methods go by their id or name."""

    format: Literal["ifcplan-settings/1"] = "ifcplan-settings/1"
    name: str | None = None
    start: date | None = Field(None, ge=date(1900, 1, 1), le=date(2200, 1, 1))
    deadline: date | None = None
    objectives: list[Objective] = Field(["duration", "cost", "levelling"], min_length=1)
    currency: str | None = None
    indirect_cost_per_day: Amount | None = None
    cost_basis: Literal["paid", "quota"] = "paid"
    excluded_methods: list[str] = []
    uniform_methods: bool | None = None  # one formwork system up a building; if absent, yes unless a stock is limited
    calendar: WorkingTime = WorkingTime()
    crews: dict[str, CrewLimit] = {}  # the most of each trade or machine on site
    stock: dict[str, Availability] = {}  # of formwork and other reusable resources
    deliveries: dict[str, list[Delivery]] = {}
    prices: dict[str, Amount] = {}
    productivity: Annotated[Linear | Power | Table, Field(discriminator="kind")] | None = None
    rate_factors: dict[str, Factor] = {}  # by resource or work item: 1.25 is a quarter more time than the quota
    navisworks_guid_property: str = Field("IfcGUID", min_length=1)
    navisworks_guid_category: str = "Element"  # the property's tab; empty is any
    navisworks_match: Literal["global_id", "task_code"] = "global_id"
    takeoff: TakeoffSettings = TakeoffSettings()


def load_settings(path: StrPath) -> Settings:
    """Read a settings.toml, or the settings.json of a plan. Raises InputError with all that is wrong in it."""
    text = read_text(path, MAX_SETTINGS_MB)
    is_json = Path(path).suffix.lower() == ".json" or text.lstrip().startswith("{")
    data = parse_json(text, str(path)) if is_json else _parse_toml(text, str(path))
    problems = [f"{path}: {problem}" for problem in _drop_unknown_keys(Settings, data, "")]
    try:
        settings = Settings.from_data(data, str(path))
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    if problems:
        raise InputError(*problems)
    return settings


def default_start(today: date) -> date:
    """The next Monday."""
    return today + timedelta(days=7 - today.weekday())


def _parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{source}: not valid TOML: {error}. Put text in quotes, write dates as 2027-03-01 and numbers as 1234.5."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{source}: the TOML is nested too deeply, or holds a number that is too long.") from None


def _drop_unknown_keys(model: type[BaseModel], data: Any, place: str) -> Iterator[str]:
    """Take out each key that `model` lacks, and say which was probably meant."""
    if not isinstance(data, dict):
        return
    fields = {field.alias or name: field for name, field in model.model_fields.items()} | model.model_fields
    for key in list(data):
        if key not in fields:
            del data[key]
            misplaced = place and key in Settings.model_fields
            advice = " Move it above the first [table]." if misplaced else suggest(key, fields)
            yield f"{place}{key}: there is no such setting.{advice}"
        elif len(inner := list(_models_in(fields[key].annotation))) == 1:
            entries = data[key] if isinstance(data[key], list) else [data[key]]
            for entry in entries:
                yield from _drop_unknown_keys(inner[0], entry, f"{place}{key}.")


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    elif get_origin(annotation) is not dict:
        for argument in get_args(annotation):
            yield from _models_in(argument)
