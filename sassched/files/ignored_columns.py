"""Warnings of unknown columns that plainly change what their rows mean, and are ignored all the same."""

import re
from collections.abc import Collection, Mapping
from itertools import filterfalse
from typing import NamedTuple

from sassched.files.part import texts_down
from sassched.files.remarks import Remarks, listed
from sassched.files.sheet import Indices, Sheet, quoted
from sassched.shop.inputs.cell_rules import plain
from sassched.shop.inputs.units import counts_pieces, heads_units


class _Doubt(NamedTuple):
    """In these `tables`, a heading and a cell that give the warning, unless the list has `settled_by`."""

    tables: tuple[str, ...]
    heading: str
    cell: str
    warning: str
    settled_by: str = ""


_YES, _NO = "y|yes|x|true|-?1|ja", "n|no|false|0|nein"
_GONE = r"(is)?(deleted|deletionflag|cancell?ed|inactive|obsolete|löschkennzeichen)"
_IN_USE = r"(is)?(active|enabled|valid|aktiv)"
_PERIODS = ("downtime", "overtime", "shift")
_TIMES = ("process_time", "setup_time")
_ALL_READ = "so every row is read. Delete those that do not hold"
_AS_STATUS = 'so it changes no status. If it should, map it to "status", and its words under [values]'
_DOUBTS = (
    _Doubt(
        ("lot", "machine"),
        rf"{_GONE}|(is)?((on)?hold|blocked|closed|completed?|down)",
        _YES,
        _AS_STATUS,
        "status",
    ),
    _Doubt(("lot", "machine"), rf"{_IN_USE}|available|inservice", _NO, _AS_STATUS, "status"),
    _Doubt((*_PERIODS, *_TIMES), _GONE, _YES, _ALL_READ),
    _Doubt((*_PERIODS, *_TIMES), rf"{_IN_USE}|working(day)?", _NO, _ALL_READ),
    _Doubt((*_PERIODS, *_TIMES), "status|state", "cancell?ed|deleted|inactive|obsolete|rejected", _ALL_READ),
    _Doubt(
        ("lot",),
        "(open|remaining|balance|outstanding)(qty|quantity)|(qty|quantity)(open|remaining|left)|restmenge",
        r"\d.*",
        'so the whole quantity is to do. If only this much is, map it to "quantity"',
        "quantity_done",
    ),
    _Doubt(
        ("lot", "job_log", *_PERIODS),
        "timezone|tz|zeitzone",
        ".+",
        "so times without an offset are plant time",
    ),
    _Doubt(
        ("downtime", "overtime"),
        "repeats?|recurrence|recurring|frequency",
        "daily|weekly|monthly|yearly|annual(ly)?|every .+|y|yes",
        "so each row holds once. Write a row for each date",
    ),
    _Doubt(
        ("shift",),
        r"(lunch)?breaks?(min(utes)?|time|start)?|lunch|pause",
        r".*[1-9].*",
        "so the machines work through it. If they stop, write a shift before it and one after it",
    ),
)


def warn_of_ignored(
    sheet: Sheet,
    top: int,
    unknown: Mapping[int, str],
    rows: Indices,
    table: str,
    known: Collection[str],
    remarks: Remarks,
) -> None:
    """Warn of each such column among the `unknown` headings. `known` are the columns that the list has."""
    for at, heading in unknown.items():
        place, ignored = sheet.place(top, at), f"{quoted(heading)} is ignored"
        for doubt in _DOUBTS:
            fits = table in doubt.tables and doubt.settled_by not in known
            fits = fits and bool(re.fullmatch(doubt.heading, plain(heading)))
            if fits and any(re.fullmatch(doubt.cell, own.lower()) for own in texts_down(sheet, rows, at)):
                remarks.warn(place, f"{ignored}, {doubt.warning}")
        of_quantity = table == "lot" and "quantity" in known and heads_units(heading)
        if of_quantity and (units := sorted(filterfalse(counts_pieces, texts_down(sheet, rows, at)))):
            remarks.warn(place, f"{ignored}, so quantities in {listed(units, 3)} are read as jobs")
