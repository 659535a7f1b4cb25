"""Process times that are each for a number of jobs, which another column gives: 50 minutes per 100."""

import numpy as np

from sassched.files.heading_lines import HeadingLines
from sassched.files.names import Headings
from sassched.files.numbers import number_readings, without_pieces
from sassched.files.part import Part, Share, texts_down
from sassched.files.remarks import Remarks
from sassched.files.sheet import EMPTY, Cell, Indices, Sheet, quoted
from sassched.shop.inputs.cell_rules import plain
from sassched.shop.inputs.headings import PER
from sassched.shop.inputs.units import MINUTES, Unit, heads_base_quantities, says_how_many

_MAY_DIVIDE = {"cavities", "cavity", "cav", "nester", "kavitäten", "partspercycle", "pcspercycle", "캐비티"}


def base_place(sheet: Sheet, rows: Indices, lines: HeadingLines, headings: Headings) -> int | None:
    """The place of a list's base quantities: as mapped, or by its heading if it holds a number."""
    if headings.table != "process_time":
        return None
    if mapped := headings.mapped(lines.texts, PER):
        return mapped[0]
    for at, text in lines.texts.items():
        named = not headings.meaning(text) and heads_base_quantities(text)
        if named and any(cell[0].isdigit() for cell in texts_down(sheet, rows, at)):
            return at
    return None


def for_one_job(part: Part, at: int, lines: HeadingLines, headings: Headings, remarks: Remarks) -> Part:
    """The part, already in its units, with each time divided by its row's base quantity, from `at`."""
    sheet, (rows, places), heading = part.sheet, part.cells["minutes"], lines.texts[at]
    if texts_down(sheet, rows, at) <= {"1"}:
        return part
    times = sheet.codes[rows, places]
    units = {code: own for code, own in part.additions.items() if isinstance(own, Unit)}
    meaning = headings.meaning(part.headings["minutes"])
    stated = "" if meaning and meaning.unit else part.headings["minutes"]
    if any(says_how_many(stated, unit) for unit in {None, *units.values()}):
        doubt = f"{quoted(heading)} is ignored, since the unit of the times says how many jobs they are for"
        remarks.warn(sheet.place(lines.top, at), doubt)
        return part

    pairs, which = np.unique(np.column_stack([times, sheet.codes[rows, at]]), axis=0, return_inverse=True)
    which = which.reshape(-1)
    jobs = {code: _jobs(sheet.values[code]) for code in np.unique(pairs[:, 1]).tolist()}
    shares = [
        Share(units.get(time, MINUTES), jobs[base]) if jobs[base] else None for time, base in pairs.tolist()
    ]
    faulty = np.array([share is None for share in shares])[which] & (times != EMPTY)
    remarks.cell_faults(
        sheet,
        rows[faulty],
        np.full_like(rows[faulty], at),
        lambda row, _: (
            f"{heading}: {quoted(sheet.cell(row, at))} is not the number of jobs that the time is for"
        ),
    )
    text = f'each time is divided by {quoted(heading)}. If it is for one job, map that to "ignore"'
    remarks.note(sheet.place(column=at), text)
    return part.with_additions("minutes", shares, which)


def warn_of_cavities(part: Part, lines: HeadingLines, headings: Headings, remarks: Remarks) -> None:
    """Warn of an ignored column of pieces per cycle. A plant's job may be a cycle or a piece."""
    for at, text in lines.texts.items():
        if plain(text) in _MAY_DIVIDE and not headings.meaning(text):
            advice = f'If each time is for that many jobs, map it to "{PER}"'
            remarks.warn(part.sheet.place(lines.top, at), f"{quoted(text)} is ignored. {advice}")


def _jobs(cell: Cell) -> dict[str, float]:
    try:
        return {mark: jobs for mark, jobs in number_readings(without_pieces(cell)).items() if jobs > 0}
    except ValueError:
        return {}
