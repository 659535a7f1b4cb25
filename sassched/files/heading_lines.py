"""Finding a list's headings, which may take two lines and be followed by a line of units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from sassched.files.names import Headings
from sassched.files.part import HEADING_ROWS, filled_rows
from sassched.files.sheet import Sheet
from sassched.files.tables import NEEDED
from sassched.files.vocabulary import likely_column
from sassched.shop.inputs.headings import clock_stem, date_stem, time_column
from sassched.shop.inputs.snapshot import COLUMNS
from sassched.shop.inputs.units import counts_pieces, heads_base_quantities, heads_times, unit_named

_UNIT = re.compile(r"[-=+_: ]+|\(.*\)|\[.*]|min(ute)?s?|pcs|ea|(?i:hh:mm(:ss)?)")
_DATE_FORM = re.compile(r"(?i)[(\[]?((?:[dmyjt]{2,4}[-./]){2}[dmyjt]{2,4}(?: hh:mm(?::ss)?)?)[)\]]?")
_FIGURE = re.compile(r"[-+]?\d[\d\W]*")


@dataclass(frozen=True)
class HeadingLines:
    """A list's headings by place, joined from the rows `top` to `bottom`, and the row of units under them."""

    top: int
    bottom: int
    texts: dict[int, str]
    units: int | None = None


def find_headings(sheet: Sheet, headings: Headings) -> HeadingLines:
    """The row with most of the table's headings, joined with the next or previous if that reads better."""
    rows = {int(row): sheet.texts(row) for row in filled_rows(sheet)[: HEADING_ROWS + 2]}
    top = bottom = _likeliest(dict(list(rows.items())[:HEADING_ROWS]), headings)
    texts = own = rows[top]
    above, below = rows.get(top - 1, {}), rows.get(top + 1, {})
    if _is_words(below) and below != own and not _is_units(below, own, headings):
        joined = _joined(own, below, headings)
        adds = _known(joined, headings) > _known(own, headings) or any(
            _is_about_times(joined[at], headings.table)
            for at in below
            if joined[at] == _both(own.get(at, ""), below[at]) != below[at]
        )
        if _is_second_line(own, below, adds, headings):
            texts, bottom = joined, top + 1
    if top == bottom and _is_words(above):
        joined = _joined(above, own, headings)
        title = len(above) == 1 and min(above) <= min(own) and not lacking(own, headings)
        if not title and _known(joined, headings) > _known(own, headings):
            texts, top = joined, top - 1
    after = next((row for row in rows if row > bottom), None)
    if after is not None and _is_units(rows[after], texts, headings):
        with_units = {at: f"{text} {rows[after].get(at, '')}".strip() for at, text in texts.items()}
        known = {at: text for at, text in with_units.items() if headings.meaning(text)}
        texts = {at: text if headings.meaning(text) else known.get(at, text) for at, text in texts.items()}
        for at in texts.keys() & rows[after].keys():
            if (form := _DATE_FORM.fullmatch(rows[after][at])) and (column := headings.column(texts[at])):
                hinted = f"{texts[at]} ({form[1]})"
                texts[at] = hinted if headings.column(hinted) == column else texts[at]
        return HeadingLines(top, bottom, texts, after)
    return HeadingLines(top, bottom, texts)


def as_two_lines(sheet: Sheet, lines: HeadingLines) -> dict[int, str]:
    """The headings to propose a mapping for: those of two lines, if figures only start under the second."""
    if lines.top < lines.bottom or lines.units:
        return lines.texts
    for top in range(max(lines.top - 1, 0), min(lines.top + 1, len(sheet.codes) - 2)):
        upper, lower, data = (sheet.texts(top + step) for step in range(3))
        if (
            len(upper) > max(1, len(lower) / 2)
            and _is_words(upper)
            and _is_words(lower)
            and _has_figures(data)
        ):
            return {at: _both(upper.get(at, ""), lower.get(at, "")) for at in sorted(upper | lower)}
    return lines.texts


