"""We are behind, or the model changed: a new plan from an old one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from threading import Event

from ifc_extract.revision.changes import ModelChanges
from ifc_extract.settings import Settings
from scheduler.document import Document
from scheduler.errors import InputError
from scheduler.files import StrPath
from scheduler.progress import OnProgress, ignore_progress
from scheduler.project import Project
from scheduler.schedule import Schedule
from scheduler.solving import DEFAULT_TIME_LIMIT
from scheduler.whatif import replanning, wording
from scheduler.whatif.budget import Budget
from scheduler.whatif.comparison import compare
from scheduler.whatif.pace import at_achieved_pace, productivity_achieved
from scheduler.whatif.past import advance
from scheduler.whatif.status import Standing
from service import pipeline, saved_plan
from service.drafts import Draft, Models, as_paths
from service.exports.registry import parse_formats
from service.saved_plan import Plan
from service.whatif import records
from service.whatif.rebuilding import on_the_same_site, rebuilt
from service.whatif.standings import standing_of

# With a revision, the old model is replanned first, so that the revision's own effect can be told.
_SHARE_OF_THE_OLD_MODEL = 0.35


def replan(
    folder: StrPath,
    output: StrPath,
    *,
    as_of: date,
    progress: StrPath | None = None,
    models: Models = (),
    settings: Settings | StrPath | None = None,
    quotas: StrPath | None = None,
    use_productivity: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    repeatable: bool = False,
    exports: str | Sequence[str] = (),
    on_progress: OnProgress = ignore_progress,
    stop: Event | None = None,
) -> Plan:
    """Plan the work that is left on the morning of `as_of`, and write it to `output` with the old plan as baseline.

    `progress` is a progress sheet. Without one, work is taken to have gone as planned. `models` are all the files of a
    new revision, and `settings` and `quotas` take the place of the plan's own. With `use_productivity`, the remaining
    work goes at the pace achieved so far.
    """
    formats = parse_formats(exports) if exports else []
    plan = Plan.open(folder)
    standing = standing_of(plan)
    advance(standing, as_of)  # A slip in the date should show before any model is read.
    inputs = _Inputs.of(plan, models, settings, quotas, on_progress)
    actuals = None
    if progress is not None:
        from service.whatif.progress_reading import read_progress

        earlier_ids = {new: old for old, new in inputs.changes.renumbered.items()} if inputs.changes else {}
        actuals = read_progress(progress, plan, standing, as_of, earlier_ids)
    standing = advance(standing, as_of, actuals)
    achieved = productivity_achieved(standing)
    standing = at_achieved_pace(standing) if use_productivity else standing
    if inputs.built and inputs.resettled:
        standing = rebuilt(standing, inputs.built, inputs.resettled, {}).standing
    Path(output).mkdir(parents=True, exist_ok=True)

    budget = Budget(time_limit, seed, repeatable, on_progress, stop)
    outcome = _revise(standing, inputs, budget) if inputs.revised else _Outcome.of(standing, budget)
    standing, result = outcome.standing, outcome.result
    record = records.Replan(
        as_of=as_of,
        as_of_day=standing.day,
        comparison=compare(outcome.baseline, result.schedule, result.project),
        started=list(standing.started.values()),
        productivity=achieved,
        productivity_used=standing.paces,
        revision=outcome.revision,
        notes=result.notes,
    )
    extras: dict[str, Document] = {
        saved_plan.BASELINE: outcome.baseline,
        records.REPLAN: record,
        records.PROJECT_UNSTARTED: standing.project,
        records.PROJECT_AS_WRITTEN: result.project,
    }
    if standing.target is not None:
        extras[records.TARGET] = records.Target(duration=standing.target)
    draft = replace(inputs.revised or inputs.resettled or Draft.of(plan), project=result.project)
    return pipeline.save(draft, result.schedule, output, exports=formats, extras=extras, on_progress=on_progress)


@dataclass(frozen=True)
class _Inputs:
    """What the old inputs give, then the old model with new settings and quotas, then the new model with those."""

    built: Project | None = None
    resettled: Draft | None = None
    revised: Draft | None = None
    changes: ModelChanges | None = None

    @classmethod
    def of(
        cls,
        plan: Plan,
        models: Models,
        settings: Settings | StrPath | None,
        quotas: StrPath | None,
        on_progress: OnProgress,
    ) -> "_Inputs":
        if not models and settings is None and quotas is None:
            return cls()
        if not (plan.folder / saved_plan.QUANTITIES).is_file():
            raise InputError(f"{plan.folder}: this plan was not made from IFC. Edit its {saved_plan.PROJECT} instead.")
        old, resettled = pipeline.prepare(plan.folder), None
        start = old.settings.start
        if settings is not None or quotas is not None:
            resettled = pipeline.prepare(
                plan.folder, settings=settings, quotas=quotas, start=start, on_progress=on_progress
            )
        if not models:
            return cls(old.project, resettled)
        from ifc_extract.revision.difference import compare_takeoffs

        last = resettled or old
        new = pipeline.prepare(as_paths(models), settings=last.settings, quotas=last.quotas, on_progress=on_progress)
        assert last.takeoff is not None and new.takeoff is not None
        changes = compare_takeoffs(last.takeoff.quantities, new.takeoff.quantities)
        return cls(old.project, resettled, on_the_same_site(last.project, new), changes)


@dataclass(frozen=True)
class _Outcome:
    standing: Standing
    baseline: Schedule
    result: replanning.Replanned
    revision: records.Revision | None = None

    @classmethod
    def of(cls, standing: Standing, budget: Budget) -> "_Outcome":
        return cls(standing, standing.schedule, replanning.replan(standing, budget))


def _revise(standing: Standing, inputs: _Inputs, budget: Budget) -> _Outcome:
    assert inputs.built is not None and inputs.revised is not None and inputs.changes is not None
    changes, built = inputs.changes, inputs.resettled.project if inputs.resettled else inputs.built
    carried = rebuilt(standing, built, inputs.revised, changes.renumbered)
    revised, baseline = carried.standing, carried.standing.schedule
    if changes.added or changes.removed or changes.changed or changes.quantities:
        unrevised = replanning.replan(standing, budget, _SHARE_OF_THE_OLD_MODEL).schedule
        result = replanning.replan(replace(revised, schedule=carried.renamed(unrevised)), budget)
    else:
        result = replanning.replan(revised, budget)
        unrevised = result.schedule
    days, cost = (
        result.schedule.duration - unrevised.duration,
        round(result.schedule.cost.total - unrevised.cost.total, 2),
    )
    counts = f"{len(changes.added):,} added, {len(changes.removed):,} removed and {len(changes.changed):,} changed"
    summary = f"{counts} of the elements: {wording.difference(days, cost, result.project.currency)}"
    return _Outcome(
        revised, baseline, result, records.Revision(elements=changes, days=days, cost=cost, summary=summary)
    )
