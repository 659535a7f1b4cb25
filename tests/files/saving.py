"""Files as people save them, and what is read from them."""

import re
import struct
import zipfile
from datetime import date, datetime, time, timedelta
from email.message import EmailMessage
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
import xlsxwriter

from sassched._errors import InputError
from sassched.files.options import FileOptions
from sassched.files.reading import read_files

FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "h:mm:ss", timedelta: "[h]:mm:ss"}


def read(*paths, zone="UTC", table=None, **options):
    return read_files(paths, FileOptions(ZoneInfo(zone), **options), table=table)


def rows(*paths, **options):
    """The rows of the only table, with None for missing cells and instants as text in UTC."""
    (frame,) = read(*paths, **options).tables.values()
    return [tuple(map(_plain, row)) for row in frame.itertuples(index=False)]


def notes(*paths, **options):
    return "\n".join(read(*paths, **options).notes)


def faults(*paths, **options):
    with pytest.raises(InputError) as caught:
        read(*paths, **options)
    return str(caught.value)


def _plain(cell):
    if pd.isna(cell):
        return None
    return f"{cell:%Y-%m-%d %H:%M:%S}".removesuffix(":00") if isinstance(cell, datetime) else cell


def text_file(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def workbook(path, sheets, then=None, **options):
    """A cell is a value, or a value and its number format. `then` may go on to change the workbook."""
    with xlsxwriter.Workbook(path, options) as book:
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(table):
                for column, cell in enumerate(cells):
                    value, code = cell if isinstance(cell, tuple) else (cell, FORMATS.get(type(cell)))
                    sheet.write(row, column, value, book.add_format({"num_format": code}) if code else None)
        if then:
            then(book)
    return path


def zipped(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def rewritten(path, old, new):
    """The workbook with a change in its XML."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in content for content in parts.values())
    return zipped(path, {name: content.replace(old, new) for name, content in parts.items()})


def ods(path, name, *table):
    """A cell is text, or its attributes and the text that it shows."""

    def cell(own):
        attributes, text = ('office:value-type="string"', own) if isinstance(own, str) else own
        return f"<table:table-cell {attributes}>{text and f'<text:p>{text}</text:p>'}</table:table-cell>"

    spaces = " ".join(
        f'xmlns:{own}="urn:oasis:names:tc:opendocument:xmlns:{own}:1.0"'
        for own in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in table)
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="{name}">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(path, {"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def xlsb(path, name, table):
    """`table` is by row number. A cell is text, a number, or the byte of an error."""

    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def cell(column, value):
        start = struct.pack("<II", column, 0)
        if isinstance(value, bytes):
            return record(3, start + value)
        return (
            record(6, start + wide(value))
            if isinstance(value, str)
            else record(5, start + struct.pack("<d", value))
        )

    cells = b"".join(
        record(0, struct.pack("<I", row) + bytes(13)) + b"".join(cell(*own) for own in enumerate(values))
        for row, values in table.items()
    )
    sheet = record(156, bytes(8) + wide("rId1") + wide(name))
    link = '<Relationship Id="rId1" Type="worksheet" Target="worksheets/sheet1.bin"/>'
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    root = f'<Relationship Id="rId1" Type="{office}/officeDocument" Target="xl/workbook.bin"/>'
    parts = {
        "_rels/.rels": f"<Relationships>{root}</Relationships>",
        "xl/workbook.bin": record(131)
        + record(143)
        + sheet
        + record(144)
        + record(157, bytes(26))
        + record(132),
        "xl/_rels/workbook.bin.rels": f"<Relationships>{link}</Relationships>".replace(
            '"worksheet"', f'"{office}/worksheet"'
        ),
        "xl/worksheets/sheet1.bin": record(129)
        + record(148, bytes(16))
        + record(145)
        + cells
        + record(146)
        + record(130),
    }
    return zipped(path, parts)


def saved(path, text):
    """Comma-separated lines as a text file or, by the suffix, as a workbook with typed cells."""
    if path.suffix != ".xlsx":
        return text_file(path, text)

    def typed(cell):
        for pattern, parse in (
            (r"[1-9]\d*(\.\d+)?", float),
            (r"\d{4}-\d\d-\d\d", date.fromisoformat),
            (r"([01]\d|2[0-3]):[0-5]\d", time.fromisoformat),
        ):
            if re.fullmatch(pattern, cell):
                return parse(cell)
        return cell or None

    return workbook(path, {"Sheet1": [list(map(typed, line.split(","))) for line in text.splitlines()]})


def html_table(*table):
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in table)
    return f"<table>{body}</table>"


def mhtml(page, charset, transfer):
    archive = EmailMessage()
    archive.set_content(page, subtype="html", charset=charset, cte=transfer)
    archive.make_related()
    archive.set_boundary("next-part")
    return archive.as_string()


def excel_xml(sheets):
    """An XML Spreadsheet 2003. A cell is text, a number, or its own XML."""

    def cell(own):
        kind = "String" if isinstance(own, str) else "Number"
        return own if str(own).startswith("<") else f'<Cell><Data ss:Type="{kind}">{own}</Data></Cell>'

    body = "".join(
        f'<Worksheet ss:Name="{name}"><Table>'
        + "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in table)
        + "</Table></Worksheet>"
        for name, table in sheets.items()
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}">{body}</Workbook>'
