"""What a flow run leaves in Prefect's UI."""

import logging
import re
from zoneinfo import ZoneInfo

from prefect.artifacts import create_markdown_artifact, create_table_artifact

from sassched._settings import Settings
from sassched.flows._plant import names_of
from sassched.runs.run import Outcome
from sassched.shop.plan import wording

MOST_ROWS = 1000
MOST_LINES = 50

logger = logging.getLogger("sassched")


def leave_artifacts(outcome: Outcome, settings: Settings) -> None:
    """Attach a summary and a table of late lots to the flow run. A failure is only logged as a warning."""
    zone, suffix = settings.zone, names_of(settings).suffix
    late = wording.late_lots(outcome.plan, zone)
    about = f"Plan {outcome.plan_id}: {wording.count(len(late), 'late lot')}, the latest first"
    if len(late) > MOST_ROWS:
        about += f" (the first {MOST_ROWS:,} are shown)"
    try:
        create_markdown_artifact(
            summary(outcome, zone), f"sassched-summary{suffix}", f"Plan {outcome.plan_id}"
        )
        create_table_artifact(list(late[:MOST_ROWS]), f"sassched-late-lots{suffix}", about)
    except Exception as error:
        logger.warning("The plan is published, but Prefect took no artifacts (%s).", type(error).__name__)


def summary(outcome: Outcome, zone: ZoneInfo) -> str:
    """Return the plan's figures, unplanned lots, warnings and undelivered alerts as Markdown."""
    plan = outcome.plan
    sections = {
        "Unplanned lots": [f"{lot.lot_id}: {lot.reason}" for lot in plan.lots("unplanned")],
        "Warnings": [wording.finding(found) for found in plan.findings],
        "Alerts not delivered": list(outcome.delivery.failures),
    }
    lines = [f"# Plan {outcome.plan_id}", "", wording.planned_from(plan, zone), ""]
    lines += [f"- {sentence}" for sentence in wording.summary(plan)]
    for title, items in sections.items():
        if items:
            lines += ["", f"## {title}", "", *(f"- {_literal(item)}" for item in items[:MOST_LINES])]
        if len(items) > MOST_LINES:
            lines.append(f"- and {len(items) - MOST_LINES:,} more")
    return "\n".join(lines)


def _literal(text: str) -> str:
    """Return users' text on one line, with every Markdown character escaped."""
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(text.split()))
