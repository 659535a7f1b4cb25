"""Ids that differ between tables only by case or leading zeros, and so do not match."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import islice

import pandas as pd

from sassched.shop.inputs.cells import LISTED
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.snapshot import COLUMNS, Snapshot

Place = tuple[str, str]  # a table and one of its columns
Ids = Mapping[Place, Collection[str]]

# The columns that name the same things. The first of each that has an id decides its spelling.
RELATED: tuple[tuple[Place, ...], ...] = (
    tuple((name, "machine_id") for name, columns in COLUMNS.items() if "machine_id" in columns),
    (("lot", "lot_id"), ("pin", "lot_id"), ("machine", "current_lot_id")),
    (("tool", "tool_id"), ("product", "tool_id")),
    (
        ("process_time", "product"),
        ("lot", "product"),
        ("product", "product"),
        ("product", "family"),
        ("setup_time", "from_product"),
        ("setup_time", "to_product"),
        ("machine", "current_product"),
        ("machine", "next_product"),
        ("job_log", "product"),
    ),
)
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)|^0+(?=\w)")


def near_id_findings(snapshot: Snapshot) -> list[Finding]:
    """A warning for each id in the snapshot that just misses one of another table."""
    return [finding for finding, _ in near_ids(ids_in({name: getattr(snapshot, name) for name in COLUMNS}))]


def ids_in(frames: Mapping[str, pd.DataFrame]) -> dict[Place, set[str]]:
    """The distinct ids in each column of `RELATED` that the frames have."""
    return {
        (name, column): {text for text in frames[name][column].unique().tolist() if isinstance(text, str)}
        for places in RELATED
        for name, column in places
        if name in frames and column in frames[name]
    }


def near_ids(ids: Ids) -> Iterator[tuple[Finding, str]]:
    """A warning for each id that just misses another, with the table of that other. `LISTED` a column."""
    for places in RELATED:
        exact: set[str] = set()
        spellings: dict[str, tuple[str, str]] = {}
        present = [place for place in places if ids.get(place)]
        if all(set(ids[place]) <= set(ids[present[0]]) for place in present[1:]):
            continue
        for table, column in present:
            new = {name: _loosely(name) for name in sorted(set(ids[table, column]) - exact)}
            if column != "family":  # which may well be named like one of its products
                for name in islice((name for name in new if new[name] in spellings), LISTED):
                    other, home = spellings[new[name]]
                    message = f"'{name}' does not match '{other}' of {home}: {difference(name, other)}"
                    yield Finding("warning", table, name, column, message), home
            fresh = {name: key for name, key in new.items() if column == "family" or key not in spellings}
            exact |= fresh.keys()
            spellings = {key: (name, table) for name, key in fresh.items()} | spellings


def near_twins(new: Collection[str], stored: Collection[str]) -> list[tuple[str, str]]:
    """Each id of `new` that is not stored but just misses one that is, with that one."""
    unknown = sorted(set(new) - set(stored))
    spellings = {_loosely(name): name for name in set(stored) - set(new)} if unknown else {}
    return [(name, twin) for name in unknown if spellings and (twin := spellings.get(_loosely(name)))]


def difference(name: str, other: str) -> str:
    """How two ids differ that just miss each other."""
    own, theirs = name.strip(), other.strip()
    if own == theirs:
        return "they differ only by spaces"
    if own.casefold() == theirs.casefold():
        return "they differ only by case"
    same_case = _LEADING_ZEROS.sub("", own) == _LEADING_ZEROS.sub("", theirs)
    return f"they differ only by {'' if same_case else 'case and '}leading zeros"


def _loosely(name: str) -> str:
    return _LEADING_ZEROS.sub("", name.strip().casefold())
