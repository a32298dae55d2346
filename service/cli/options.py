"""Arguments and options that several commands take."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

MAX_SECONDS = 7 * 24 * 3600


def parse_date(text: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        raise typer.BadParameter(f"'{text}' is not a date written YYYY-MM-DD, such as 2027-03-01.") from None


def _positive_seconds(seconds: float) -> float:
    if not 0 < seconds <= MAX_SECONDS:
        raise typer.BadParameter(f"give a number of seconds above 0, and at most {MAX_SECONDS}.")
    return seconds


TimeLimit = Annotated[
    float, typer.Option("--time-limit", metavar="S", callback=_positive_seconds, help="Seconds for the whole search.")
]
Seed = Annotated[int, typer.Option("--seed", min=0, max=2**31 - 1, metavar="N", help="Seed of the search.")]
Repeatable = Annotated[
    bool, typer.Option("--repeatable", help="Count work, not seconds, so that a seed always gives the same schedule.")
]
SettingsFile = Annotated[
    Path | None, typer.Option("--settings", metavar="FILE", help="A settings.toml, as 'ifcplan init' writes.")
]
Quotas = Annotated[
    Path | None, typer.Option("--quotas", metavar="PATH", help="Your quota workbook, or a folder of CSV files.")
]
Exports = Annotated[
    list[str] | None,
    typer.Option("--export", metavar="NAMES", help="Also write ifc, mspdi, p6, navisworks, xlsx, csv, gltf or all."),
]
