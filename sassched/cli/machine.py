"""`sassched machine`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from sassched._errors import InputError
from sassched.cli.console import err, out
from sassched.cli.opening import chosen_database, typed_until

if TYPE_CHECKING:
    from sassched._settings import Settings

app = Typer(help="Report a breakdown or a repair.", no_args_is_help=True, rich_markup_mode=None)

_NEXT = "`sassched serve` replans for this by itself. Without it, run `sassched replan`."

MachineId = Annotated[str, Argument(metavar="MACHINE", help="The machine's id.")]


@app.command()
def down(
    machine_id: MachineId,
    until: Annotated[
        str | None,
        Option(metavar="TIME", help='When it should be back: 14:00, "friday 14:00" or 2027-03-05T14:00.'),
    ] = None,
    reason: Annotated[str | None, Option(metavar="TEXT", help="Why. `sassched status` shows it.")] = None,
) -> None:
    """Mark a machine as down. Without --until it gets no work until it is marked up."""
    from sassched._settings import load_settings
    from sassched.db.machines import mark_down

    settings = load_settings()
    _require_own_table(settings)
    _require_text({"MACHINE": machine_id, "--reason": reason or ""})
    with chosen_database(settings) as engine:
        back = typed_until(engine, settings, until)
        mark_down(engine, machine_id, back, reason)
    if back:
        plant_time = back.astimezone(settings.zone)
        out.print(f"{machine_id} is down until {plant_time:%Y-%m-%d %H:%M} ({settings.timezone}).")
    else:
        out.print(f"{machine_id} is down, and gets no work until it is marked up.")
    err.print(_NEXT)


@app.command()
def up(machine_id: MachineId) -> None:
    """Mark a machine as working again."""
    from sassched._settings import load_settings
    from sassched.db.machines import mark_up

    settings = load_settings()
    _require_own_table(settings)
    _require_text({"MACHINE": machine_id})
    with chosen_database(settings) as engine:
        in_downtime = mark_up(engine, machine_id)
    out.print(f"{machine_id} is up.")
    if in_downtime and "downtime" not in settings.sources:
        out.print("A row of sassched.downtime still keeps it from working now.")
    err.print(_NEXT)


def _require_own_table(settings: "Settings") -> None:
    if source := settings.sources.get("machine"):
        raise InputError(
            f"The machines' state comes from a source ({source.place}), which sassched only reads. "
            "Record the breakdown or repair in the system behind it; `sassched serve` then finds it."
        )


def _require_text(given: dict[str, str]) -> None:
    for place, text in given.items():
        try:
            text.encode()
        except UnicodeEncodeError:
            raise InputError(f"{place} is not valid text in this terminal's encoding.") from None
