"""The answer of `sassched what-if`, for people and for programs."""

from datetime import timedelta
from zoneinfo import ZoneInfo

from sassched.cli import asking, printing
from sassched.cli.console import out
from sassched.cli.json_output import print_json
from sassched.questions.present import Present
from sassched.questions.what_if import WhatIf, troubled
from sassched.shop.inputs.cells import some
from sassched.shop.plan import wording
from sassched.shop.plan.model import LotChange, Plan


def print_as_text(present: Present, answer: WhatIf) -> None:
    printing.print_findings(answer.baseline, most=asking.MOST_ROWS)
    out.print(f"What if {', and '.join(answer.changes)}?", style="bold")
    out.print(asking.basis(present))
    for note in answer.notes:
        out.print(note, style="yellow")
    lots = sorted(answer.difference.lots, key=_importance)
    before, after = _totals(answer.baseline), _totals(answer.changed)
    if not lots and answer.effect == "none" and before == after:
        out.print("\nNo difference: no lot finishes earlier or later, and no job moves.")
    else:
        later, earlier = (sum(sign * _shift(lot) > 0 for lot in lots) for sign in (1, -1))
        out.print(
            f"\n{_verdict(answer)} {wording.count(later, 'lot')} later, {earlier:,} earlier; "
            f"{wording.count(answer.difference.jobs_moved, 'job')} moved to another machine."
        )
    for name, ids in (_by_new_state(lots) | _by_new_risk(answer)).items():
        if ids:
            out.print(f"{name.replace('_', ' ').capitalize()}: {some(ids, asking.MOST_ROWS)}.")
    totals = [
        {
            "": name.removesuffix("_minutes").replace("_", " ").capitalize(),
            "Baseline": _amount(name, before[name]),
            "With the change": _amount(name, after[name]),
            "Difference": f"{'+' if gap > 0 else '-'}{_amount(name, abs(gap))}" if gap else "none",
        }
        for name in before
        for gap in [round(after[name] - before[name], 6)]
    ]
    printing.print_table("Totals", totals)
    rows = [_row(lot, present.settings.zone) for lot in lots[: asking.MOST_ROWS]]
    printing.print_table("Lots that differ", rows)
    if len(lots) > len(rows):
        out.print(f"And {len(lots) - len(rows):,} more: --json lists them all.")
    newly = {lot.lot_id for lot in lots if lot.state_after == "unplanned"}
    for lot in [lot for lot in answer.changed.forecasts if lot.lot_id in newly][: asking.MOST_ROWS]:
        out.print(f"{lot.lot_id} cannot be planned: {lot.reason}.")


def print_as_json(present: Present, answer: WhatIf) -> None:
    lots = sorted(answer.difference.lots, key=_importance)
    before, after = _totals(answer.baseline), _totals(answer.changed)
    reasons = {lot.lot_id: lot.reason for lot in answer.changed.forecasts}
    print_json(
        {
            "plan_id": present.current.id if present.current else None,
            "planned_from": answer.baseline.planned_from,
            "changes": answer.changes,
            "notes": answer.notes,
            "seed": present.settings.seed,
            "iterations": answer.iterations,
            "effect": answer.effect,
            "baseline": {name: round(value, 3) for name, value in before.items()},
            "with_change": {name: round(value, 3) for name, value in after.items()},
            "difference": {name: round(after[name] - before[name], 3) for name in before},
            "jobs_moved": answer.difference.jobs_moved,
            **_by_new_state(lots),
            "lots": [
                {
                    "lot_id": lot.lot_id,
                    "state_before": lot.state_before,
                    "state_after": lot.state_after,
                    "finish_before": lot.finish_before,
                    "finish_after": lot.finish_after,
                    "tardiness_minutes_before": _span(lot.tardiness_seconds_before),
                    "tardiness_minutes_after": _span(lot.tardiness_seconds_after),
                    "jobs_moved": lot.jobs_moved,
                    "machines_before": lot.machines_before,
                    "machines_after": lot.machines_after,
                    "reason": reasons.get(lot.lot_id),
                }
                for lot in lots
            ],
            **_by_new_risk(answer),
        },
        present.settings.zone,
    )


