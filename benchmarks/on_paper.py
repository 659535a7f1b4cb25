"""What the default objective gives up on paper: weeks planned for plain and for expected tardiness."""

from typing import Annotated

import numpy as np
from typer import Option, run

from benchmarks.breakdowns import generated_week
from benchmarks.output import counted, print_table
from sassched._settings import Settings
from sassched.runs import searching
from sassched.shop.inputs.snapshot import Snapshot

OBJECTIVES = ("plain", "expected")


def figures(snapshot: Snapshot, settings: Settings) -> tuple[float, int, int, float]:
    """The plan's weighted hours late, late lots, lots at risk and setup hours."""
    week, request = searching.prepare(snapshot, settings, None, "manual")
    plan = searching.plan_to_publish(week, request.run().schedule, settings)
    at_risk = sum(lot.at_risk for lot in plan.forecasts)
    return plan.weighted_tardiness_seconds / 3600, len(plan.lots("late")), at_risk, plan.setup_seconds / 3600


def main(
    weeks: Annotated[int, Option(min=1)] = 12,
    iterations: Annotated[int, Option(min=1, help="Moves of each search.")] = 2_000_000,
) -> None:
    settings = Settings(timezone="UTC").changed(iterations=iterations, threads=1)
    totals: dict[tuple[str, str], np.ndarray] = {}
    for number in counted(range(weeks), weeks):
        name, snapshot = generated_week(number, number)
        for objective in OBJECTIVES:
            total = totals.setdefault((name.partition(",")[0], objective), np.zeros(4))
            total += figures(snapshot, settings.changed(objective=objective))
    print_table(
        ["Weeks", "Objective", "Weighted hours late", "Late lots", "At risk", "Setup hours"],
        ([*key, *(f"{value:,.0f}" for value in total)] for key, total in totals.items()),
    )


if __name__ == "__main__":
    run(main)
