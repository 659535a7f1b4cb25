"""What a run would find wrong with the inputs, without planning."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import Engine

from sassched._errors import InputError, SasschedError
from sassched._settings import Settings
from sassched.analysis.learning.differences import notable_differences
from sassched.db.reading import no_machines, read_inputs, with_learning
from sassched.db.sources.faults import SourceFault
from sassched.db.stops import with_stored_stops
from sassched.shop.build.week import build_week, in_order
from sassched.shop.inputs.cells import DAY
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.history import LearnedTime
from sassched.shop.inputs.lots import live_lots
from sassched.shop.inputs.snapshot import COLUMNS, from_frames
from sassched.shop.inputs.variability import Variability

# By table, the places (table, column) whose findings would be false if it were taken to be empty.
_DEPENDENT = {
    "lot": {("pin", "lot_id"), ("machine", "current_lot_id")},
    "tool": {("product", "tool_id")},
    "machine": {("job_log", "product")},
    "process_time": {
        ("job_log", "product"),
        ("lot", "product"),
        ("pin", "machine_id"),
        ("machine", "current_lot_id"),
    },
}


@dataclass(frozen=True)
class Verdict:
    """What `check_inputs` found: row counts, findings about the data, and faults that would stop a run."""

    now: datetime
    rows: dict[str, int | None]  # by table; None if its source failed
    findings: tuple[Finding, ...]
    failures: tuple[SasschedError, ...]  # each would stop a run
    learned_times: tuple[LearnedTime, ...]  # also if learning is off
    variability: Variability  # as learned

    @property
    def unreadable(self) -> bool:
        """Whether a database is to blame, and not the data or a query."""
        return any(
            isinstance(each, SourceFault) and not isinstance(each, InputError) for each in self.failures
        )


def check_inputs(engine: Engine, settings: Settings, now: datetime | None = None) -> Verdict:
    """Read and judge the inputs as a run does, but go on past whatever would stop one."""
    moment, reading = read_inputs(engine, COLUMNS, now, settings)
    failed = reading.faults.keys()
    frames = {name: frame for name, frame in reading.frames.items() if name not in failed}
    read = with_stored_stops(engine, from_frames(moment, frames, findings=tuple(reading.findings)))
    learned = with_learning(read, settings.zone)
    snapshot = learned if settings.learning else replace(learned, learned_times=())
    rows = {name: len(getattr(read if name == "job_log" else snapshot, name)) for name in COLUMNS}
    failures: list[SasschedError] = list(dict.fromkeys(reading.faults.values()))
    if fault := no_machines(reading, settings):
        failures.append(SasschedError(fault))
    findings = None
    if not fault and "machine" not in failed:
        try:
            findings = build_week(
                snapshot,
                timezone=settings.zone,
                horizon_days=settings.horizon_days,
                setup_crew=settings.setup_crew,
            ).findings
        except SasschedError as error:
            failures.append(error)
    if findings is None:  # the lots can be judged by themselves
        of_lots = list(snapshot.findings)
        live_lots(snapshot, settings.horizon_days * DAY, of_lots)
        findings = in_order(of_lots)
    differences = notable_differences(learned.learned_times, planned_with=settings.learning)
    return Verdict(
        moment,
        {name: None if name in failed else count for name, count in rows.items()},
        tuple(found for found in (*findings, *differences) if _still_holds(found, failed)),
        tuple(failures),
        learned.learned_times,
        learned.variability,
    )


def _still_holds(found: Finding, failed: Collection[str]) -> bool:
    """Return whether a finding is true even though the `failed` tables could not be read."""
    place = found.table, found.column
    return found.table not in failed and not any(place in _DEPENDENT.get(name, ()) for name in failed)