def _totals(plan: Plan) -> dict[str, float]:
    return {
        "late_lots": len(plan.lots("late")),
        "unplanned_lots": len(plan.lots("unplanned")),
        "total_tardiness_minutes": plan.tardiness_seconds / 60,
        "weighted_tardiness_minutes": plan.weighted_tardiness_seconds / 60,
        "setup_minutes": plan.setup_seconds / 60,
        "lots_at_risk": sum(lot.at_risk for lot in plan.forecasts),
    }


def _verdict(answer: WhatIf) -> str:
    """The effect, and then what becomes of plain tardiness and of the lots in trouble: they may disagree."""
    seconds = round(answer.changed.weighted_tardiness_seconds - answer.baseline.weighted_tardiness_seconds)
    lots = troubled(answer.changed) - troubled(answer.baseline)
    late = (
        f"{'rises' if seconds > 0 else 'falls'} by {wording.duration(abs(seconds))}"
        if seconds
        else "stays the same"
    )
    risky = f"{'rises' if lots > 0 else 'falls'} by {abs(lots):,}" if lots else "stays the same"
    facts = f"The weighted tardiness {late}, and the number of lots that are late or at risk {risky}."
    if answer.effect == "none":
        return facts
    against = any(gap > 0 if answer.effect == "better" else gap < 0 for gap in (seconds, lots))
    return f"The plan gets {answer.effect}{' on balance' if against else ''}. {facts}"


def _by_new_risk(answer: WhatIf) -> dict[str, list[str]]:
    """Return the ids of the lots that come to be at risk, and of those that come to be safely on time."""
    before = {lot.lot_id for lot in answer.baseline.forecasts if lot.at_risk}
    on_time = answer.changed.lots("on_time")
    return {
        "newly_at_risk": [lot.lot_id for lot in on_time if lot.at_risk and lot.lot_id not in before],
        "no_longer_at_risk": [lot.lot_id for lot in on_time if not lot.at_risk and lot.lot_id in before],
    }


def _amount(name: str, value: float) -> str:
    return wording.duration(round(60 * value)) if name.endswith("_minutes") else f"{value:,}"


def _by_new_state(lots: list[LotChange]) -> dict[str, list[str]]:
    """Return the ids of the lots whose state changes, grouped by their new state."""
    return {
        f"newly_{state}": [
            lot.lot_id
            for lot in lots
            if lot.state_after == state != lot.state_before and (lot.state_before or state != "on_time")
        ]
        for state in ("late", "on_time", "unplanned")
    }


def _shift(lot: LotChange) -> float:
    both = lot.finish_before and lot.finish_after and lot.finish_after - lot.finish_before
    return both.total_seconds() if both else 0


def _importance(lot: LotChange) -> tuple[bool, bool, int, float]:
    tardiness = (lot.tardiness_seconds_after or 0) - (lot.tardiness_seconds_before or 0)
    return lot.change != "added", lot.state_before == lot.state_after, -abs(tardiness), -abs(_shift(lot))


def _row(lot: LotChange, zone: ZoneInfo) -> dict[str, str]:
    shift = _shift(lot)
    return {
        "Lot": lot.lot_id,
        "Baseline": _state(lot.state_before, lot.tardiness_seconds_before),
        "With the change": _state(lot.state_after, lot.tardiness_seconds_after),
        "Finishes": wording.moment(lot.finish_after, zone) if lot.finish_after else "",
        "That is": f"{wording.duration(abs(shift))} {'later' if shift > 0 else 'earlier'}" if shift else "",
        "Jobs moved": f"{lot.jobs_moved:,}",
    }


def _state(state: str | None, tardiness: int | None) -> str:
    return f"{wording.duration(tardiness)} late" if tardiness else (state or "not in plan").replace("_", " ")


def _span(seconds: int | None) -> timedelta | None:
    return None if seconds is None else timedelta(seconds=seconds)
