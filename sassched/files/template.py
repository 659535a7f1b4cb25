"""An example workbook: a small dicing shop, for a planner to overwrite."""

from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from sassched.files.tables import READ_ME
from sassched.files.writing import DATE, TEXT, TIME, Book, Cell, new_book, width
from sassched.shop.inputs.snapshot import COLUMNS, STATUSES

_FORMATS = {"text": TEXT, "instant": DATE, "time": TIME}
_LAST_ROW = 9_999  # that has a drop-down
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

_READ_ME = """\
1. Replace the example rows with your own. Point at a heading to see what goes under it.
2. Run: sassched import FILE.xlsx --replace   (without --replace, rows of earlier imports stay)
3. Run: sassched check, and then: sassched replan
4. Run: sassched export --output plan.xlsx

lot: the orders. A lot is a number of identical jobs of one product, with one due date.
machine: the machines, and their state now.
process_time: minutes for one job. An empty cell means that the machine cannot make the product.
setup_time: minutes to change from the product on the left to the product on top. Either may be a family.
downtime: maintenance and holidays. It may have no rows.
shift: working hours. With no rows, the machines always work.
overtime: extra working hours on a date, on top of the shifts. It may have no rows.
pin: lots that may run only on certain machines, or must start at a firm time. It may have no rows.
product: families, batch sizes and other rules. A product without any needs no row.
tool: moulds, masks or fixtures that machines share, and how many there are. It may have no rows.
job_log: jobs as they really ran, from which job times are learned. It may have no rows.

Keep the sheets' names and headings. Add rows, and columns for more machines and products, freely.
Times are in {zone}. Two of the example's lots cannot be on time, to show what that looks like."""

_NOTES = {
    "lot": {
        "lot_id": "The lot's name. Required, and each only once.",
        "product": "As named in process_time. Required.",
        "quantity": "Its jobs, finished ones included. Required.",
        "quantity_done": "Its finished jobs. Empty: 0.",
        "due_at": "When its last job should end. A date alone means the end of that day. Required.",
        "release_at": "Its earliest start. Empty: at once.",
        "weight": "What a minute late costs, relative to other lots. Empty: 1.",
        "status": "Only open lots are planned. Empty: open.",
        "completed_at": "When it was really finished, if it is done.",
        "max_machines": "The most machines that it runs on. Empty: as its product says.",
    },
    "machine": {
        "machine_id": "The machine's name. Required, and each only once.",
        "status": "up or down. Empty: up.",
        "down_until": "When a machine that is down returns. Empty: it gets no work.",
        "current_product": "The product it is set up for, if any.",
        "current_lot_id": "The lot of the job it is running, if any.",
        "job_started_at": "When that job started.",
        "next_product": "The product that it is being set up for now, if any.",
        "setup_started_at": "When that setup started.",
    },
    "process_time": {"product": "Products down, machines across, and minutes for one job in the cells."},
    "setup_time": {
        "machine_id": "* means every machine. A machine's own row wins over that.",
        "from_product": "The product before the change. The products after it run across.",
    },
    "downtime": {
        "machine_id": "Empty: all machines.",
        "starts_at": "When work stops. Required.",
        "ends_at": "When work resumes. A date alone is the last day without work. Required.",
        "reason": "Why, in your own words.",
    },
    "shift": {
        "machine_id": "Empty: all machines that have no rows of their own.",
        "weekday": "The day on which the shift starts.",
        "start_time": "When it starts, such as 06:00.",
        "end_time": "When it ends. At or before the start means the next day.",
    },
    "overtime": {
        "machine_id": "Empty: all machines.",
        "starts_at": "When the extra work starts. Required.",
        "ends_at": "When it ends; a date alone is its last day. Downtime in between still holds. Required.",
    },
    "pin": {
        "lot_id": "The lot.",
        "machine_id": "A machine it may run on. One row for each.",
        "starts_at": "A firm start: it starts there and then, and runs through. Empty: any time.",
    },
    "product": {
        "product": "As named in process_time. Required, and each only once.",
        "family": "A name for setup_time. Within it there is no setup, unless a rule names both sides.",
        "min_batch": "The fewest jobs in a batch, unless it is all that is left of its lot. Empty: 1.",
        "batch_multiple": "Batches are multiples of this. One batch of a lot also takes the remainder.",
        "max_machines": "The most machines that one lot runs on. Empty: no limit.",
        "lot_setup_minutes": "The least setup before a batch that follows another lot. Empty: 0.",
        "unbroken": "yes if a job may not pause for the end of a shift or for downtime. Empty: no.",
        "tool_id": "The mould, mask or fixture that it needs, as named in tool. Empty: none.",
    },
    "tool": {
        "tool_id": "The tool's name. Required, and each only once.",
        "count": "How many there are. With 0, the lots that need it are not planned. Required.",
    },
    "job_log": {
        "machine_id": "The machine. Required, as is every cell here.",
        "product": "As named in process_time.",
        "quantity": "The jobs that ran one after another between the two times.",
        "started_at": "When the first of them started, after any setup.",
        "ended_at": "When the last of them ended. Time off shift and downtime are taken off.",
    },
}


