"""`sassched pause`, `resume` and `restore`."""

import getpass
import os
import unicodedata
from typing import Annotated

from typer import Argument, Option

from sassched._errors import InputError
from sassched.cli.console import err, out
from sassched.cli.opening import chosen_database, typed_until

MOST_LETTERS = 500

Who = Annotated[str | None, Option("--by", metavar="NAME", help="Who does this.  [default: your login name]")]
Why = Annotated[str, Option("--reason", metavar="TEXT", help="Why. Alerts and `sassched status` show it.")]


def pause(
    reason: Why,
    by: Who = None,
    until: Annotated[
        str | None,
        Option(metavar="TIME", help='Resume by itself then: 14:00, "friday 14:00" or 2027-03-05T14:00.'),
    ] = None,
) -> None:
    """Pause automatic planning. The current plan stays, and `replan` still publishes."""
    from sassched._settings import load_settings
    from sassched.service import steering
    from sassched.shop.plan.wording import moment

    settings = load_settings()
    who, why = _who(by), _text("--reason", reason)
    with chosen_database(settings) as engine:
        end = typed_until(engine, settings, until)
        steering.pause(engine, settings, who, why, end)
    out.print(
        f"Automatic planning is paused until {moment(end, settings.zone) if end else '`sassched resume`'}."
    )
    err.print("A breakdown is alerted meanwhile, but not planned for.")


def resume(
    reason: Annotated[str | None, Option(metavar="TEXT", help="Why. The all-clear shows it.")] = None,
    by: Who = None,
) -> None:
    """Resume automatic planning after `pause` or `restore`."""
    from sassched._settings import load_settings
    from sassched.service import steering
    from sassched.service.unplanned import unplanned_changes

    settings = load_settings()
    who, why = _who(by), None if reason is None else _text("--reason", reason)
    with chosen_database(settings) as engine:
        behind = unplanned_changes(engine, settings)
        if not steering.resume(engine, settings, who, why):
            out.print("Automatic planning is not paused.")
            return
    out.print("Automatic planning is resumed.")
    if behind:
        out.print(f"The current plan does not reflect that {behind}.")
        err.print("`sassched serve` now replaces it. Without it, run `sassched replan`.")


def restore(
    plan_id: Annotated[int, Argument(metavar="PLAN_ID", help="The earlier plan; see sassched.plan_history.")],
    reason: Why,
    by: Who = None,
) -> None:
    """Make an earlier plan current again, and pause automatic planning so that it stays."""
    from sassched._settings import load_settings
    from sassched.service import steering
    from sassched.service.unplanned import unplanned_changes

    settings = load_settings()
    who, why = _who(by), _text("--reason", reason)
    with chosen_database(settings) as engine:
        copy_id = steering.restore(
            engine, settings, plan_id, who, why, lambda: err.print("Waiting for another run to finish.")
        )
        behind = unplanned_changes(engine, settings)
    out.print(f"Plan {plan_id} is current again, as plan {copy_id}.")
    out.print("Automatic planning is paused, so that it stays. `sassched resume` ends the pause.")
    if behind:
        err.print(f"Warning: this plan does not reflect that {behind}.", style="yellow")


def _who(by: str | None) -> str:
    if by is not None:
        return _text("--by", by)
    try:
        return _text("The login name", getpass.getuser())
    except (KeyError, OSError):  # a container's user may have no name
        return f"user {os.getuid()}"


def _text(place: str, text: str) -> str:
    """The text on one line. Raises InputError if it is empty, too long or not printable."""
    line = " ".join(text.split())
    if not line:
        raise InputError(f"{place} is empty.")
    if len(line) > MOST_LETTERS:
        raise InputError(f"{place} has {len(line):,} letters, and may have {MOST_LETTERS}.")
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in line):
        raise InputError(f"{place} holds a control character, or is not valid in this terminal's encoding.")
    return line
