"""Whether the inputs have shrunk or changed so much since the current plan that they are probably wrong.

Only rows that bear on the plan are compared: tidying up old or distant ones raises no doubt.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

import pandas as pd

from sassched.shop.inputs import checks
from sassched.shop.inputs.cells import ANY
from sassched.shop.inputs.lots import OVER, live_lots
from sassched.shop.inputs.snapshot import KEYS, Snapshot
from sassched.shop.plan.model import Plan
from sassched.shop.plan.wording import duration

FEWEST = 3  # rows that a doubt is about, so that a small shop's one or two lots raise none
LOST_SHARE = 1 / 3
MANY, LOST_SHARE_OF_MANY = 20, 1 / 5  # from so many rows on, a smaller share is doubted
MANY_LOTS = 5  # the same for lost lots: one that is in no plan is in no alert either
FACTOR = 5  # by which most quantities or times must have grown or shrunk
LEAST_SHIFT, FAR_SHIFT = timedelta(hours=1), timedelta(days=30)  # of dates: all alike, and in any way
AHEAD, AHEAD_SHARE = (
    timedelta(hours=1),
    0.25,
)  # the floor may be ahead by this, and this share of the time since

# Tables of rules: the fewest lost rows that raise a doubt, and the same if the table is left empty.
# People remove pins and dated windows by hand, often the last one.
_RULES = {
    "machine": (2, 1),
    "process_time": (FEWEST, 1),
    "setup_time": (FEWEST, 1),
    "shift": (FEWEST, 1),
    "product": (FEWEST, 1),
    "tool": (FEWEST, 1),
    "downtime": (5, FEWEST),
    "overtime": (5, FEWEST),
    "pin": (5, FEWEST),
}
_AMOUNTS = {"lot": "quantity", "process_time": "minutes", "setup_time": "minutes"}
_CLOCK_TOLERANCE = timedelta(minutes=1)


class Doubt(NamedTuple):
    """One implausible change: a name for its kind, the share of the rows that it concerns, and in words.

    A `slight` one is a loss that is plausible by itself, but may be the rest of a reload under way.
    `lots` has the ids of the lost lots, if they are enough to tell of.
    """

    name: str
    share: float
    words: str
    slight: bool = False
    lots: tuple[str, ...] = ()


def doubts_about(old: Snapshot, plan: Plan, new: Snapshot, horizon_days: float) -> list[Doubt]:
    """Return what is implausible in `new`, given that `plan` was built on `old`; else the slight losses.

    `new` should still list the lots of `lots_gone` that are done or cancelled; else they count as lost.
    """
    changed = [name for name in ("lot", *_RULES) if not _same(name, old, new)]
    if not changed:  # as in most breakdowns
        return []
    horizon = new.now + timedelta(days=horizon_days)
    until = max([horizon, *(batch.ends_at for batch in plan.assignments)])
    before, after = (_of_the_week(each, plan, horizon) for each in (old, new))
    found: list[Doubt] = []
    for name in changed:
        if name == "lot":
            used = before
            found += [*_lost_lots(old, plan, new, before), *_revived_lots(old, new, after)]
            found += _shifted(before, new.lot, new.now - old.now)
        else:
            used, left = (_bearing(getattr(each, name), name, old, new, after, until) for each in (old, new))
            found += _lost_rows(name, len(used), len(left), emptied=getattr(new, name).empty)
        if name in _AMOUNTS:
            found += _rescaled(name, used, getattr(new, name))
    grave = [doubt for doubt in found if not doubt.slight] or [*_unplannable(old, plan, new, after)]
    return grave or found


def lots_gone(old: Snapshot, new: Snapshot) -> list[str]:
    """Return the ids of the open lots in `old` that `new` does not list."""
    lots = _open(old)["lot_id"]
    return [*lots[~lots.isin(new.lot["lot_id"])]]


def _same(name: str, old: Snapshot, new: Snapshot) -> bool:
    """Whether a table is the same in both, apart from the machines' state and the lots' progress."""
    was, now = getattr(old, name), getattr(new, name)
    if name == "machine":
        return bool(was["machine_id"].equals(now["machine_id"]))
    return all(was[column].equals(now[column]) for column in was if column != "quantity_done")


def _lost_rows(name: str, had: int, left: int, *, emptied: bool) -> Iterator[Doubt]:
    fewest, fewest_if_empty = _RULES[name]
    if (lost := had - left) > 0:
        grave = _too_many(lost, had, fewest_if_empty if emptied else fewest)
        words = "is empty" if emptied else f"has lost {lost:,} of the {had:,} rows that the plan uses"
        yield _loss(name, lost / had, f"{name} {words}", grave)


def _loss(name: str, share: float, words: str, grave: bool) -> Doubt:
    return Doubt(f"{name} {'lost' if grave else 'short'}", share, words, slight=not grave)


def _too_many(lost: int, had: int, fewest: int, many: int = MANY) -> bool:
    return lost >= fewest and lost / had >= (LOST_SHARE_OF_MANY if lost >= many else LOST_SHARE)


def _open(snapshot: Snapshot) -> pd.DataFrame:
    """The lots with jobs left that are not on hold, one row for each."""
    lot = snapshot.lot
    finished = (lot["quantity"] <= lot["quantity_done"]).fillna(False) & lot["quantity"].gt(0).fillna(False)
    return lot[~finished & ~lot["status"].isin([*OVER, "hold"])].drop_duplicates("lot_id")


def _of_the_week(snapshot: Snapshot, plan: Plan, horizon: datetime) -> pd.DataFrame:
    """The open lots that the plan has, or that are not due after the horizon."""
    lots = _open(snapshot)
    return lots[lots["lot_id"].isin([lot.lot_id for lot in plan.forecasts]) | ~(lots["due_at"] > horizon)]


def _lost_lots(old: Snapshot, plan: Plan, new: Snapshot, before: pd.DataFrame) -> Iterator[Doubt]:
    """Yield a doubt if lots are gone before they can have been finished, and none took their place."""
    listed = set(new.lot["lot_id"])
    reached = (
        new.now + AHEAD_SHARE * max(new.now - old.now, timedelta(0)) + (AHEAD if listed else timedelta(0))
    )
    finishes = {lot.lot_id: lot.finishes_at for lot in plan.forecasts}
    expected = {
        lot_id
        for lot_id, due_at in zip(before["lot_id"], before["due_at"], strict=True)
        if ((finish > reached) if (finish := finishes.get(lot_id)) else not old.now < due_at <= new.now)
    }
    gone = len(expected - listed)
    # New lots first take the place of the finished ones.
    finished = len(set(before["lot_id"]) - expected - listed)
    spare = max(0, len(set(_open(new)["lot_id"]) - set(old.lot["lot_id"])) - finished)
    if gone > spare:
        grave = _too_many(gone - spare, len(expected), FEWEST if listed else 2, MANY_LOTS)
        words = (
            f"{gone:,} of the week's {len(expected):,} unfinished lots {'is' if gone == 1 else 'are'} gone"
        )
        words += " from lot without being marked done or cancelled"
        named = tuple(sorted(expected - listed)) if gone - spare >= FEWEST else ()
        yield _loss("lot", gone / len(expected), words, grave)._replace(lots=named)


def _revived_lots(old: Snapshot, new: Snapshot, after: pd.DataFrame) -> Iterator[Doubt]:
    """Yield a doubt if most lots are new and long overdue, as when finished ones have lost their status."""
    revived = int((~after["lot_id"].isin(old.lot["lot_id"]) & (after["due_at"] < old.now)).sum())
    if revived >= MANY and 2 * revived > len(after) and not old.lot.empty:
        words = f"{revived:,} of the week's {len(after):,} lots are new in lot and overdue already"
        yield Doubt("lot revived", revived / len(after), words)


def _bearing(
    rows: pd.DataFrame, name: str, old: Snapshot, new: Snapshot, lots: pd.DataFrame, until: datetime
) -> pd.DataFrame:
    """The rows of a table of rules that concern these lots and the machines of `new`, up to `until`."""
    if name == "machine":
        return rows
    used = pd.Series(True, index=rows.index)
    if "machine_id" in rows:
        used &= rows["machine_id"].fillna(ANY).isin([*new.machine["machine_id"], ANY, "*"])
    if "lot_id" in rows:
        used &= rows["lot_id"].isin(lots["lot_id"])
    if "ends_at" in rows:
        used &= (rows["ends_at"] > new.now) & (rows["starts_at"] < until)
    products = {*lots["product"].dropna()}
    if name == "tool":
        used &= rows["tool_id"].isin(old.product["tool_id"][old.product["product"].isin(products)])
    if "product" in rows:
        used &= rows["product"].isin(products)
    if name == "setup_time":
        products |= {ANY, "*", *old.product["family"][old.product["product"].isin(products)].dropna()}
        for side in ("from_product", "to_product"):
            used &= rows[side].isna() | rows[side].isin(products)
    return rows[used]


def _paired(name: str, before: pd.DataFrame, after: pd.DataFrame, column: str) -> pd.DataFrame:
    """The cells `was` and `now` of a column, for the rows that both frames have."""
    key = list(KEYS[name])
    was, now = (each[[*key, column]].drop_duplicates(key) for each in (before, after))
    return was.rename(columns={column: "was"}).merge(now.rename(columns={column: "now"}), on=key)


def _rescaled(name: str, before: pd.DataFrame, after: pd.DataFrame) -> Iterator[Doubt]:
    """Yield a doubt if most of a table's amounts have grown, or most have shrunk, by FACTOR or more."""
    column = _AMOUNTS[name]
    pairs = _paired(name, before, after, column)
    ratios = (pairs["now"].astype(float) / pairs["was"].astype(float))[pairs["was"].astype(float) > 0]
    for way, far in (("grown", ratios >= FACTOR), ("shrunk", ratios <= 1 / FACTOR)):
        if (rows := int(far.sum())) >= FEWEST and 2 * rows > len(ratios):
            words = f"{name}.{column} has {way} to about {ratios[far].median():,.4g} times its value"
            yield Doubt(f"{name} {way}", rows / len(ratios), f"{words} in {rows:,} of {len(ratios):,} rows")


