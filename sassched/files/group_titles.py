"""Rows that hold nothing but the title of the rows under them, as grouped reports have."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise

import numpy as np

from sassched.files.all_machines import has_ids
from sassched.files.part import TOTAL, Part, filled_rows, texts_down
from sassched.files.remarks import Remarks
from sassched.files.sheet import Indices, Sheet, quoted
from sassched.files.vocabulary import is_machine_word
from sassched.shop.inputs.cell_rules import plain, wildcard_columns
from sassched.shop.inputs.headings import time_column
from sassched.shop.inputs.snapshot import DEFAULTS, REQUIRED
from sassched.shop.inputs.statuses import known_statuses
from sassched.shop.inputs.units import MINUTES, unit_in

_TITLE = re.compile(r"[^:]*[^\W\d] ?[:：]( .*)?|[-=*#>]{2,} ?\w.* ?[-=*#<]{2,}|[#>■▶●]+ .+")
_LABELLED = re.compile(r"(?=\b([^\W\d]+(?: [^\W\d]+)?)\.?( ?[:：#] ?| )(\S+))")
_EVERY = re.compile(r"(?i)\*|all|alle|any|전체|全部")
_MOST_LOOKED_AT = 200  # rows around a table that may name its machine


def without_group_titles(
    sheet: Sheet, rows: Indices, table: str, places: Mapping[str, int], remarks: Remarks
) -> Indices:
    """The rows without the titles of their groups. One that may say what its rows do not is a fault.

    A title is written as one ("Customer: Acme"), or repeats a cell of each of its rows, or is unlike the
    cells of its column in a list that starts with a title. Any other lone cell is a row that lacks the rest.
    """
    lone = np.count_nonzero(sheet.codes[rows], axis=1) == 1
    records = ~lone & sheet.codes[np.ix_(rows, np.fromiter(places.values(), np.intp))].any(axis=1)
    full = rows[records]
    if not len(full) or len(places) < 2 or not len(above := np.flatnonzero(lone & (rows < full[-1]))):
        return rows
    shapes = {column: set(map(_shape, texts_down(sheet, full, column))) for column in places.values()}
    titles, refused = [], []
    for at, end in zip(above.tolist(), [*above[1:].tolist(), len(rows)], strict=True):
        row, group = int(rows[at]), rows[at + 1 : end][records[at + 1 : end]]
        ((column, text),) = sheet.texts(row).items()
        known = column in shapes
        if not isinstance(sheet.cell(row, column), str) or TOTAL.fullmatch(text):
            continue
        if not known and column > min(shapes):
            continue  # the rest of a remark
        repeated = len(group) > 0 and bool((sheet.codes[group] == sheet.codes[row, column]).all(axis=0).any())
        unlike = known and _shape(text) not in shapes[column]
        if known and not (unlike and _TITLE.fullmatch(text)):
            if all(places.get(own, column) == column for own in REQUIRED[table]):
                continue  # an id may stand alone
            if not (repeated or (lone[0] and unlike and (len(above) > 1 or " " in text))):
                advice = "Fill in the row or, if it is the title of a group, delete it"
                remarks.fault(sheet, f"the row has nothing but {quoted(text)}. {advice}", row, column)
                refused.append(row)
                continue
        widens = not repeated and (known or has_ids([text], ""))
        if lacking := _may_give(text, sheet, group, table, places, widens=widens):
            doubt = f"{quoted(text)} may give the {lacking} of the rows under it"
            if known:
                remarks.fault(
                    sheet, f"{doubt}. Give each row its own in a column, and delete the titles", row
                )
            else:
                remarks.warn(sheet.place(row), f"{doubt}, but is not read. Give each row its own in a column")
        titles.append(row)
    remarks.skipped(sheet, titles, "as the title of a group")
    return rows[~np.isin(rows, titles + refused)]


def check_machine_in_titles(part: Part, remarks: Remarks) -> None:
    """For rows that hold for every machine: warn of a title such as "Machine: S1", and refuse several."""
    sheet = part.sheet
    others = np.setdiff1d(filled_rows(sheet), part.anchors()[0])[:_MOST_LOOKED_AT].tolist()
    named: dict[str, tuple[int, str]] = {}
    for row in others:
        if len(texts := sheet.texts(row)) <= 2 or any(own.endswith(":") for own in texts.values()):
            title = " ".join(texts.values())[:200]
            for label, gap, name in _LABELLED.findall(title):
                if (
                    is_machine_word(label)
                    and (re.search(r"\d", name) or gap.strip())
                    and not _EVERY.fullmatch(name)
                ):
                    named.setdefault(name, (row, title))
    for row, title in list(named.values())[:1]:
        text = (
            f"{quoted(title)} may name the machine, but with no column for it the rows hold for every machine"
        )
        first, last = part.anchors()[0].min(), part.anchors()[0].max()
        titles = {own for own, _ in named.values() if own < last}
        if len(titles) > 1 and max(titles) > first:
            remarks.fault(sheet, f"{text}. Add a column headed machine", row)
        else:
            remarks.warn(sheet.place(row), f"{text}. If they should not, add a column headed machine")


def _shape(text: str) -> str:
    """The text with a for each run of letters, and 9 for each of digits."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text))


def _may_give(
    title: str, sheet: Sheet, group: Indices, table: str, places: Mapping[str, int], *, widens: bool
) -> str | None:
    """What the title may say that its rows do not. With `widens`, that may be their machine or product."""
    lacking = [
        column
        for column in sorted({*wildcard_columns(table), *DEFAULTS.get(table, {})}, reverse=True)
        if column not in places or not sheet.codes[group, places[column]].all()
    ]
    if "status" in lacking:
        words = re.findall(r"\w+", title)
        said = {plain(own) for own in (*words, *map("".join, pairwise(words)))}
        if any(
            plain(word) in said for word, own in known_statuses(table) if own != DEFAULTS[table]["status"]
        ):
            return "status"
    if widens and (open_ended := wildcard_columns(table).intersection(lacking)):
        return "machine" if "machine_id" in open_ended else "product"
    with suppress(ValueError):
        if time_column(table) and unit_in(title) not in (None, MINUTES):
            return "unit"
    return None
