"""A sample week in a wafer dicing shop that works round the clock."""

import random
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from sassched.shop.inputs.snapshot import Snapshot, snapshot_of

Row = dict[str, Any]

# Product: its blade, and minutes for a wafer on the newest saw. Small dies and hard wafers take longest.
_PRODUCTS = {
    "MCU-200": ("silicon", 46),
    "PMIC-200": ("silicon", 54),
    "RFID-200": ("silicon", 78),
    "DRAM-300": ("thin", 58),
    "NAND-300": ("thin", 64),
    "CIS-300": ("glass", 72),
    "MEMS-200": ("glass", 60),
    "SIC-150": ("carbide", 95),
}
# Saw: job time and setup time against the newest, and the blades that it takes.
_SAWS = {
    "SAW-01": (1.00, 1.0, ("silicon", "thin", "glass")),
    "SAW-02": (1.00, 1.0, ("silicon", "thin", "glass")),
    "SAW-03": (1.05, 1.0, ("silicon", "thin", "carbide")),
    "SAW-04": (1.15, 1.0, ("silicon", "thin", "glass")),
    "SAW-05": (1.20, 1.2, ("silicon", "thin")),
    "SAW-06": (1.25, 1.2, ("silicon", "glass", "carbide")),
    "SAW-07": (1.35, 1.2, ("silicon", "thin")),
    "SAW-08": (1.45, 1.5, ("silicon", "glass")),
    "SAW-09": (1.60, 1.5, ("silicon", "carbide")),
    "SAW-10": (1.75, 1.5, ("silicon",)),
}
_RECIPE_CHANGE, _BLADE_CHANGE, _CARBIDE_DRESSING = 20, 50, 80  # minutes
_LOTS, _WAFERS = 50, 20
_SEED = 7
# The first lots are the ones in trouble: product, and hours until due. No plan has them on time.
_IN_TROUBLE = (("PMIC-200", -3.0), ("SIC-150", 5.0), ("CIS-300", 3.0))
_FIRST_DUE, _LAST_DUE = 14, 166  # hours, for the other lots


def demo_snapshot(now: datetime, timezone: ZoneInfo, seed: int = _SEED) -> Snapshot:
    """The sample week. Every time in it is a fixed span from `now`, so it plans alike on any day."""
    now = now.astimezone(UTC).replace(microsecond=0)
    lots = list(_lots(now, random.Random(seed), f"{now.astimezone(timezone):%y%V}"))
    maintenance = {
        "machine_id": "SAW-02",
        "starts_at": now + timedelta(hours=30),
        "ends_at": now + timedelta(hours=38),
        "reason": "Spindle service",
    }
    return snapshot_of(
        now,
        machine=_machines(now, lots),
        lot=lots,
        process_time=[
            {"machine_id": saw, "product": product, "minutes": round(minutes * slowness)}
            for saw, (slowness, _, _) in _SAWS.items()
            for product, (_, minutes) in _PRODUCTS.items()
            if _takes(saw, product)
        ],
        setup_time=_setup_rules(),
        downtime=[maintenance],
    )


def _takes(saw: str, product: str) -> bool:
    return _PRODUCTS[product][0] in _SAWS[saw][2]


def _lots(now: datetime, chance: random.Random, work_week: str) -> Iterator[Row]:
    others = _LOTS - len(_IN_TROUBLE)
    products = sorted(([*_PRODUCTS] * others)[:others], key=lambda _: chance.random())
    step = (_LAST_DUE - _FIRST_DUE) / others
    dues = [round(_FIRST_DUE + step * (place + chance.random())) for place in range(others)]
    for number, (product, due) in enumerate([*_IN_TROUBLE, *zip(products, dues, strict=True)], start=1):
        still_in_grinding = due > 72 and chance.random() < 0.3
        yield {
            "lot_id": f"W{work_week}-{number:02}",
            "product": product,
            "quantity": _WAFERS,
            "quantity_done": 8 if due < 0 else 0,
            "due_at": now + timedelta(hours=due),
            "release_at": now + timedelta(hours=due - 48) if still_in_grinding else None,
            "weight": 2 if number % 8 == 3 else 1,
        }


def _machines(now: datetime, lots: list[Row]) -> Iterator[Row]:
    running = {"SAW-01": (lots[2], 25), "SAW-03": (lots[1], 40), "SAW-05": (lots[0], 10)}  # minutes in
    for number, saw in enumerate(_SAWS):
        if saw in running:
            lot, minutes = running[saw]
            yield {
                "machine_id": saw,
                "current_product": lot["product"],
                "current_lot_id": lot["lot_id"],
                "job_started_at": now - timedelta(minutes=minutes),
            }
        else:
            products = [product for product in _PRODUCTS if _takes(saw, product)]
            yield {"machine_id": saw, "current_product": products[number % len(products)]}


def _setup_rules() -> Iterator[Row]:
    """A blade change, unless both products use the same blade. The older saws have rules of their own."""
    older = {saw: slowness for saw, (_, slowness, _) in _SAWS.items() if slowness > 1}
    for saw, slowness in [(None, 1.0), *older.items()]:
        products = [product for product in _PRODUCTS if saw is None or _takes(saw, product)]
        changes: list[tuple[str | None, str | None, int]] = [(None, None, _BLADE_CHANGE)]
        changes += [(None, to, _CARBIDE_DRESSING) for to in products if _PRODUCTS[to][0] == "carbide"]
        changes += [
            (held, to, _RECIPE_CHANGE)
            for held in products
            for to in products
            if held != to and _PRODUCTS[held][0] == _PRODUCTS[to][0]
        ]
        for held, to, minutes in changes:
            yield {
                "machine_id": saw,
                "from_product": held,
                "to_product": to,
                "minutes": round(minutes * slowness),
            }
