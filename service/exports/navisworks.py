"""Navisworks TimeLiner: the tasks as CSV, and a search set of the same name that finds each task's elements."""

from xml.etree.ElementTree import Element, SubElement

from ifc_extract.settings import Settings
from service.exports import filenames
from service.exports.markup import add, write_xml
from service.exports.programme import CODES_PROPERTY, PROPERTY_SET, Programme, Task
from service.exports.sheets import Cell, csv_text, write_csv
from service.exports.text import one_line
from service.saved_plan import Plan

# Plain "Start" and "End" would be taken for actual dates.
_COLUMNS = ["Task ID", "Task Name", "Task Type", "Planned Start", "Planned End"]
_COST_COLUMNS = {"Material Cost": "material", "Labor Cost": "labour", "Equipment Cost": "equipment"}
# Both match names as they are shown, whatever their internal names. The second begins an alternative.
_FIRST_CONDITION, _OR_CONDITION = "10", "74"


def write_navisworks(plan: Plan) -> None:
    """Write timeliner.csv and search-sets.xml."""
    programme = Programme.of(plan)
    tasks = programme.tasks.values()
    write_csv(plan.folder / filenames.TIMELINER, [*_COLUMNS, *_COST_COLUMNS], map(_row, tasks))
    root = Element("exchange", units="m", filename="", filepath="")
    sets = SubElement(root, "selectionsets")
    for task in tasks:
        if task.elements:
            found = SubElement(sets, "selectionset", name=_name(task), guid=str(programme.guid_of(task)))
            search = SubElement(found, "findspec", mode="all", disjoint="0")
            _add_conditions(SubElement(search, "conditions"), task, plan.settings)
            SubElement(search, "locator").text = "/"
    write_xml(root, plan.folder / filenames.SEARCH_SETS)


def _name(task: Task) -> str:
    """Unique, since it begins with the code, and the same in both files."""
    return csv_text(f"{task.code} {task.name}")


def _row(task: Task) -> list[Cell]:
    costs = (sum(use.cost for use in task.assignments if use.category == each) for each in _COST_COLUMNS.values())
    dates = (when.isoformat(" ", "seconds") for when in (task.start, task.finish))
    # Striking is Construct too: Demolish would take the concrete away with its formwork.
    return [task.code, _name(task), "Construct", *dates, *(round(cost, 2) for cost in costs)]


def _add_conditions(conditions: Element, task: Task, settings: Settings) -> None:
    if settings.navisworks_match == "task_code":
        test, category, name, values = "contains", PROPERTY_SET, CODES_PROPERTY, [task.code]
    else:
        test, values = "equals", task.elements
        category, name = one_line(settings.navisworks_guid_category), one_line(settings.navisworks_guid_property)
    for position, value in enumerate(values):
        condition = SubElement(
            conditions, "condition", test=test, flags=_OR_CONDITION if position else _FIRST_CONDITION
        )
        for tag, text in (("category", category), ("property", name)):
            if text:
                add(condition, tag, name=text)[0].set("internal", text)
        add(condition, "value", data=value)[0].set("type", "wstring")
