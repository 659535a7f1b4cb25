"""The units of a grid's times: from its corner, name or title, its labels, or a row or column of units."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from sassched.files.part import Part, filled_rows, texts_down
from sassched.files.remarks import Remarks
from sassched.files.sheet import Indices, Sheet, quoted
from sassched.files.time_units import Stated, agreed, in_row_units, names_a_unit, stated_around, stated_in
from sassched.shop.inputs.units import MINUTES, heads_units, without_unit


def row_of_units(sheet: Sheet, top: int, down: Collection[int], labels: Collection[int]) -> int | None:
    """The row under the labels, if it has units and no product. `down` are the columns of the products."""
    filled = filled_rows(sheet)
    for row in filled[filled > top][:1].tolist():
        texts = sheet.texts(row)
        units = [text for at, text in texts.items() if at in labels and text.strip("-–")]
        own = [
            text for at, text in texts.items() if at in down and text.strip("-–") and not heads_units(text)
        ]
        if (units or own) and all(text[0] in "([" for text in own) and all(map(names_a_unit, units or own)):
            return int(row)
    return None


def column_of_units(sheet: Sheet, rows: Indices, labels: Mapping[int, str]) -> int | None:
    """The column headed Unit that has units of time, if other labels show that the sheet is no list."""
    headed = (at for at, text in labels.items() if heads_units(text))
    coded = sum(bool(re.search(r"\d", text)) for text in labels.values()) > 1
    return next((at for at in headed if coded and any(map(names_a_unit, texts_down(sheet, rows, at)))), None)


def in_grid_units(
    part: Part,
    top: int,
    down: Collection[int],
    labels: Mapping[int, str],
    units_row: int | None,
    units_at: int | None,
    of_name: Sequence[Stated],
    remarks: Remarks,
) -> Part:
    """The grid in the unit of its corner, name or title. A label such as "M1 (sec)" has its own."""
    sheet, columns = part.sheet, part.cells["minutes"][1]
    below = {} if units_row is None else sheet.texts(units_row)
    below = {at: f"({text.strip('()[]')})" for at, text in below.items() if names_a_unit(text)}
    corners = [text for at, text in sheet.texts(top).items() if at in down and len(text) > 1]
    corners += [text for at, text in below.items() if at in down]
    stated = [*stated_in(corners, sheet, top, remarks), *of_name] or stated_around(sheet, top, remarks)
    own_units: dict[int, list[Stated]] = {}
    for at, label in labels.items():
        bracket = re.fullmatch(r"(.+?) ?([(\[]([^A-Z]|..+)[)\]])", label)
        if bracket and without_unit(label) != label:
            own_units[at] = stated_in([bracket[2]], sheet, top, remarks)
            sheet = replace(sheet, codes=sheet.codes.copy(), values=[*sheet.values, bracket[1]])
            sheet.codes[top, at] = len(sheet.values) - 1
        if at in below:
            under = stated_in([below[at]], sheet, units_row or top, remarks)
            own_units[at] = under + own_units.get(at, stated)
    if units_at is not None:
        if own_units:
            remarks.fault(
                sheet, "the grid has units for its rows and for its columns. Delete one", top, units_at
            )
        heading, first = sheet.texts(top)[units_at], stated[0] if stated else None
        return in_row_units(part, "minutes", units_at, heading, first, remarks)
    if not stated and any(own.unit != MINUTES for at in below for own in own_units.get(at, ())):
        for at in sorted(labels.keys() & {*np.unique(columns).tolist()} - own_units.keys()):
            remarks.fault(sheet, f"{quoted(labels[at])} has no unit, as others have. Write it", units_row, at)
    units = [agreed(stated, part, remarks)] * sheet.codes.shape[1]
    said = {own: agreed(own, part, remarks) for own in dict.fromkeys(map(tuple, own_units.values()))}
    for at, own in own_units.items():
        units[at] = said[tuple(own)]
    additions = [None if own == MINUTES else own for own in units]
    return replace(part, sheet=sheet).with_additions("minutes", additions, columns)
