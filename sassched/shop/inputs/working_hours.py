"""Warnings about shifts and overtime that are valid, but unlikely to mean what they do."""

from collections.abc import Collection
from datetime import datetime

import pandas as pd

from sassched.shop.inputs.cells import ANY, DAY, about_rows
from sassched.shop.inputs.findings import Finding

_FEW_DAYS = 2  # a weekend


def shifts_meant_as_overtime(shifts: pd.DataFrame) -> list[Finding]:
    """Warn of each machine whose own shifts look like an addition to the plant's, which they replace.

    They do if they lie on one or two weekdays and come to at most half of the plant's hours.
    """
    if ANY not in set(shifts["machine_id"]):
        return []
    lengths = (shifts["end_time"] - shifts["start_time"]) % DAY
    hours = lengths.where(lengths > 0, DAY).groupby(shifts["machine_id"]).sum() / 3600
    days = shifts.groupby("machine_id")["weekday"].nunique()
    return [
        Finding(
            "warning",
            "shift",
            str(machine),
            "machine_id",
            f"its own shifts replace the plant's, so it works {own:g} hours a week and not {hours[ANY]:g}; "
            "to add hours on a date, use the overtime table",
        )
        for machine, own in hours[(days <= _FEW_DAYS) & (2 * hours <= hours[ANY])].items()
    ]


def needless_overtime(overtimes: pd.DataFrame, on_shifts: Collection[str], now: datetime) -> list[Finding]:
    """Warn of coming overtime for machines that always work. `on_shifts` are the machines that do not."""
    useful = overtimes["machine_id"].isin([*on_shifts, ANY] if on_shifts else [])
    message = "with no shifts a machine works around the clock, so this overtime adds nothing"
    return about_rows(
        "warning", "overtime", overtimes[~useful & (overtimes["ends_at"] > 0)], None, message, now
    )
