"""The take-off as JSON, as CSV, and as a workbook by storey, kind and element with a section on the model's quality."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, get_args

from ifc_extract.quantities import Kind, Material, Portion, Quantities
from scheduler.errors import InputError
from scheduler.files import StrPath
from service.exports.sheets import HEADER_STYLE, Cell, Column, add_blank_sheet, add_sheet, open_workbook, write_csv

# A zero is shown as a dash, so that the figures that matter stand out.
_WHOLE, _TWO, _THREE = (f'#,##0{decimals};-#,##0{decimals};"–"' for decimals in ("", ".00", ".000"))
_KINDS, _MATERIALS = get_args(Kind), get_args(Material)

_SUMS: list[tuple[Column, Callable[[Portion], float]]] = [
    (Column("Count", '#,##0.0;-#,##0.0;"–"', 10), lambda p: 0 if p.duplicate_of else p.count),
    (Column("Volume (m³)", _TWO, 13), lambda p: p.volume),
    (Column("Formwork (m²)", _TWO, 13), lambda p: p.formwork_area),
    (Column("Bars, modelled (t)", _THREE, 13), lambda p: p.rebar_mass / 1000 * (p.rebar_from == "modelled")),
    (Column("Bars, estimated (t)", _THREE, 13), lambda p: p.rebar_mass / 1000 * (p.rebar_from == "ratio")),
    (Column("Area (m²)", _TWO, 13), lambda p: p.area),
    (Column("Length (m)", _TWO, 13), lambda p: p.length),
    (Column("Mass (t)", _THREE, 13), lambda p: p.mass / 1000),
    (Column("Guessed", _WHOLE, 11), lambda p: p.count * p.guessed),
]
# Each field of an element's row. The CSV file is headed by the field names, as in the JSON form.
_ELEMENT_COLUMNS = {
    "building": Column("Building"),
    "storey": Column("Storey"),
    "zone": Column("Zone"),
    "kind": Column("Kind"),
    "material": Column("Material"),
    "name": Column("Name", width=36),
    "global_id": Column("GlobalId", width=26),
    "count": Column("Count", "0.00"),
    "solid_volume": Column("Solid volume (m³)", _THREE),
    "volume": Column("Volume (m³)", _THREE),
    "formwork_area": Column("Formwork (m²)", _TWO),
    "formwork_sides": Column("Sides (m²)", _TWO),
    "formwork_soffit": Column("Soffit (m²)", _TWO),
    "rebar_mass": Column("Bars (kg)", '#,##0.0;-#,##0.0;"–"'),
    "rebar_from": Column("Bars from"),
    "area": Column("Area (m²)", _TWO),
    "length": Column("Length (m)", _TWO),
    "mass": Column("Mass (kg)", '#,##0.0;-#,##0.0;"–"'),
    "thickness": Column("Thickness (m)", _THREE),
    "height": Column("Height (m)", _TWO),
    "measured_from": Column("Measured from"),
    "guessed": Column("Guessed"),
    "decided_by": Column("Decided by"),
    "type_name": Column("Type", width=30),
    "material_names": Column("Materials in the model", width=36),
    "load_bearing": Column("Load-bearing"),
    "external": Column("External"),
    "on_ground": Column("On the ground"),
    "codes": Column("Codes"),
    "ifc_class": Column("IFC class"),
    "file": Column("File"),
    "duplicate_of": Column("Duplicate of"),
    "id": Column("Row id"),
}
_METHOD = (
    "Volumes are measured from the geometry, with openings cut. What solids share is counted once.",
    "Formwork is the contact area of cast concrete: its sides and soffit, less what touches concrete or the ground.",
    "Estimated bars are the volume times a ratio for each kind. Masses are the volume times a usual density.",
    "An element that is split between storeys or zones has a row for each portion, and its counts add up to 1.",
)


def write_takeoff(quantities: Quantities, path: StrPath) -> None:
    """Write a .json, .csv or .xlsx file, whole or not at all."""
    match Path(path).suffix.lower():
        case ".json":
            quantities.save(path)
        case ".csv":
            kept = _kept_properties(quantities)
            write_csv(path, [*_ELEMENT_COLUMNS, *kept], _element_rows(quantities, kept))
        case ".xlsx":
            with open_workbook(path) as workbook:
                add_takeoff_sheets(workbook, quantities)
        case _:
            raise InputError(f"{path}: end the name in .json, .csv or .xlsx to choose its format.")


def add_takeoff_sheets(workbook: Any, quantities: Quantities) -> None:
    """Add the sheets Take-off, By storey, By type, Elements, Model quality and Quality details."""
    rows, sums = _in_order(quantities), [column for column, _ in _SUMS]
    _add_overview(workbook, quantities)
    by_storey = _summed(rows, lambda p: (p.building, p.storey, _label(p.kind), _label(p.material)))
    add_sheet(workbook, "By storey", ["Building", "Storey", "Kind", "Material", *sums], by_storey)
    by_type = _summed(
        sorted(rows, key=_rank), lambda p: (_label(p.kind), _label(p.material), p.type_name or p.ifc_class)
    )
    add_sheet(workbook, "By type", ["Kind", "Material", "Type", *sums], by_type)
    kept = _kept_properties(quantities)
    add_sheet(workbook, "Elements", [*_ELEMENT_COLUMNS.values(), *kept], _element_rows(quantities, kept))
    _add_quality(workbook, quantities)


def _add_overview(workbook: Any, quantities: Quantities) -> None:
    sheet = add_blank_sheet(workbook, "Take-off")
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 1, 17)
    for index, (column, _) in enumerate(_SUMS, 2):
        sheet.set_column(index, index, column.width, workbook.add_format({"num_format": column.number_format}))
    muted = workbook.add_format({"font_color": "#5A6675"})
    sheet.write(0, 0, f"Take-off: {quantities.name}", workbook.add_format({"bold": True, "font_size": 16}))
    sheet.write(1, 0, ", ".join(f"{file.name} ({file.ifc_schema})" for file in quantities.files), muted)
    sheet.set_row(3, 32)
    sheet.write_row(3, 0, ["Material", "Kind"], workbook.add_format(HEADER_STYLE))
    sheet.write_row(3, 2, [column.title for column, _ in _SUMS], workbook.add_format(HEADER_STYLE | {"align": "right"}))
    row = 4
    for material in _MATERIALS:
        members = sorted((p for p in quantities.elements if p.material == material), key=_rank)
        if lines := list(_summed(members, lambda p: (_label(p.material), _label(p.kind)))):
            for offset, line in enumerate(lines):
                sheet.write_row(row + offset, 0, line)
            _write_total(workbook, sheet, row, lines)
            row += len(lines) + 2
    quality = (
        f"{len(quantities.warnings):,} findings and {len(quantities.skipped):,} skipped elements: see Model quality."
    )
    for offset, note in enumerate((*_METHOD, quality)):
        sheet.write(row + offset, 0, note, muted)


def _write_total(workbook: Any, sheet: Any, first: int, lines: list[list[Cell]]) -> None:
    """A formula, so that the total follows a surveyor's edits. Areas and lengths of unlike things are not added."""
    row, style = first + len(lines), {"bold": True, "top": 1, "bg_color": "#EEF1F5"}
    sheet.write_row(row, 0, [lines[0][0], "Total"], workbook.add_format(style))
    for index, (column, _) in enumerate(_SUMS, 2):
        letter, cell_style = chr(ord("A") + index), workbook.add_format(style | {"num_format": column.number_format})
        if column.title.startswith(("Area", "Length")):
            sheet.write_blank(row, index, None, cell_style)
        else:
            total = sum(value for line in lines if isinstance(value := line[index], int | float))
            sheet.write_formula(row, index, f"=SUM({letter}{first + 1}:{letter}{row})", cell_style, total)


