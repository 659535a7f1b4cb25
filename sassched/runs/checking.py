"""What a run would find wrong with the inputs, without planning."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Engine

from sassched._errors import InputError, SasschedError
from sassched._settings import Settings
from sassched.db.reading import no_machines, read_inputs
from sassched.db.sources.faults import SourceFault
from sassched.shop.build.week import build_week, in_order
from sassched.shop.inputs.cells import DAY
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.lots import live_lots
from sassched.shop.inputs.snapshot import COLUMNS, Snapshot, table

# By table, the places (table, column) whose findings would be false if it were taken to be empty.
_DEPENDENT = {
    "lot": {("pin", "lot_id"), ("machine", "current_lot_id")},
    "process_time": {("lot", "product"), ("pin", "machine_id"), ("machine", "current_lot_id")},
}


@dataclass(frozen=True)
class Verdict:
    """What `check_inputs` found: row counts, findings about the data, and faults that would stop a run."""

    now: datetime
    rows: dict[str, int | None]  # by table; None if its source failed
    findings: tuple[Finding, ...]
    failures: tuple[SasschedError, ...]  # each would stop a run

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
    frames = {name: table(name) if name in failed else reading.frames[name] for name in COLUMNS}
    snapshot = Snapshot(moment, **frames, findings=tuple(reading.findings), completions={})
    failures: list[SasschedError] = list(dict.fromkeys(reading.faults.values()))
    if fault := no_machines(reading, settings):
        failures.append(SasschedError(fault))
    findings = None
    if not fault and "machine" not in failed:
        try:
            findings = build_week(
                snapshot, timezone=settings.zone, horizon_days=settings.horizon_days
            ).findings
        except SasschedError as error:
            failures.append(error)
    if findings is None:  # the lots can be judged by themselves
        of_lots = list(snapshot.findings)
        live_lots(snapshot, settings.horizon_days * DAY, of_lots)
        findings = in_order(of_lots)
    return Verdict(
        moment,
        {name: None if name in failed else len(frame) for name, frame in frames.items()},
        tuple(found for found in findings if _still_holds(found, failed)),
        tuple(failures),
    )


def _still_holds(found: Finding, failed: Collection[str]) -> bool:
    """Return whether a finding is true even though the `failed` tables could not be read."""
    place = found.table, found.column
    return found.table not in failed and not any(place in _DEPENDENT.get(name, ()) for name in failed)
