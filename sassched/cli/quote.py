"""`sassched quote`."""

from datetime import timedelta
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from sassched.cli import asking
from sassched.cli.console import out, waiting
from sassched.cli.json_output import print_json

if TYPE_CHECKING:
    from sassched.questions.present import Present
    from sassched.questions.quote import Offer, Quote


def quote(
    product: Annotated[str, Argument(metavar="PRODUCT", help="The new lot's product.")],
    quantity: Annotated[int, Argument(metavar="QUANTITY", help="Its number of jobs.")],
    release: Annotated[
        str | None, Option(metavar="TIME", help="When it can start, in plant time.  [default: now]")
    ] = None,
    now: asking.Now = None,
    seconds: asking.Seconds = None,
    iterations: asking.Iterations = None,
    seed: asking.Seed = None,
    demo: asking.Demo = False,
    as_json: asking.Json = False,
) -> None:
    """Say by when a new lot can be done, safely and as a rush.

    The safe date is likely to be kept although times vary, and puts no other lot at risk or makes it later
    than both its due date and its present forecast. Nothing is published.

    \b
    Examples:
      sassched quote P2 20
      sassched quote P2 20 --release 2027-03-02T06:00
    """
    from sassched.questions import quote as quoting
    from sassched.questions import typed

    present = asking.read(now, seconds, iterations, seed, demo=demo)
    start, zone = present.snapshot.now, present.settings.zone
    release_at = None if release is None else typed.moment(release, start, zone, "--release")
    asking.load_search()
    with waiting("Searching for the earliest dates") as show:
        answer = quoting.quote(present, product, quantity, release_at, show)
    if not as_json:
        _print(present, answer, product, quantity)
        return
    about = {
        "plan_id": present.current.id if present.current else None,
        "planned_from": start,
        "lot_id": answer.lot_id,
        "product": product,
        "quantity": quantity,
        "release_at": release_at,
    }
    print_json(
        about | {"safe": _plain(answer.safe), "rush": _plain(answer.rush), "limits": answer.limits}, zone
    )


def _print(present: "Present", answer: "Quote", product: str, quantity: int) -> None:
    from sassched.cli import printing
    from sassched.shop.plan import wording

    zone, safe, rush = present.settings.zone, answer.safe, answer.rush
    printing.print_findings(safe.plan, most=asking.MOST_ROWS)
    out.print(f"Quote for {wording.count(quantity, 'job')} of {product}", style="bold")
    out.print(asking.basis(present))
    out.print(
        f"\nSafe: {wording.moment(safe.finishes_at, zone)}. "
        f"No other lot ends after both its due date and its present forecast.{_chance(safe)}"
    )
    if rush.finishes_at >= safe.finishes_at:
        out.print("Rush: no earlier.")
        return
    gain = wording.duration((safe.finishes_at - rush.finishes_at).total_seconds())
    price = "It leaves no margin for delays."
    if rush.delayed_lots:
        price = f"{wording.count(len(rush.delayed_lots), 'lot')} would pay for it."
    out.print(f"Rush: {wording.moment(rush.finishes_at, zone)}, {gain} earlier. {price}{_chance(rush)}")
    rows = [
        {
            "Lot": delayed.forecast.lot_id,
            "Due": wording.due(delayed.forecast.due_at, zone),
            "Would finish": wording.moment(delayed.limit + timedelta(seconds=delayed.delay_seconds), zone),
            "Late by": wording.duration(delayed.forecast.tardiness_seconds or 0),
            "Due to the rush": wording.duration(delayed.delay_seconds),
        }
        for delayed in rush.delayed_lots[: asking.MOST_ROWS]
    ]
    printing.print_table("Lots that pay for the rush", rows)
    if len(rush.delayed_lots) > len(rows):
        out.print(f"And {len(rush.delayed_lots) - len(rows):,} more: --json lists them all.")


def _chance(offer: "Offer") -> str:
    if offer.late_chance is None:
        return ""
    share = "under 1%" if offer.late_chance < 0.01 else f"{offer.late_chance:.0%}"
    return f" The chance of missing this date is {share}."


def _plain(offer: "Offer") -> dict[str, object]:
    columns = "machine_id", "position", "lot_id", "quantity", "setup_starts_at", "starts_at", "ends_at"
    return {
        "finishes_at": offer.finishes_at,
        "paying_lots": [
            {
                "lot_id": delayed.forecast.lot_id,
                "due_at": delayed.forecast.due_at,
                "limit": delayed.limit,
                "finishes_at": delayed.forecast.finishes_at,
                "delay_minutes": timedelta(seconds=delayed.delay_seconds),
            }
            for delayed in offer.delayed_lots
        ],
        "batches": [{name: getattr(batch, name) for name in columns} for batch in offer.plan.assignments],
        "planned_finish_at": offer.planned_finish_at,
        "late_chance": offer.late_chance,
    }