def lacking(texts: Mapping[int, str], headings: Headings) -> list[str]:
    """The columns that every file of the table needs, and that have no heading among these."""
    places = headings.places(texts)
    return [column for column in NEEDED[headings.table] if column not in places]


def _likeliest(rows: dict[int, dict[int, str]], headings: Headings) -> int:
    """The first row with most of the table's headings, or else the first of the widest."""
    found = {row: len(headings.places(texts)) for row, texts in rows.items()}
    best = max(rows, key=lambda row: (found[row], len(rows[row]) > 1 if found[row] else len(rows[row])))
    if found[best] <= 1 and _has_figures(rows[best]) and lacking(rows[best], headings):
        # It is a row of data, with a word such as MIN in it or with more cells than the headings.
        wide = (row for row in rows if row < best and len(rows[row]) >= max(len(rows[best]) - 1, 2))
        return next((row for row in wide if not _has_figures(rows[row])), best)
    return best


def _joined(upper: Mapping[int, str], lower: Mapping[int, str], headings: Headings) -> dict[int, str]:
    """Each column's heading from two lines. An upper cell also spans the empty ones to its right."""
    texts, spanning = {}, ""
    for at in sorted({*upper, *lower}):
        over, under = upper.get(at, ""), lower.get(at, "")
        spanning = over or spanning
        choices = [_both(over, under), over + under, under, over, _both(spanning, under)]
        if not over and clock_stem(under) == "":  # the Time of Start, and not a length of time
            choices.insert(0, _both(spanning, under))
        texts[at] = next((text for text in choices if text and headings.meaning(text)), choices[0])
    return texts


def _both(over: str, under: str) -> str:
    return over if over == under else f"{over} {under}".strip()


def _is_second_line(
    upper: Mapping[int, str], lower: Mapping[int, str], adds: bool, headings: Headings
) -> bool:
    """Whether a row of words is more of the headings. With `adds`, it makes more of them known."""
    known = {at: column for at in lower if (column := headings.column(upper.get(at, "")))}

    def continues(at: int) -> bool:
        """Whether the cell is the rest of its heading, as ID is of Lot, or a translation of it."""
        text, column = lower[at], known[at]
        if headings.meaning(_both(upper[at], text)) or headings.column(text) == column:
            return True
        if COLUMNS[headings.table][column] in ("instant", "time") and "" in (
            clock_stem(text),
            date_stem(text),
        ):
            return True
        return len(lower) > 1 and likely_column(text, headings.table) == column

    if adds and lacking(upper, headings):
        return True
    return all(map(continues, known)) and (adds or bool(known))


def _known(texts: Mapping[int, str], headings: Headings) -> int:
    return len(headings.places(texts))


def _is_about_times(heading: str, table: str) -> bool:
    return heads_times(heading, table) or heads_base_quantities(heading)


def _has_figures(texts: Mapping[int, str]) -> bool:
    return any(map(_FIGURE.fullmatch, texts.values()))


def _is_words(texts: Mapping[int, str]) -> bool:
    """Whether the row could be a line of headings: it has no digit, except in brackets."""
    return bool(texts) and not any(re.search(r"\d", re.sub(r"[(\[].*", "", text)) for text in texts.values())


def _is_units(row: Mapping[int, str], texts: Mapping[int, str], headings: Headings) -> bool:
    """Whether the row holds only units or dashes. A bare unit such as h counts only under the times."""

    def fits(at: int, text: str) -> bool:
        heading = texts.get(at, "")
        column = headings.column(heading)
        if (
            _UNIT.fullmatch(text)
            or _DATE_FORM.fullmatch(text)
            or (column in ("quantity", "quantity_done") and counts_pieces(text))
        ):
            return True
        times = column == time_column(headings.table) if column else heads_times(heading, headings.table)
        try:
            return times and unit_named(text) is not None
        except ValueError:
            return True

    return all(fits(at, text) for at, text in row.items())