def _add_quality(workbook: Any, quantities: Quantities) -> None:
    """One sheet to read, and one with a row for each element, to filter and to send to the model's author."""
    skipped = defaultdict(list)
    for element in quantities.skipped:
        skipped[element.file, element.reason].append(element.global_id)
    items = [(found.topic, found.file, found.message, found.global_ids) for found in quantities.warnings]
    items += [("skipped", file, f"Not measured: {reason}.", ids) for (file, reason), ids in skipped.items()]
    columns = [Column("No.", width=7), Column("Topic", width=22), Column("File", width=26), Column("Finding", width=80)]
    rows: list[list[Cell]] = [
        [number, _label(topic), file, message, len(ids) or None, _first_few(ids)]
        for number, (topic, file, message, ids) in enumerate(items, 1)
    ]
    rows = rows or [[None, None, None, "Nothing was skipped, guessed or contradictory."]]
    sheet = add_sheet(workbook, "Model quality", [*columns, "Elements", Column("GlobalIds", width=28)], rows)
    wrapped = workbook.add_format({"text_wrap": True, "valign": "top", "bottom": 4})
    for row, cells in enumerate(rows, 1):
        sheet.write_row(row, 0, cells, wrapped)
    known = {(e.file, e.global_id): e for group in (quantities.skipped, quantities.elements[::-1]) for e in group}
    details = (
        [
            number,
            _label(topic),
            file,
            global_id,
            *(getattr(known.get((file, global_id)), n, None) for n in _DETAILS),
            message,
        ]
        for number, (topic, file, message, ids) in enumerate(items, 1)
        for global_id in ids
    )
    add_sheet(
        workbook, "Quality details", [*columns[:3], "GlobalId", "IFC class", "Name", "Storey", "Finding"], details
    )


_DETAILS = ("ifc_class", "name", "storey")


def _first_few(global_ids: Sequence[str]) -> str:
    rest = [f"and {len(global_ids) - 2:,} in Quality details"] if len(global_ids) > 3 else global_ids[2:]
    return "\n".join([*global_ids[:2], *rest])


def _in_order(quantities: Quantities) -> list[Portion]:
    """From the bottom of each building up, and in the order of the kinds within a storey."""
    levels = {(storey.building, storey.name): storey.level for storey in quantities.storeys}
    return sorted(quantities.elements, key=lambda p: (p.building, levels.get((p.building, p.storey), -1), _rank(p)))


def _rank(portion: Portion) -> tuple[int, int, str]:
    return _KINDS.index(portion.kind), _MATERIALS.index(portion.material), portion.type_name or ""


def _summed(portions: Iterable[Portion], key: Callable[[Portion], tuple[str, ...]]) -> Iterator[list[Cell]]:
    groups = defaultdict(list)
    for portion in portions:
        groups[key(portion)].append(portion)
    for labels, members in groups.items():
        yield [*labels, *(round(sum(map(amount, members)), 6) for _, amount in _SUMS)]


def _kept_properties(quantities: Quantities) -> list[str]:
    return sorted({name for portion in quantities.elements for name in portion.properties})


def _element_rows(quantities: Quantities, kept: list[str]) -> Iterator[list[Cell]]:
    for portion in _in_order(quantities):
        values = (getattr(portion, field) for field in _ELEMENT_COLUMNS)
        yield [*("; ".join(v) if isinstance(v, list) else v for v in values), *map(portion.properties.get, kept)]


def _label(key: str) -> str:
    return key.replace("_", " ").replace("-", " ").capitalize()
