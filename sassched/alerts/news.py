"""What is new in a plan, measured against what people were last told about each lot."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Connection, text

from sassched.db.copying import copy_rows
from sassched.shop.plan.model import Forecast, Plan

Turn = Literal["late", "later", "unplanned", "planned again", "on time again"]

# The tardiness in seconds that people know of, None for an unplanned lot. Any other lot they take as on time.
Told = Mapping[str, int | None]


@dataclass(frozen=True)
class News:
    turn: Turn
    lot: Forecast
    told_seconds: int | None = None


def news_in(plan: Plan, told: Told, threshold_seconds: float) -> list[News]:
    turns = ((_turn(lot, told, threshold_seconds), lot) for lot in plan.forecasts)
    return [News(turn, lot, told.get(lot.lot_id)) for turn, lot in turns if turn]


def _turn(lot: Forecast, told: Told, threshold_seconds: float) -> Turn | None:
    if lot.lot_id not in told:
        return None if lot.state == "on_time" else lot.state
    before = told[lot.lot_id]
    if lot.state == "unplanned":
        return None if before is None else "unplanned"
    if before is None:
        return "late" if lot.state == "late" else "planned again"
    if lot.state == "on_time":
        return "on time again"
    return "later" if (lot.tardiness_seconds or 0) - before > threshold_seconds else None


def told_after(plan: Plan, told: Told, mentioned: set[str]) -> Told:
    """What people know once a message has named these lots. Lots that left the week are forgotten."""
    return {
        lot.lot_id: lot.tardiness_seconds if lot.lot_id in mentioned else told[lot.lot_id]
        for lot in plan.forecasts
        if lot.state != "on_time"
    }


def fetch_told(connection: Connection) -> Told:
    rows = connection.execute(text("SELECT lot_id, tardiness_seconds FROM sassched.alerted_lot"))
    return {row.lot_id: row.tardiness_seconds for row in rows}


def store_told(connection: Connection, told: Told) -> None:
    connection.execute(text("DELETE FROM sassched.alerted_lot"))
    copy_rows(connection, "alerted_lot", ["lot_id", "tardiness_seconds"], told.items())
