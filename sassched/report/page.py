"""A plan as one HTML page that needs nothing but itself."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from zoneinfo import ZoneInfo

from jinja2 import Environment, PackageLoader, StrictUndefined

from sassched._atomic import replacing
from sassched.db.history import Totals
from sassched.report import figures, gantt
from sassched.shop.plan import wording
from sassched.shop.plan.model import Change, StoredPlan

_STATES = {"on_time": "on time", "late": "late", "unplanned": "unplanned", None: "–"}
_TEMPLATES = Environment(
    loader=PackageLoader("sassched.report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def write_report(path: Path, stored: StoredPlan, history: Sequence[Totals], zone: ZoneInfo) -> None:
    save(path, render(stored, history, zone))


def save(path: Path, page: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(page.encode())


def render(stored: StoredPlan, history: Sequence[Totals], zone: ZoneInfo) -> str:
    """Return the plan's HTML page. `history` holds the totals of recent plans, and ends with this plan's."""
    plan = stored.plan
    style, script = _asset("report.css"), _asset("clock.js") + _asset("gantt.js") + _asset("controls.js")
    return _TEMPLATES.get_template("report.html").render(
        policy=f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "img-src data:; base-uri 'none'; form-action 'none'",
        style=style,
        script=script,
        stored=stored,
        plan=plan,
        zone=zone,
        wording=wording,
        tiles=figures.tiles(history[-1], plan_before(stored, history)),
        chart=gantt.chart(plan, zone),
        lot_numbers={lot.lot_id: number for number, lot in enumerate(plan.forecasts)},
        changes=list(_changes(plan.change, zone)) if plan.change else [],
        loads=sorted(figures.loads(plan), key=lambda load: gantt.natural(load.machine_id)),
        trends=figures.trends(history, zone) if len(history) > 1 else {},
    )


def plan_before(stored: StoredPlan, history: Sequence[Totals]) -> Totals | None:
    """Return the totals of the previous plan, or None if there was none or it has been pruned."""
    change = stored.plan.change
    return next((plan for plan in history if change and plan.plan_id == change.previous_plan_id), None)


def _changes(change: Change, zone: ZoneInfo) -> Iterator[dict[str, str]]:
    """The newly late lots first, then those with the most jobs moved."""
    newly_late = {lot.lot_id for lot in change.newly_late}
    for lot in sorted(change.lots, key=lambda lot: (lot.lot_id not in newly_late, -lot.jobs_moved)):
        if lot.change == "updated" and lot.state_before == lot.state_after == "on_time":
            continue
        finish = lot.finish_after
        shift = (finish - lot.finish_before).total_seconds() if finish and lot.finish_before else 0
        yield {
            "Lot": lot.lot_id,
            "Change": f"{wording.count(lot.jobs_moved, 'job')} moved" if lot.jobs_moved else lot.change,
            "State": _from_to(_STATES[lot.state_before], _STATES[lot.state_after]),
            "Machines": _from_to(", ".join(lot.machines_before) or "–", ", ".join(lot.machines_after) or "–"),
            "Finishes": wording.moment(finish, zone) if finish else "",
            "Shift": f"{wording.duration(abs(shift))} {'later' if shift > 0 else 'sooner'}" if shift else "",
        }


def _from_to(before: str, after: str) -> str:
    return after if before == after else f"{before} → {after}"


def _asset(name: str) -> str:
    return (files("sassched.report") / "templates" / name).read_text(encoding="utf-8")


def _digest(source: str) -> str:
    return f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"
