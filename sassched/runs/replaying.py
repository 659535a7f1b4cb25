"""Rebuilding a stored plan from what was stored with it, and comparing the two."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, replace
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from sassched import __version__
from sassched._errors import InputError, SasschedError
from sassched._settings import Settings
from sassched.runs import searching, steps
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.model import Assignment, Forecast, Plan, StoredPlan
from sassched.shop.rerun.freezing import OldPlan
from sassched.solver.repeat import recorded_searches, repeat

_APPRAISAL = "cause", "late_chance", "finishes_p90_at", "at_risk"


def rebuild(
    stored: StoredPlan,
    snapshot: Snapshot,
    old: OldPlan | None = None,
    show: Callable[[str], None] = lambda _: None,
) -> Plan:
    """The plan that this version makes from the stored snapshot, old plan, settings and search record.

    For a plan of sassched 0.1.0, the causes and risks are the stored ones: it found them by other methods.
    """
    try:
        settings = Settings(timezone="UTC").changed("Its setting {}", **_known(stored.settings))
        searches = recorded_searches(stored.search)
        show("Compiling or loading the search")
        week, request = searching.prepare(snapshot, settings, old, stored.searched_for)
        steps.ready_for(request)
        result = repeat(request, searches, lambda share: show(f"Repeating the search: {share:.0%}"))
        plan = searching.plan_to_publish(week, result.schedule, settings)
        return _appraised_as(stored.plan, plan) if snapshot.first_release else plan
    except SasschedError as error:
        reason = str(error).rstrip(".")
        raise SasschedError(f"Plan {stored.id} cannot be rebuilt. {reason}. {likely_cause(stored)}") from None


def differences(stored: Plan, rebuilt: Plan, zone: ZoneInfo) -> list[str]:
    """One line for each batch and each forecast that is not the same in both."""
    return [
        *_compared(_batches(stored), _batches(rebuilt), zone),
        *_compared(_lots(stored), _lots(rebuilt), zone),
    ]


def likely_cause(stored: StoredPlan) -> str:
    """Return a sentence or two on why a stored plan may not be rebuilt as it was."""
    if stored.version != __version__:
        return (
            f"It was made by sassched {stored.version} and this is {__version__}, which may search "
            "differently. Replay it with the version that made it."
        )
    return (
        f"It was made by this same version, {__version__}. So either its rows were edited after it was "
        "published, or the code, NumPy, Numba or the time zone rules have changed since."
    )


def _appraised_as(stored: Plan, rebuilt: Plan) -> Plan:
    """The rebuilt plan with the stored plan's causes and risks."""
    appraisals = {lot.lot_id: {name: getattr(lot, name) for name in _APPRAISAL} for lot in stored.forecasts}
    forecasts = (replace(lot, **appraisals.get(lot.lot_id, {})) for lot in rebuilt.forecasts)
    return replace(rebuilt, forecasts=tuple(forecasts))


def _known(settings: object) -> dict[str, Any]:
    """Return a plan's stored settings. Raises InputError if they are incomplete or unknown."""
    if not isinstance(settings, dict) or not {"timezone", "horizon_days"} <= settings.keys():
        raise InputError("Its settings are incomplete.")
    if unknown := settings.keys() - Settings.model_fields.keys():
        raise InputError(f"This version has no setting {min(unknown)}.")
    return {"objective": "plain"} | settings  # sassched 0.1.0 had no other


def _batches(plan: Plan) -> dict[str, Assignment]:
    return {f"Batch {batch.position} on {batch.machine_id}": batch for batch in plan.assignments}


def _lots(plan: Plan) -> dict[str, Forecast]:
    return {f"Forecast of {lot.lot_id}": lot for lot in plan.forecasts}


def _compared(stored: Mapping[str, Any], rebuilt: Mapping[str, Any], zone: ZoneInfo) -> Iterator[str]:
    def shown(value: object) -> str:
        return f"{value.astimezone(zone):%Y-%m-%d %H:%M:%S}" if isinstance(value, datetime) else str(value)

    for name in {**stored, **rebuilt}:
        if name not in stored or name not in rebuilt:
            yield f"{name}: only in the {'stored' if name in stored else 'rebuilt'} plan"
            continue
        old, new = stored[name], rebuilt[name]
        cells = ((field.name, getattr(old, field.name), getattr(new, field.name)) for field in fields(old))
        # Subtracted, since an instant in the hour that a clock change repeats equals none in another zone.
        if changed := [
            f"{column} stored {shown(a)}, rebuilt {shown(b)}"
            for column, a, b in cells
            if (a - b if isinstance(a, datetime) and isinstance(b, datetime) else a != b)
        ]:
            yield f"{name}: {'; '.join(changed)}"
