"""`sassched alerts`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option, Typer

from sassched._errors import InputError
from sassched.cli.console import out
from sassched.cli.opening import chosen_database

if TYPE_CHECKING:
    from collections.abc import Collection

    from sassched._settings import Settings
    from sassched.db.alert_history import Entry

app = Typer(
    help="Test the destinations, and see or drop alerts.", no_args_is_help=True, rich_markup_mode=None
)

_SHORTEST_ID = 4


@app.command("test")
def send_test() -> None:
    """Send a test message to every destination, and say which took it. Needs no database."""
    from sassched._settings import load_settings
    from sassched.alerts import direct, messages, routing
    from sassched.alerts.destinations import check_urls, destinations_of

    settings = load_settings()
    if not settings.destinations:
        raise InputError("No alert URL is set. Set alert_urls, planner_alert_urls or engineer_alert_urls.")
    check_urls(settings)
    destinations = destinations_of(settings.destinations)
    trial = messages.with_board(messages.trial(), settings.board_url)
    attempts = direct.send_now(messages.from_plant(trial, settings.plant_name), destinations)
    for destination, attempt in zip(destinations, attempts, strict=True):
        gets = routing.share_of(settings, destination)
        outcome = f"FAILED: {attempt.error}" if attempt.error else "delivered"
        out.print(f"{destination.label}, for {gets}: {outcome}.", style="red" if attempt.error else None)
    if any(attempt.error for attempt in attempts):
        raise Exit(1)


@app.command("list")
def list_alerts(
    everything: Annotated[bool, Option("--all", help="Also list those that no longer wait.")] = False,
    limit: Annotated[int, Option(metavar="N", min=1, max=10**6, help="List only the latest N.")] = 50,
) -> None:
    """List the alerts that wait for a destination and why, and the faults that are not over."""
    from sassched._settings import load_settings
    from sassched.alerts.destinations import destinations_of
    from sassched.db import alert_history
    from sassched.shop.plan.wording import count, moment

    settings = load_settings()
    with chosen_database(settings) as engine:
        entries, total = alert_history.latest(engine, limit, waiting_only=not everything)
        faults = alert_history.open_faults(engine)
    in_use = {destination.digest for destination in destinations_of(settings.destinations)}
    shown = None
    for entry in entries:
        if entry.alert_id != shown:
            out.print(f"{entry.alert_id}  {moment(entry.created_at, settings.zone)}  {entry.title}")
            shown = entry.alert_id
        out.print(f"    {_state(entry, in_use, settings)}")
    if total > limit:
        out.print(f"{count(total - limit, 'earlier alert')} not listed. Raise --limit to see more.")
    if not entries:
        out.print("There are no alerts." if everything else "No alert is waiting. --all lists the others.")
    for fault in faults:
        out.print(f"Open fault since {moment(fault.since, settings.zone)}: {fault.title}")


@app.command()
def drop(
    ids: Annotated[
        list[str] | None, Argument(metavar="[ID]...", help="An alert's id, or its first characters.")
    ] = None,
    everything: Annotated[bool, Option("--all", help="Every alert that waits.")] = False,
    destination: Annotated[
        str | None, Option(metavar="CODE", help="Only for this destination: the code in brackets in `list`.")
    ] = None,
) -> None:
    """Stop trying to deliver alerts that wait. Their text stays in the history."""
    from sassched._settings import load_settings
    from sassched.db import alert_history
    from sassched.shop.plan.wording import count

    if ids and everything:
        raise InputError("Give either ids or --all, not both.")
    if not (ids or everything or destination):
        raise InputError("Say what to drop: ids from `sassched alerts list`, --destination or --all.")
    for given in (*(ids or ()), *([] if destination is None else [destination])):
        if len(given) < _SHORTEST_ID or given.lower().strip("0123456789abcdef-"):
            raise InputError(f"{given!r} is no id or code from `sassched alerts list`. Nothing was dropped.")
    with chosen_database(load_settings()) as engine:
        dropped = alert_history.drop(engine, ids or (), destination)
    out.print(f"Dropped {count(dropped, 'waiting message')}.")


@app.command()
def retry() -> None:
    """Try now to deliver the alerts that wait, also those that a destination has left unanswered."""
    from sassched._settings import load_settings
    from sassched.alerts.delivery import deliver
    from sassched.alerts.destinations import check_urls
    from sassched.db import alert_history
    from sassched.shop.plan.wording import count

    settings = load_settings()
    if not settings.destinations:
        raise InputError("No alert URL is set, so nothing can be delivered.")
    check_urls(settings)
    with chosen_database(settings) as engine:
        alert_history.release_unanswered(engine)
        report = deliver(engine, settings.destinations)
    for failure in report.failures:
        out.print(failure, style="red")
    out.print(f"{count(report.sent, 'message')} sent, {report.pending:,} waiting.")
    if report.failures:
        raise Exit(1)


def _state(entry: "Entry", in_use: "Collection[str]", settings: "Settings") -> str:
    from sassched.shop.plan.wording import count, moment

    if entry.destination is None:
        return "dropped" if entry.dropped_at else "logged, as it had no destination"
    if entry.delivered_at:
        return f"{entry.destination}: delivered {moment(entry.delivered_at, settings.zone)}"
    state = f"{entry.destination}: pending after {count(entry.attempts or 0, 'attempt')}"
    if entry.last_error:
        state += f"; {entry.last_error}"
    return state if entry.destination_digest in in_use else f"{state}. Its URL is not in the settings here"
