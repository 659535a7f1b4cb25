"""HTML, MHTML and XML Spreadsheet 2003, under the name of an Excel file."""

import pytest

from tests.files.saving import excel_xml, faults, html_table, mhtml, notes, read, rows, text_file

HEADINGS, FIRST, SECOND = ("lot", "product", "qty"), ("W1", "Säge", 10), ("007", "B", 12)
TABLE = html_table(HEADINGS, FIRST, SECOND)


@pytest.fixture
def lot(tmp_path):
    return lambda text, encoding="utf-8": text_file(tmp_path / "lot.xls", text, encoding)


@pytest.mark.parametrize(
    "page",
    [
        TABLE,
        f"Open orders<br><center>{TABLE}</center>",
        f"<!DOCTYPE html><html><style>td {{}}</style><h1>Orders</h1>{TABLE.replace('ä', '&auml;')}</html>",
        TABLE.replace("</td>", "").replace("</tr>", "").replace("<td>", "<TD class=a>\n <b>&nbsp;"),
        f"<table><tr><td>{html_table(('Plant', 'North'))}</td></tr><tr><td>{TABLE}</td></tr></table>",
        html_table(HEADINGS, FIRST) + "<p>Page 2</p>" + html_table(HEADINGS, SECOND),
        html_table(HEADINGS) + html_table(FIRST, SECOND),
        TABLE + html_table(("Printed by", "Kim")),
        TABLE.replace("<table>", "<table><tr><td colspan=3>Orders<script>x='<td>'</script></td></tr>"),
        mhtml(TABLE, "utf-8", "quoted-printable"),
        mhtml(TABLE, "windows-1252", "base64"),
        excel_xml({"Sheet1": [HEADINGS, FIRST, SECOND]}),
    ],
)
def test_forms(lot, page):
    assert rows(lot(page)) == [FIRST, SECOND]


def test_the_declared_encoding_is_used_unless_one_is_set(lot):
    page = "<meta charset={}>" + html_table(("lot", "product"), ("W1", "螺絲"))
    assert rows(lot(page.format("big5"), "big5")) == [("W1", "螺絲")]
    assert rows(lot(page.format("gb2312"), "big5"), encoding="big5") == [("W1", "螺絲")]


def test_merged_cells_and_exact_numbers(lot):
    page = (
        "<table><tr><th>lot<th>product<th>qty<tr><td>W1<td rowspan=2>A<td x:num='1250'>1,250"
        "<tr><td>W2<td>5</table>"
    )
    assert rows(lot(page)) == [("W1", "A", 1250), ("W2", "A", 5)]


@pytest.mark.parametrize(
    ("page", "fault"),
    [
        (TABLE[:-30], "incomplete"),
        ("<html><frameset></frameset></html>", "no table in it"),
        (TABLE + html_table(("lot", "qty", "product"), ("W9", 1, "A")), "several tables"),
        (TABLE.replace("<td>B", "<td colspan=9999999>B"), "past the limit"),
        (excel_xml({"lot": [HEADINGS]})[:-20], "damaged or incomplete"),
        (excel_xml({"lot": [HEADINGS, FIRST]}).replace("<Row>", '<Row ss:Index="999999">'), "past the limit"),
    ],
)
def test_refusals(lot, page, fault):
    assert fault in faults(lot(page))


def test_xml_spreadsheets_have_sheets_gaps_and_types(tmp_path):
    due = '<Cell ss:Index="3"><Data ss:Type="DateTime">2027-06-07T09:30:00.000</Data></Cell>'
    sheets = {"lot": [("lot", "weight", "due"), (7, due)], "pin": [("lot", "machine"), (7, "M1")], "x": []}
    path = text_file(tmp_path / "week.xls", excel_xml(sheets))
    assert list(read(path).tables) == ["lot", "pin"]
    assert rows(path, table="lot") == [("7", "2027-06-07 09:30", None)]
    assert "skipped the sheets 'x'" in notes(path)
