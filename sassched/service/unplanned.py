"""The changes that the current plan does not reflect yet, for `status`."""

from contextlib import suppress

from sqlalchemy import Engine

from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.db.machines import may_see_machines
from sassched.db.plans import load_plan, load_snapshot
from sassched.db.sources.faults import SourceFault
from sassched.health import machine_states
from sassched.service.input_changes import input_changes
from sassched.service.input_watch import read_again


def unplanned_changes(engine: Engine, settings: Settings) -> str:
    """Return, in words, the changes that call for a rerun of the current plan, as far as they can be seen."""
    changes: list[machine_states.Change | str] = []
    if may_see_machines(engine):
        with suppress(SourceFault):
            changes += machine_states.compare(engine, settings).changes
        with suppress(SasschedError):  # a table may be locked, or closed to this role
            if current := load_plan(engine):
                old = load_snapshot(engine, current.id)
                new = read_again(engine, settings, old, current.plan)
                changes += input_changes(old, current.plan, new, settings)
    return machine_states.in_words(changes)
