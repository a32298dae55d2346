"""Rows by the hundred thousand in a workbook.

XlsxWriter keeps an object for every cell, which takes minutes and gigabytes for a large model. So the rows of a long
table are written as XML here, and put into the sheet that XlsxWriter made with only the header.
"""

import re
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import lru_cache
from math import isfinite
from pathlib import Path
from typing import IO, Any
from xml.sax.saxutils import escape

from service.exports.text import printable, shortened

MAX_CELL_LENGTH = 32_767
FIRST_EXCEL_DATE = date(1900, 3, 1)
_DAY_ZERO = date(1899, 12, 30).toordinal()
# Excel reads _x0041_ as "A", unless its underscore is itself written that way.
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_LAST_ROW = re.compile(rb'(<dimension ref="A1)(?::([A-Z]+)\d+)?')


def rows_as_xml(rows: Iterable[Sequence[Any]], styles: Sequence[tuple[int, int]]) -> list[bytes]:
    """The rows below the header. Each column has the index of its style, and of its style for dates."""
    writers = [_cell_writer(*each) for each in styles]
    return [
        f'<row r="{number}">{"".join([write(cell) for write, cell in zip(writers, row, strict=False)])}</row>'.encode()
        for number, row in enumerate(rows, 2)
    ]


def save_with_rows(workbook: IO[bytes], rows_by_sheet: Mapping[int, list[bytes]], path: Path) -> None:
    """Copy a workbook, adding rows to the sheets of these numbers, which count from 1."""
    added = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in rows_by_sheet.items() if rows}
    with zipfile.ZipFile(workbook) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            content = source.read(name)
            if rows := added.get(name):
                head, end, tail = content.partition(b"</sheetData>")
                content = b"".join([_with_last_row(head, len(rows) + 1), *rows, end, tail])
            target.writestr(name, content, compresslevel=3)


def _with_last_row(head: bytes, last: int) -> bytes:
    return _LAST_ROW.sub(lambda match: b"%s:%s%d" % (match[1], match[2] or b"A", last), head, count=1)


def _cell_writer(style: int, date_style: int) -> Callable[[Any], str]:
    @lru_cache(maxsize=4096, typed=True)
    def write(cell: Any) -> str:
        if cell is None or cell == "":
            return "<c/>"
        if isinstance(cell, bool):
            return f'<c s="{style}" t="b"><v>{cell:d}</v></c>'
        if isinstance(cell, int | float) and isfinite(cell):
            return f'<c s="{style}"><v>{cell:.16G}</v></c>'
        if isinstance(cell, date) and cell >= FIRST_EXCEL_DATE:
            return f'<c s="{date_style}"><v>{cell.toordinal() - _DAY_ZERO}</v></c>'
        text = _LOOKS_ESCAPED.sub("_x005F_", escape(shortened(printable(str(cell)), MAX_CELL_LENGTH)))
        spaces = ' xml:space="preserve"' if text != text.strip() else ""
        return f'<c s="{style}" t="inlineStr"><is><t{spaces}>{text}</t></is></c>'

    return write
