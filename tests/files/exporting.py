"""Random input tables, and the files that an ERP, an MES or a spreadsheet might make of them."""

import csv
import html
import io
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from sassched.shop.inputs.snapshot import COLUMNS, KEYS, REQUIRED
from tests.files.saving import html_table, mhtml, workbook

NAMES = {
    "utf-8": ["Gear 7", "Öse", "웨이퍼", "007", 'Disc 12"', "A,B", "x;y", "<b>"],
    "utf-8-sig": ["Gear", "齿轮", "1E5", "O'Neil", "Max"],
    "utf-16": ["Gear", "齿轮", "Écrou", "42"],
    "cp1252": ["Gehäuse", "Führung", "Stößel", "Träger"],
    "cp949": ["웨이퍼", "기판", "렌즈", "모듈"],
    "gbk": ["齿轮", "外壳", "轴承", "晶圆"],
    "big5": ["齒輪", "外殼", "軸承", "晶圓"],
    "cp932": ["ウエハ", "ねじ", "ケース", "歯車"],
    "cp1251": ["Корпус", "Шестерня", "Втулка", "Крышка"],
}
HEADINGS = {
    "machine_id": ["Machine", "Equipment ID"],
    "lot_id": ["Lot", "Lot number"],
    "product": ["Product code"],
    "quantity": ["Qty", "Order quantity", "Qty (pcs)"],
    "due_at": ["Due", "Due date"],
    "from_product": ["From", "Previous product"],
    "to_product": ["To", "Next product"],
    "weekday": ["Day"],
}
STEMS = {"due_at": "Due", "release_at": "Release", "starts_at": "Start", "started_at": "Start"}
STEMS |= {"ends_at": "End", "ended_at": "End"}
STATUSES = {
    "open": ["Released", "in Arbeit", "REL PRT"],
    "hold": ["On hold", "Z9"],
    "done": ["COMPLETED", "TECO"],
    "cancelled": ["Canceled"],
    "up": ["Running", "Idle"],
    "down": ["Breakdown"],
}
DATES = ["%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%y", "%B %d, %Y", "%a %d %b %Y"]
CLOCKS = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%I.%M.%S.000000 %p"]
# Each with the number that it makes of a job's seconds.
UNITS = {"s": lambda s: s, "sec": lambda s: s, "min": lambda s: s / 60, "h": lambda s: s / 3600}
RATES = {"pcs/h": lambda s: 3600 / s, "min/100": lambda s: s / 0.6}
SECONDS = [9, 18, 36, 45, 90, 180, 450, 900, 1800, 4500]  # short decimals in every unit
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def clean_rows(random, table, names, zone):
    """A few rows with distinct keys. Instants are in plant time, and times in minutes."""
    columns = [
        column
        for column in COLUMNS[table]
        if column in KEYS[table] + REQUIRED[table] or random.random() < 0.5
    ]
    if table in ("downtime", "shift", "overtime", "setup_time") and random.random() < 0.3:
        columns.remove("machine_id")
    machines = random.choice([["S1", "S2", "S3"], ["4100", "4200", "0043"], ["Saw A", "Press-2", "CNC 03"]])

    def value(column, start):
        kind = COLUMNS[table][column]
        if column not in KEYS[table] + REQUIRED[table] and random.random() < 0.2:
            return None
        if kind == "instant":
            return start + timedelta(minutes=random.choice([30, 480, 1050]) * column.startswith("end"))
        if column == "status":
            return random.choice(list(STATUSES)[:4] if table == "lot" else ["up", "down"])
        if column.endswith("minutes"):
            return random.choice(SECONDS) / 60
        choices = {
            "machine_id": machines,
            "lot_id": [f"W{random.randrange(99)}", f"{random.randrange(10**6):07}"],
            "weekday": range(1, 8),
            "weight": [1, 2.5, 0.125, 10],
            "reason": ["blade change", 'wafer 12"', "ask QA; then, go"],
            "unbroken": [True, False],
        }
        by_kind = {"whole": [1, 8, 25, 1250, 48000], "time": range(1800, 86400, 1800), "text": names}
        return random.choice(choices.get(column) or by_kind[kind])

    rows = {}
    for _ in range(random.randint(1, 7)):
        start = datetime(
            2027, random.randint(4, 9), random.randint(1, 28), random.randrange(24), 15, tzinfo=zone
        )
        row = {column: value(column, start) for column in columns}
        rows[tuple(row.get(key) for key in KEYS[table])] = row
    return list(rows.values())


