"""`sassched what-if`."""

from collections import Counter
from typing import Annotated

from typer import Option

from sassched._errors import InputError
from sassched.cli import asking
from sassched.cli.console import waiting


def what_if(
    down: Annotated[
        list[str] | None, Option(metavar="MACHINE", help="This machine breaks down now. May be repeated.")
    ] = None,
    until: Annotated[str | None, Option(metavar="TIME", help="When the --down machines are back.")] = None,
    for_: Annotated[
        str | None, Option("--for", metavar="LENGTH", help="How long they are down: 90m, 4h, 2d.")
    ] = None,
    overtime: Annotated[
        list[str] | None,
        Option(metavar="[MACHINE=]WHEN", help="Work off shift, for a DAY or START..END. May be repeated."),
    ] = None,
    due: Annotated[
        list[str] | None, Option(metavar="LOT=TIME", help="Another due date. May be repeated.")
    ] = None,
    weight: Annotated[
        list[str] | None, Option(metavar="LOT=NUMBER", help="Another weight. May be repeated.")
    ] = None,
    rush: Annotated[
        tuple[str, int, str] | None, Option(metavar="PRODUCT QUANTITY DUE", help="A new lot, named RUSH.")
    ] = None,
    add_tool: Annotated[
        list[str] | None, Option(metavar="TOOL", help="One more of this tool. May be repeated.")
    ] = None,
    add_setter: Annotated[
        int, Option("--add-setter", count=True, show_default=False, help="One more setter. May be repeated.")
    ] = 0,
    now: asking.Now = None,
    seconds: asking.Seconds = None,
    iterations: asking.Iterations = None,
    seed: asking.Seed = None,
    demo: asking.Demo = False,
    as_json: asking.Json = False,
) -> None:
    """Show what a change would do to the plan, and publish nothing.

    Times are plant time: 2027-03-04T12:00, 14:00, "friday 14:00". A day alone as a due date means its end.

    \b
    Examples:
      sassched what-if --down M3
      sassched what-if --down M3 --for 4h
      sassched what-if --down M3 --until 14:00 --overtime saturday
      sassched what-if --overtime M2=2027-03-06T06:00..14:00
      sassched what-if --due L7=2027-03-04 --weight L9=5
      sassched what-if --rush P2 20 2027-03-02T12:00 --weight RUSH=10
      sassched what-if --add-tool MOULD-7 --add-setter
    """
    if (until is not None or for_ is not None) and not down:
        raise InputError("--until and --for say how long a machine is down, so they need --down MACHINE.")
    if until is not None and for_ is not None:
        raise InputError("Give --until or --for, not both.")
    if not (down or overtime or due or weight or rush or add_tool or add_setter):
        raise InputError(
            "Name a change: --down, --overtime, --due, --weight, --rush, --add-tool or --add-setter. "
            "--help has examples."
        )

    from sassched.cli import what_if_output
    from sassched.questions import typed
    from sassched.questions import what_if as comparing
    from sassched.questions.scenario import RushLot, Scenario

    dues = [typed.pair(text, "--due", "L7=2027-03-04T12:00") for text in due or ()]
    weights = [typed.pair(text, "--weight", "L7=5") for text in weight or ()]
    present = asking.read(now, seconds, iterations, seed, demo=demo)
    start, zone = present.snapshot.now, present.settings.zone
    back = None if until is None else typed.moment(until, start, zone, "--until")
    new_lot = None
    if rush:
        new_lot = RushLot(*rush[:2], typed.moment(rush[2], start, zone, "The DUE of --rush", day_ends=True))
    scenario = Scenario(
        down=dict.fromkeys(down or (), back if for_ is None else start + typed.length(for_, "--for")),
        overtime=[typed.overtime(text, start, zone) for text in overtime or ()],
        due={lot: typed.moment(text, start, zone, "--due", day_ends=True) for lot, text in dues},
        weight={lot: typed.number(text, "--weight") for lot, text in weights},
        rush=new_lot,
        more_tools=Counter(add_tool or ()),
        more_setters=add_setter,
    )
    asking.load_search()
    with waiting("Searching with and without the change") as show:
        answer = comparing.what_if(present, scenario, show)
    (what_if_output.print_as_json if as_json else what_if_output.print_as_text)(present, answer)
