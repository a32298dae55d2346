"""Cells to text, numbers and dates. Each parser raises ValueError with a sentence for the user."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any, Literal

DayOrder = Literal["day first", "month first"]

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_TIME = re.compile(r"[T ]\s*\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(Z|UTC|[+-]\d\d:?\d\d)?$", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"(\d{4})\s*[-/.年]\s*(\d{1,2})\s*[-/.月]\s*(\d{1,2})\s*[日号.]?|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d{1,2})\s*([-/.])\s*(\d{1,2})\s*[-/.]\s*(\d{4}|\d\d)")
_MONTHS = ("january", "february", "march", "april", "may", "june", "july", "august", "september", "october",
           "november", "december")  # fmt: skip
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_EXCEL_DAYS = range(20_000, 110_000)  # 1954 to 2201: a smaller number is more likely a slip than a date
_YES = {"yes", "y", "true", "1", "x", "on", "是", "ja", "oui", "si", "sí", "sim", "да", "wahr", "vrai"}
_NO = {"no", "n", "false", "0", "off", "否", "nein", "nee", "non", "não", "нет", "falsch", "faux"}


def text_of(cell: Any) -> str:
    """A cell as it reads, without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = " ".join(unicodedata.normalize("NFC", str(cell)).translate(_INVISIBLE).split())
    return text[1:] if re.match(r"'[-=+@\d]", text) else text


@lru_cache(maxsize=65_536)
def fold(name: str) -> str:
    """A name without letter case, spaces and punctuation, to compare by: 'Steel-Fixer' gives 'steelfixer'."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that a table's numbers show: '.', ',', 'both', or None if none of them tells."""
    marks = set()
    for text in texts:
        digits = _digits(text).rstrip("%")
        if re.fullmatch(r"[+-]?[\d.,]*\d", digits) and not _EITHER_WAY.fullmatch(digits):
            mark = _own_decimal_mark(digits)
            if mark and _PLAIN_NUMBER.fullmatch(_without_grouping(digits, mark)):
                marks.add(mark)
    return "both" if len(marks) > 1 else next(iter(marks), None)


def parse_number(cell: Any, mark: str | None) -> float:
    """A number. `mark` settles one such as 1,250, which is ambiguous by itself."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    digits = _digits(text_of(cell))
    if not _EITHER_WAY.fullmatch(digits):
        mark = _own_decimal_mark(digits) or "."
    elif mark not in (".", ","):
        whole, rest = re.split(r"[.,]", digits)
        raise ValueError(
            f"'{digits}' may mean {whole}{rest} or a little over {whole}. Write {whole}{rest} or {digits}0"
        )
    plain = _without_grouping(digits, mark or ".")
    if not _PLAIN_NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
        raise ValueError(f"'{text_of(cell)[:60]}' is not a number")
    return float(plain)


def _digits(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").strip("$€£¥ ")
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))| (?=%)", "", plain)


def _own_decimal_mark(digits: str) -> str | None:
    marks = re.findall(r"[.,]", digits)
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return marks[-1] if marks else None


def _without_grouping(digits: str, mark: str) -> str:
    group = "," if mark == "." else "."
    whole, point, rest = digits.partition(mark)
    if re.fullmatch(rf"[+-]?\d{{1,3}}([{group}]\d{{2,3}})*[{group}]\d{{3}}", whole):
        whole = whole.replace(group, "")
    elif group in whole:
        return ""
    return f"{whole}.{rest}" if point else whole


def day_order(texts: Iterable[str]) -> DayOrder | None:
    """The order of day and month that a table's dates show, if they show just one."""
    orders: set[DayOrder] = set()
    for text in texts:
        if match := _YEAR_LAST.fullmatch(_without_time(text)):
            if int(match[1]) > 12:
                orders.add("day first")
            elif int(match[3]) > 12:
                orders.add("month first")
    return orders.pop() if len(orders) == 1 else None


def parse_date(cell: Any, order: DayOrder | None) -> date:
    """A date. `order` settles one such as 03/04/2027."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = _without_time(text_of(cell))
    if re.fullmatch(r"\d{5,6}([.,]\d+)?", text) and (serial := int(re.split(r"[.,]", text)[0])) in _EXCEL_DAYS:
        return _EXCEL_DAY_ZERO + timedelta(days=serial)
    year, month, day = _date_parts(text, order)
    try:
        return date(year + 2000 if year < 100 else year, month, day)
    except ValueError:
        raise ValueError(f"'{text[:60]}' is not a date. Write it as year-month-day, such as 2027-03-01") from None


def _without_time(text: str) -> str:
    return _TIME.sub("", unicodedata.normalize("NFKC", text[:100])).strip(" ,")


def _date_parts(text: str, order: DayOrder | None) -> tuple[int, int, int]:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
        return year, month, day
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        if first != second and max(first, second) <= 12 and order is None and match[2] != ".":
            raise ValueError(f"'{text}' may have its day or its month first. Write it as year-month-day")
        month_first = second > 12 or (first <= 12 and order == "month first")
        return (year, first, second) if month_first else (year, second, first)
    words, numbers = re.findall(r"[a-z]{3,}", text.lower()), re.findall(r"\d+", text)
    months = [number for number, name in enumerate(_MONTHS, 1) if any(name.startswith(word) for word in words)]
    if len(months) == 1 and len(numbers) == 2:
        day, year = map(int, reversed(numbers) if len(numbers[0]) == 4 else numbers)
        return min(year, 99_999), months[0], min(day, 99)
    return 0, 0, 0


def parse_flag(cell: Any) -> bool:
    """Yes or no, in the words that spreadsheets of several languages use."""
    word = text_of(cell).casefold()
    if word not in _YES | _NO:
        raise ValueError(f"'{text_of(cell)[:60]}' is neither yes nor no")
    return word in _YES
