"""The project's links, fitted to what a target program can hold so that recalculating there moves nothing."""

import heapq
import logging
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from scheduler.calendar import Calendar
from scheduler.project import Link, LinkType
from service.exports.programme import Programme, Task
from service.exports.text import one_line

log = logging.getLogger(__name__)

_CHANGES = {
    "maximum": "maximum lags left out, since it has none",
    "converted": "lags in calendar days written as the working days that they span",
    "broken": "lags shortened to what happened on site",
    "parallel": "links left out beside a tighter one between the same tasks",
    "loop": "links left out because they close a loop",
}


@dataclass(frozen=True)
class Target:
    """What a program's links can be."""

    name: str
    elapsed_types: tuple[LinkType, ...]  # the links whose lag it can count in calendar days
    one_link_a_pair: bool  # otherwise one of each type


@dataclass(frozen=True, eq=False)
class Relation:
    """A link as it is written."""

    predecessor: Task
    successor: Task
    type: LinkType
    lag: int
    elapsed: bool
    link: Link


@dataclass
class Logic:
    """`notes` tells, for a successor, how its links differ from the project's."""

    relations: list[Relation] = field(default_factory=list)
    notes: dict[Task, list[str]] = field(default_factory=dict)
    changes: Counter[str] = field(default_factory=Counter)

    def note(self, change: str, relation: Relation, text: str) -> None:
        self.changes[change] += 1
        sentence = f"The {describe(relation.link, relation.predecessor)} link {text}."
        self.notes.setdefault(relation.successor, []).append(sentence)


def fit_links(programme: Programme, target: Target) -> Logic:
    """The links to write. Every difference from the project is in the notes, and is logged."""
    logic = Logic()
    relations = [_relation(programme, link, target, logic) for link in programme.project.links]
    tightest = _tightest(relations, programme.time.calendar, target, logic)
    logic.relations = _without_loops(tightest, programme.tasks.values(), logic)
    if logic.changes:
        changes = "; ".join(f"{_CHANGES[change]} ({number:,})" for change, number in logic.changes.items())
        log.warning(f"{target.name}: {changes}. The dates are the same, and each task's notes have the details.")
    return logic


def describe(link: Link, predecessor: Task) -> str:
    """A link as planners write it: A00012FS+3d, or +7ed for calendar days."""
    lag = f"{link.min_lag:+}{'ed' if link.elapsed else 'd'}" if link.min_lag else ""
    return f"{predecessor.code} {link.type}{lag}"


def task_notes(task: Task, logic: Logic) -> list[str]:
    """Lines for a task's notes: its method, its quantities, and what its links lost."""
    quantities = [f"{one_line(w.name)}: {w.quantity:,.2f} {one_line(w.unit)}" for w in task.activity.workings]
    return [f"Method: {task.method_name}", *quantities, *logic.notes.get(task, [])]


def _relation(programme: Programme, link: Link, target: Target, logic: Logic) -> Relation:
    before, after = programme.tasks[link.predecessor], programme.tasks[link.successor]
    calendar = programme.time.calendar
    # Without a calendar of its own, a project has only working days.
    elapsed = link.elapsed and programme.project.calendar is not None
    relation = Relation(before, after, link.type, link.min_lag, elapsed, link)
    if link.max_lag is not None:
        logic.note("maximum", relation, f"also has a maximum lag of {link.max_lag} days")
    gap = _day(after, link.type[1]) - _day(before, link.type[0])
    needed = _working_lag(relation, calendar)
    if needed > gap:
        logic.note("broken", relation, f"was not kept on site, and is written with a lag of {gap} working days")
    elif not elapsed or (link.type in target.elapsed_types and link.min_lag):
        return relation
    elif link.min_lag:
        logic.note("converted", relation, f"counts calendar days, and is written as {needed} working days")
    return Relation(before, after, link.type, min(needed, gap), False, link)


def _day(task: Task, end: str) -> int:
    return task.line.start if end == "S" else task.line.finish


def _working_lag(relation: Relation, calendar: Calendar) -> int:
    """The lag in working days that asks the same of the successor, where the predecessor now stands."""
    if not relation.elapsed:
        return relation.lag
    before, after, (from_end, to_end) = relation.predecessor, relation.successor, tuple(relation.type)
    from_finish = from_end == "F" and before.line.duration > 0
    moment = (before.finish.toordinal() + 1 if from_finish else before.start.toordinal()) + relation.lag
    # A finish is the midnight after the last day of work, so that day may be the one before the moment.
    to_finish = int(to_end == "F" and after.line.duration > 0)
    return calendar.day_of(date.fromordinal(moment - to_finish)) + to_finish - _day(before, from_end)


def _tightest(relations: list[Relation], calendar: Calendar, target: Target, logic: Logic) -> list[Relation]:
    def slack(each: Relation) -> int:
        gap = _day(each.successor, each.type[1]) - _day(each.predecessor, each.type[0])
        return gap - _working_lag(each, calendar)

    rivals = defaultdict(list)
    for relation in relations:
        kind = None if target.one_link_a_pair else relation.type
        rivals[relation.predecessor, relation.successor, kind].append(relation)
    kept = []
    for group in rivals.values():
        tightest, *others = sorted(group, key=slack)
        kept.append(tightest)
        for relation in others:
            logic.note("parallel", relation, "is left out, since another link from that task asks as much")
    return kept


def _without_loops(relations: list[Relation], tasks: Iterable[Task], logic: Logic) -> list[Relation]:
    """Order the tasks by their links. Where a loop stops that, the task that starts first goes next regardless."""
    by_start = sorted(tasks, key=lambda task: task.start)
    rank = {task: position for position, task in enumerate(by_start)}
    waits = Counter(relation.successor for relation in relations)
    successors = defaultdict(list)
    for relation in relations:
        successors[relation.predecessor].append(relation.successor)
    queue = [(waits[task] > 0, rank[task]) for task in by_start]
    heapq.heapify(queue)
    order: dict[Task, int] = {}
    while queue:
        task = by_start[heapq.heappop(queue)[1]]
        if task in order:
            continue
        order[task] = len(order)
        for successor in successors[task]:
            waits[successor] -= 1
            if not waits[successor]:
                heapq.heappush(queue, (False, rank[successor]))
    kept = []
    for relation in relations:
        if order[relation.predecessor] < order[relation.successor]:
            kept.append(relation)
        else:
            logic.note("loop", relation, "is left out, since it closes a loop")
    return kept
