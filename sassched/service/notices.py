"""Alerts about a hold or a pause: its start, each breakdown that it keeps unplanned, reminders, its end.

Also the alert about a loss of lots that is too small for a hold.
"""

from uuid import NAMESPACE_OID, uuid5

from sqlalchemy import Engine

from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.alerts import messages
from sassched.alerts.incidents import report_cleared, report_fault
from sassched.alerts.outbox import add_alert
from sassched.alerts.routing import urls_for
from sassched.db import interventions
from sassched.db.faults import explained
from sassched.db.interventions import Intervention, Interventions
from sassched.db.plans import load_plan
from sassched.health import machine_states
from sassched.health.interventions import REMINDER, sentences
from sassched.health.machine_states import Change, Comparison
from sassched.shop.plan.model import StoredPlan
from sassched.shop.plan.wording import count, duration
from sassched.shop.rerun.plausibility import Doubt

_MOST_NAMED = 10


def tell(engine: Engine, settings: Settings, found: Interventions, machines: Comparison | None) -> None:
    """Send the alert that is due about the hold or the pause, if any. Any process may call this at any time.

    `machines` compares the machines with the current plan, or is None if they cannot be read.
    """
    for each in (found.pause, found.hold):
        if each is None:
            continue
        changes = _worth_telling(machines, found.hold) if each is (found.pause or found.hold) else []
        told = "; ".join(sorted(change.words for change in changes)) if machines else each.noticed_changes
        if each.noticed_at is None:
            title = "a plan is held back" if each.kind == "hold" else "automatic planning is paused"
        elif told != each.noticed_changes and changes:
            title = "the machines have changed, and no new plan follows"
        elif each.kind == "pause" and each.read_at - each.noticed_at > REMINDER:
            title = "automatic planning is still paused"
        elif told != each.noticed_changes:
            title = None  # they are as the plan has them again, so the next breakdown is news
        else:
            continue
        if title:
            about = (
                Interventions(hold=each) if each.kind == "hold" else Interventions(None, each, found.restore)
            )
            lines = [*sentences(about, settings.zone), *_machine_lines(engine, changes), ""]
            kind, cause = (
                "held" if each.kind == "hold" else "paused",
                f"{each.intervention_id} {each.notices}",
            )
            report_fault(
                engine, settings, kind, title, "\n".join(lines + _advice(each, settings)), cause=cause
            )
        with explained(engine), engine.begin() as connection:
            interventions.note_notice(connection, each, told)


def tell_now(engine: Engine, settings: Settings) -> None:
    """Read what is in force and the machines' state, and `tell`."""
    try:
        machines = machine_states.compare(engine, settings, patient=False)
    except SasschedError:
        machines = None
    tell(engine, settings, interventions.current_interventions(engine), machines)


def tell_ends(engine: Engine, settings: Settings) -> None:
    """Send any all-clear that is owed: for a pause whose time is up, or from a process that was killed."""
    with explained(engine), engine.begin() as connection:
        interventions.end_expired_pause(connection)
        found = interventions.fetch_interventions(connection)
    if not found.pause:
        report_cleared(engine, settings, "paused", "The pause is over, and automatic planning goes on.")
    if not found.hold:
        report_cleared(engine, settings, "held", "Plans are no longer held back.")


def tell_of_lost_lots(engine: Engine, settings: Settings, current: StoredPlan, loss: Doubt) -> None:
    """Store the alert that names the lots which the plan after `current` will lack, once for that plan."""
    alert = messages.with_board(messages.lost(loss.words, loss.lots), settings.board_url)
    alert = messages.from_plant(alert, settings.plant_name)
    alert_id = uuid5(NAMESPACE_OID, f"lost {current.id} {current.published_at.timestamp()}")
    with explained(engine), engine.begin() as connection:
        add_alert(connection, alert_id, alert, urls_for(settings, alert.kind))


def _worth_telling(machines: Comparison | None, hold: Intervention | None) -> list[Change]:
    """The machines' changes, without those that only show that a table is being reloaded."""
    if machines is None or machines.basis is None:
        return []
    doubted = hold.shares if hold else {}
    present = {None, *machines.states.machines}
    return [
        change
        for change in machines.changes
        if (change.machine_id in present or "machine lost" not in doubted)
        and not ("downtime lost" in doubted and change.words.startswith("the downtime"))
    ]


def _machine_lines(engine: Engine, changes: list[Change]) -> list[str]:
    """What the plan does not reflect, and the lots that it still has on those machines."""
    if not changes or (current := load_plan(engine)) is None:
        return []
    lines = ["", f"Plan {current.id} does not reflect that {machine_states.in_words(changes)}."]
    for machine_id in [*dict.fromkeys(change.machine_id for change in changes)][:_MOST_NAMED]:
        batches = (batch for batch in current.plan.assignments if batch.machine_id == machine_id)
        if lots := [*dict.fromkeys(batch.lot_id for batch in batches)]:
            named = ", ".join(lots[:_MOST_NAMED]) + (", …" if len(lots) > _MOST_NAMED else "")
            lines.append(" ".join(f"It has {count(len(lots), 'lot')} on {machine_id}: {named}".split()))
    return lines


def _advice(found: Intervention, settings: Settings) -> list[str]:
    if found.kind == "pause":
        return ["`sassched resume` ends the pause. `sassched replan` makes one plan and leaves it in force."]
    return [
        "The last plan stays current, and planning goes on by itself once the inputs are back.",
        f"A real change is accepted once it has stood for {duration(60 * settings.hold_minutes)}.",
        "`sassched replan` accepts it at once.",
    ]
