"""The folder of reports that runs keep: one for each plan, and the current plan's again as latest.html."""

import re
from pathlib import Path
from zoneinfo import ZoneInfo

from filelock import FileLock
from sqlalchemy import Engine

from sassched.db.history import history_up_to, stored_plan_ids
from sassched.db.plans import load_plan
from sassched.report.page import render, save

LOCK_SECONDS = 60


def add_report(engine: Engine, plan_id: int, folder: Path, zone: ZoneInfo) -> Path | None:
    """Write the plan's report into `folder`. Returns its path, or None if the plan is pruned already."""
    if (stored := load_plan(engine, plan_id)) is None:
        return None
    page = render(stored, history_up_to(engine, plan_id), zone)
    folder.mkdir(parents=True, exist_ok=True)
    save(path := folder / f"plan-{plan_id}.html", page)
    # The next run may have overtaken this one, and its report must stay the latest.
    with FileLock(folder / ".latest.lock", timeout=LOCK_SECONDS):
        if plan_id == max(stored_plan_ids(engine)):
            save(folder / "latest.html", page)
    return path


def remove_pruned_reports(engine: Engine, folder: Path) -> None:
    kept = stored_plan_ids(engine)
    current = max(kept, default=0)
    for path in folder.glob("plan-*.html"):
        name = re.fullmatch(r"plan-([1-9][0-9]*)", path.stem)
        if name and int(name[1]) < current and int(name[1]) not in kept:
            path.unlink(missing_ok=True)
