"""One run of sassched on one simulated floor."""

import logging
from collections.abc import Mapping
from contextlib import nullcontext

from benchmarks.floor import planners
from benchmarks.floor.figures import Figures, figures_of
from benchmarks.floor.following import Following, PlanHook
from benchmarks.floor.shops import draw_shop
from benchmarks.floor.simulation import Floor
from benchmarks.floor.watching import Watcher
from sassched._settings import Settings

ITERATIONS = 200_000


def floor_settings(changes: Mapping[str, object] | None = None) -> Settings:
    """The default settings, but for a repeatable search on one thread, and with these changes."""
    return Settings(timezone="UTC", seconds=None, iterations=ITERATIONS, threads=1).changed(
        "--set {}", **(changes or {})
    )


def run_sassched(
    name: str,
    seed: int,
    weeks: float = 3,
    *,
    settings: Settings | None = None,
    in_memory: bool = False,
    risk: bool = True,
    every_lot: bool = False,
    watch: bool = False,
    on_plan: PlanHook | None = None,
) -> Figures:
    """Run the shop of this name and seed by sassched's plans. `on_plan` sees every week and its plan."""
    logging.getLogger("sassched").setLevel(logging.ERROR)  # with nowhere to send them, alerts are logged
    shop, settings = draw_shop(name, seed, weeks), settings or floor_settings()
    with (
        nullcontext(planners.in_memory(shop, settings, risk=risk))
        if in_memory
        else planners.through_postgres(shop, settings)
    ) as planner:
        policy = Following(
            planner, every_lot=every_lot, watcher=Watcher(shop, settings) if watch else None, on_plan=on_plan
        )
        return figures_of(Floor(shop).run(policy, looks=watch), policy.plans)