def _shifted(before: pd.DataFrame, after: pd.DataFrame, elapsed: timedelta) -> Iterator[Doubt]:
    """Yield a doubt if most lots' dates have moved far, or nearly all by the same time.

    Dates that move with the clock, as a source's `now() + interval '2 days'` does, have not moved.
    """
    for column in ("due_at", "release_at"):
        pairs = _paired("lot", before, after, column)
        shifts = (pairs["now"] - pairs["was"]).dropna()
        shifts = shifts[(shifts.abs() >= LEAST_SHIFT) & ((shifts - elapsed).abs() > _CLOCK_TOLERANCE)]
        if len(shifts) < FEWEST:
            continue
        usual = shifts.sort_values().iloc[len(shifts) // 2]
        alike = int(((shifts - usual).abs() <= _CLOCK_TOLERANCE).sum())
        if 4 * alike > 3 * len(pairs):
            rows, how = (
                alike,
                f"{duration(abs(usual.total_seconds()))} {'later' if usual.days >= 0 else 'earlier'}",
            )
        else:
            rows, how = int((shifts.abs() > FAR_SHIFT).sum()), f"by over {FAR_SHIFT.days} days"
        if rows >= FEWEST and 2 * rows > len(pairs):
            words = f"lot.{column} has moved {how} in {rows:,} of {len(pairs):,} rows"
            yield Doubt(f"{column} moved", rows / len(pairs), words)


def _unplannable(old: Snapshot, plan: Plan, new: Snapshot, after: pd.DataFrame) -> Iterator[Doubt]:
    """Yield a doubt if the data suddenly keep most lots from being planned. A breakdown never does that."""
    if len(after) < FEWEST:
        return
    stuck = _faults(new, after)
    if 2 * len(stuck) <= len(after):
        return
    known = _faults(old, _open(old))
    fresh = [fault for lot_id, fault in stuck.items() if lot_id not in known]
    if _too_many(len(fresh), len(after), FEWEST) and len(plan.forecasts) > len(plan.lots("unplanned")):
        words = f"{len(stuck):,} of the week's {len(after):,} lots cannot be planned, such as {fresh[0]}"
        yield Doubt("lot unplanned", len(stuck) / len(after), words)


def _faults(snapshot: Snapshot, lots: pd.DataFrame) -> dict[str, str]:
    """By id, those of the lots that no machine could make even if all were up, with the id and the reason."""
    times = snapshot.process_time[snapshot.process_time["product"].isin(lots["product"])]
    narrowed = replace(snapshot, lot=lots, process_time=times, learned_times=())
    machines: Collection[str] = set(snapshot.machine["machine_id"].dropna())
    made = set(checks.process_times(narrowed, machines, [])["product"])
    return {
        lot.id: f"{lot.id}: {lot.fault or f'no machine has a job time for {lot.product}'}"
        for lot in live_lots(narrowed, 0, []).values()
        if lot.fault or lot.product not in made
    }