@dataclass
class Export:
    """One random way to write a table. `options` are the settings that the plant has made for it."""

    random: object
    table: str
    options: dict = field(default_factory=dict)

    def __post_init__(self):
        pick = self.random.choice
        self.form = pick(["csv", "csv", "csv", "bars", "ruler", "html", "mhtml", "xlsx", "xlsx"])
        self.encoding = pick(["utf-8"] * 4 + list(NAMES))
        self.zone = ZoneInfo(pick(["UTC", "Europe/Berlin", "Asia/Seoul", "America/Chicago"]))
        self.typed = self.form == "xlsx" and self.sometimes(0.7)
        self.mark, self.grouped = pick(".,"), self.sometimes()
        self.date = pick(DATES + ["%Y年%m月%d日"] * self.encoding.startswith(("utf", "gbk", "big5", "cp932")))
        self.clock = pick(CLOCKS)
        self.options = {"zone": self.zone.key, "values": {"lot": {"status": {"Z9": "hold"}}}, "headings": {}}
        if self.sometimes():
            self.options |= {
                "decimal_mark": self.mark,
                "date_order": "mdy" if self.date == "%m/%d/%Y" else "dmy",
            }
        if self.sometimes() and not self.encoding.startswith("utf"):
            self.options["encoding"] = self.encoding

    def sometimes(self, share=0.3):
        return self.random.random() < share

    def number(self, value):
        if self.typed:
            return value
        text = f"{round(value, 8):{',' * self.grouped}.10g}"
        return text if self.mark == "." else text.translate(str.maketrans(".,", ",."))

    def cell(self, column, value):
        kind = COLUMNS[self.table][column]
        if value is None:
            return ""
        if kind == "instant":
            return value.replace(tzinfo=None) if self.typed else value.strftime(f"{self.date} {self.clock}")
        if kind == "time":
            return self.time_of_day(time(value // 3600, value // 60 % 60))
        if column == "weekday":
            return self.random.choice([str(value), DAYS[value - 1]])
        if column == "status":
            return self.random.choice([value, *STATUSES[value]])
        if kind == "boolean":
            return self.random.choice(["yes", "TRUE", "X"] if value else ["no", "FALSCH", "0"])
        return value if kind == "text" else self.number(value)

    def time_of_day(self, value):
        return value if self.typed else value.strftime(self.clock)

    def heading(self, column):
        if self.sometimes(0.1):
            own = f"FLD_{chr(65 + list(COLUMNS[self.table]).index(column))}"
            self.options["headings"].setdefault(self.table, {})[own] = column
            return own
        return self.random.choice([column, column.upper().replace("_", " "), *HEADINGS.get(column, ())])

    def units(self):
        return UNITS | (RATES if self.table == "process_time" else {})

    def times(self, minutes):
        """The columns that give these minutes, by heading."""
        units, pick = self.units(), self.random.choice
        word = "Cycle time" if self.table == "process_time" else "Setup time"
        own = [pick(list(units)) for _ in minutes]
        match pick(["plain", "heading", "column", "clock", "base"]):
            case "heading":
                word = "Output" if own[0] == "pcs/h" else word
                return {f"{word} ({own[0]})": [self.number(units[own[0]](60 * each)) for each in minutes]}
            case "column":
                numbers = [
                    self.number(units[unit](60 * each)) for unit, each in zip(own, minutes, strict=True)
                ]
                return {word: numbers, pick(["Unit", "UoM"]): [unit.upper() for unit in own]}
            case "clock":
                return {word: [str(timedelta(seconds=round(60 * each))) for each in minutes]}
            case "base" if self.table == "process_time":
                bases = [pick([1, 100, 1000]) for _ in minutes]
                numbers = [self.number(base * each) for base, each in zip(bases, minutes, strict=True)]
                return {"minutes": numbers, "Base qty": list(map(self.number, bases))}
        return {"minutes": list(map(self.number, minutes))}

    def as_list(self, rows):
        groups, split = [], self.sometimes()
        for column in rows[0]:
            values = [row[column] for row in rows]
            if column == "minutes":
                groups.append(self.times(values))
            elif split and column in STEMS:
                dates = [own and (own.date() if self.typed else own.strftime(self.date)) for own in values]
                clocks = [own and self.time_of_day(own.time()) for own in values]
                groups.append({f"{STEMS[column]} date": dates, f"{STEMS[column]} time": clocks})
            else:
                groups.append({self.heading(column): [self.cell(column, value) for value in values]})
        if self.sometimes():
            groups.append(
                {"Remark": [self.random.choice(["", "rush", '"ask QA', 'wafer 12"']) for _ in rows]}
            )
        if self.sometimes():
            self.random.shuffle(groups)
        columns = {heading: cells for group in groups for heading, cells in group.items()}
        head = [list(columns)]
        if self.sometimes(0.2) and len(columns) > 2 and any(" " in heading for heading in columns):
            head = [list(line) for line in zip(*(own.partition(" ")[::2] for own in columns), strict=True)]
        body = [
            ["" if cell is None else cell for cell in line] for line in zip(*columns.values(), strict=True)
        ]
        if self.sometimes() and len(columns) > 2:
            body.append([self.random.choice(["Total", "Summe"]), *[""] * (len(columns) - 2), self.number(77)])
        return head, body

    def as_grid(self, rows):
        down, across = ("product", "machine_id") if self.table == "process_time" else KEYS[self.table][1:]
        unit = self.random.choice(list(self.units()))
        numbers = {(row[down], row[across]): self.units()[unit](60 * row["minutes"]) for row in rows}
        labels, none = sorted({label for _, label in numbers}), self.random.choice(["", "-"])
        total = ["Grand Total"] * self.sometimes()
        body = [
            [name, *(self.number(numbers[name, own]) if (name, own) in numbers else none for own in labels)]
            + [self.number(77)] * len(total)
            for name in sorted({name for name, _ in numbers}) + total
        ]
        corner = self.random.choice(["Product", "Product \\ Machine"]) if down == "product" else "From \\ To"
        return [[f"{corner} ({unit})", *labels, *total]], body

    def write(self, folder, rows):
        gridded = self.table == "process_time" or (self.table == "setup_time" and "machine_id" not in rows[0])
        head, body = self.as_grid(rows) if gridded and self.sometimes() else self.as_list(rows)
        title = ["Plant 1000 export, page 1"] * self.sometimes(0.2 * (len(head[0]) > 1))
        if self.form == "xlsx":
            return workbook(folder / f"{self.table}.xlsx", {"Sheet1": [title, *head, *body]})
        if self.form.endswith("html"):
            page = html_table(*(map(html.escape, line) for line in [*head, *body]))
            text = f"<html><body><p>{''.join(title)}</p>{page}</body></html>"
            if self.form == "mhtml":
                text = mhtml(text, "utf-8", self.random.choice(["base64", "quoted-printable"]))
        else:
            lines = self.delimited(head + body) if self.form == "csv" else self.printed(head, body)
            text = self.random.choice(["\n", "\r\n"]).join([*title, *lines, ""])
        path = folder / f"{self.table}.{'xls' if self.form.endswith('html') else 'csv'}"
        path.write_bytes(text.encode("ascii" if self.form == "mhtml" else self.encoding))
        return path

    def delimited(self, lines):
        delimiter = self.random.choice(";\t|" + ",," * (self.mark == "." and len(lines[0]) > 1))
        if self.sometimes() and not any(delimiter in cell for line in lines for cell in line):
            return [delimiter.join(line) for line in lines]  # with no care for quotation marks
        stream, quoting = io.StringIO(), self.random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        quoting = quoting if len(lines[0]) > 1 else csv.QUOTE_ALL
        csv.writer(stream, delimiter=delimiter, quoting=quoting).writerows(lines)
        return stream.getvalue().splitlines()

    def printed(self, head, body):
        widths = [max(3, *map(len, column)) for column in zip(*head, *body, strict=True)]

        def line(cells):
            padded = [cell.ljust(width) for cell, width in zip(cells, widths, strict=True)]
            return f"|{'|'.join(padded)}|" if self.form == "bars" else "  ".join(padded)

        rule = line(["-" * width for width in widths]).replace("|", "-")
        pages = [body[:2], body[2:]] if self.sometimes() else [body]
        top = [rule] * (self.form == "bars") + [*map(line, head), rule]
        return [own for page in pages for own in (*top, *map(line, page))]


def as_read(table, rows):
    """The rows as `saving.rows` gives them."""

    def cell(value):
        return f"{value.astimezone(UTC):%Y-%m-%d %H:%M}" if isinstance(value, datetime) else value

    columns = [column for column in COLUMNS[table] if column in rows[0] or column in KEYS[table]]
    return [tuple(cell(row.get(column)) for column in columns) for row in rows]