def write_template(path: Path, now: datetime) -> None:
    """Write the example workbook, with dates around `now`, which is in plant time."""
    with new_book(path) as book:
        sheet = book.sheet(READ_ME)
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 110)
        book.write_row(sheet, 0, ["Your plant's data for sassched"], "title")
        for row, line in enumerate(_READ_ME.format(zone=now.tzinfo).splitlines(), 2):
            book.write_row(sheet, row, [line or None])
        for name, rows in _example(now).items():
            _write_sheet(book, name, rows)


def _example(now: datetime) -> dict[str, list[list[Cell]]]:
    """Each sheet's rows, headings first. One lot is overdue and one too large, whatever the day and hour."""

    def day(ahead: int, hour: int) -> datetime:
        return datetime.combine(now.date() + timedelta(days=ahead), time(hour))

    mems, led, sic = "MEMS", "LED", "SiC"
    friday = -3 - now.weekday()  # of last week
    shifts: list[list[Cell]] = [[None, weekday, time(6), time(22)] for weekday in _WEEKDAYS[:6]]
    return {
        "lot": [
            [*COLUMNS["lot"]],
            ["0101", mems, 25, 17, day(-1, 14), None, 1, "open"],
            ["0102", sic, 40, 0, day(1, 10), None, 3, "open"],
            ["0103", led, 25, 0, day(4, 14), None, 1, "open"],
            ["0104", mems, 25, 0, day(4, 22), None, 1, "open", None, 1],
            ["0105", led, 20, 0, day(5, 14), day(1, 14), 1, "open"],
            ["0106", sic, 12, 0, day(5, 22), None, 2, "open"],
            ["0107", mems, 20, 0, day(6, 22), None, 1, "open"],
            ["0108", led, 25, 0, day(6, 22), None, 1, "hold"],
        ],
        "machine": [
            [*COLUMNS["machine"]],
            ["SAW-1", "up", None, mems],
            ["SAW-2", "up", None, led],
            ["SAW-3", "up", None, sic],
        ],
        "process_time": [
            ["product", "SAW-1", "SAW-2", "SAW-3"],
            [mems, 42.5, 45, None],
            [led, 30, 32, 38],
            [sic, None, 90, 70],
        ],
        "setup_time": [
            ["machine_id", "from_product", mems, led, sic],
            ["*", mems, None, 10, 35],
            ["*", "Sapphire", 15, None, 35],
            ["*", sic, 40, 40, None],
            ["SAW-3", sic, None, 25, None],
        ],
        "downtime": [[*COLUMNS["downtime"]], ["SAW-1", day(2, 10), day(2, 13), "Spindle service"]],
        "shift": [[*COLUMNS["shift"]], *shifts],
        "overtime": [[*COLUMNS["overtime"]], ["SAW-3", day(3, 22), day(3, 23)]],
        "pin": [[*COLUMNS["pin"]], ["0107", "SAW-1"]],
        "product": [
            [*COLUMNS["product"]],
            [mems, None, 5, None, None, 10, "no"],
            [led, "Sapphire", None, 5, 2, None, "no", "CHUCK-4IN"],
            [sic, None, None, None, None, None, "yes"],
        ],
        "tool": [[*COLUMNS["tool"]], ["CHUCK-4IN", 2]],
        "job_log": [[*COLUMNS["job_log"]], ["SAW-1", led, 12, day(friday, 8), day(friday, 14)]],
    }


def _write_sheet(book: Book, name: str, rows: list[list[Cell]]) -> None:
    sheet = book.sheet(name)
    sheet.freeze_panes(1, 1)
    sheet.set_row(0, None, book.format(TEXT, "heading"))  # a machine added as 007 stays 007
    for number, row in enumerate(rows):
        book.write_row(sheet, number, row, "plain" if number else "heading")
    for index, heading in enumerate(map(str, rows[0])):
        numbers = _FORMATS.get(COLUMNS[name].get(heading, ""), "General")
        cells = [DATE if numbers == DATE else "", *(row[index] for row in rows if index < len(row))]
        sheet.set_column(index, index, max(12, width(cells)), book.format(numbers))
        if note := _NOTES[name].get(heading):
            sheet.write_comment(0, index, note, {"x_scale": 2})
        if heading in ("status", "weekday"):
            _offer(sheet, index, STATUSES.get(name, _WEEKDAYS))
        elif COLUMNS[name].get(heading) == "boolean":
            _offer(sheet, index, ("yes", "no"))


def _offer(sheet: Any, column: int, choices: tuple[str, ...]) -> None:
    sheet.data_validation(1, column, _LAST_ROW, column, {"validate": "list", "source": list(choices)})
