"""Text as plants' systems export it: code pages, stray quotation marks and printed lists."""

import pytest

from tests.files.saving import faults, notes, rows, text_file

LOTS = [("W1", "AX", 10), ("W2", "B2", 12), ("W3", "AX", 14)]


@pytest.fixture
def lot(tmp_path):
    return lambda text, encoding="utf-8": text_file(tmp_path / "lot.csv", text, encoding)


def products(*names):
    return "lot,product\n" + "".join(f"W{n},{name}\n" for n, name in enumerate(names))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", "轴承 齿轮箱 电机外壳"),
        ("gbk", "包装 支架 盖板 垫片 面板 模具"),
        ("gbk", "轴承 齿轮"),
        ("cp932", "ウエハ"),
        ("cp949", "뚜껑 칩 흰색"),
        ("big5", "軸承 齒輪箱 馬達外殼"),
        ("cp949", "웨이퍼 기판"),
        ("cp949", "25℃"),
        ("cp932", "旋盤 ねじ"),
        ("cp932", "ﾍﾞｱﾘﾝｸﾞ ｷﾞｱ"),
        ("cp1251", "Станок Втулка"),
        ("cp1251", "ВАЛ ШТОК"),
        ("cp1250", "Łożysko Koło"),
        ("cp1250", "Hřídel Těleso"),
        ("cp1252", "Müller crème año Ø12"),
        ("cp1253", "Άξονας Γρανάζι"),
    ],
)
def test_a_code_page_is_detected_and_named(lot, encoding, names):
    path = lot(products(*names.split()), encoding)
    assert [name for _, name in rows(path)] == names.split()
    assert f"read as {encoding}" in notes(path)


def test_a_toss_up_is_refused_with_each_reading(lot):
    path = lot(products("標籤"), "big5")
    assert all(words in faults(path) for words in ("line 2", "big5 ('標籤')", " or ", "set encoding"))
    assert rows(path, encoding="big5") == [("W0", "標籤")]


@pytest.mark.parametrize(
    ("encoding", "names", "zone"),
    [
        *(
            ("cp949", own, "UTC")
            for own in ("그룹", "채널", "팝업", "받아드릴", "ㄱ자", "Ø10", "축 캐비티 ●")
        ),
        *(("cp949", own, "Asia/Seoul") for own in ("몸체", "탐색", "A→B", "쐐기 小 수리")),
        *(("cp1252", own, "UTC") for own in ("Mòduls", "León récupère")),
        ("cp1252", "Rør Válvula Škoda", "Europe/Berlin"),
        ("cp1252", "Võrdlus", "Europe/Tallinn"),
        ("cp1252", "Aðgerð", "Atlantic/Reykjavik"),
        ("cp1250", "obecný", "Europe/Prague"),
        ("big5", "標籤", "Asia/Taipei"),
        ("big5", "螺絲", "Asia/Seoul"),
        ("big5", "模具", "UTC"),
        ("gbk", "磨床", "UTC"),
        ("gbk", "轴承 齿轮", "Asia/Seoul"),
        ("cp1250", "Hřídel Těleso", "Europe/Berlin"),
    ],
)
def test_a_few_words_are_read_as_is_usual_where_the_plant_is(lot, encoding, names, zone):
    path = lot(products(*names.split()), encoding)
    assert [name for _, name in rows(path, zone=zone)] == names.split()
    assert f"read as {encoding}" in notes(path, zone=zone)


def test_the_setting_holds_for_bytes_that_are_utf8_by_chance(lot):
    assert rows(lot(products("茅台"), "gbk"), encoding="gbk") == [("W0", "茅台")]
    assert "read as utf-8" in notes(lot(products("茅台"), "gbk"))
    assert rows(lot(products("茅台")), encoding="gbk") == [("W0", "茅台")]
    assert "encoding = 'gbk' is for files that are not Unicode" in notes(
        lot(products("茅台")), encoding="gbk"
    )


def test_utf8_with_a_broken_line_is_not_taken_for_a_code_page(lot):
    path = lot(products("轴承", "齿轮"))
    path.write_bytes(path.read_bytes() + b"W9,\xe8\xbd\n")
    assert "line 4 is not UTF-8, although the rest is" in faults(path)


@pytest.mark.parametrize("delimiter", ";,\t")
@pytest.mark.parametrize(
    "remarks",
    [
        ('"ask QA', "", 'wafer 12"'),
        ('"ask QA', 'wafer 12"', ""),
        ('"', '"', '"'),
        ('"ask QA', "", ""),
        ('"ask QA', '"fine"', '"Big" wafer'),
        ('"wafer 12""', '"6" wafer"', '"fine"'),
    ],
)
@pytest.mark.parametrize("place", [0, 1, 3])
def test_stray_quotation_marks_swallow_no_row(lot, delimiter, remarks, place):
    table = [("lot", "product", "qty"), *LOTS]
    lines = [(*row[:place], own, *row[place:]) for row, own in zip(table, ("remark", *remarks), strict=True)]
    path = lot("".join(delimiter.join(map(str, line)) + "\r\n" for line in lines))
    assert rows(path) == LOTS
    assert "line 2: a stray quotation mark" in notes(path)


@pytest.mark.parametrize("remark", ["two\nlines", "first\nsaw, then wash, then dry, 2 times", "a,b\nc,d"])
@pytest.mark.parametrize("form", ["{},{},{},{remark}", "{},{remark},{},{}"])
def test_a_real_cell_of_several_lines_is_kept(lot, form, remark):
    headings = form.format("lot", "product", "qty", remark="remark")
    path = lot("\n".join([headings, *(form.format(*row, remark=f'"{remark}"') for row in LOTS)]))
    assert rows(path) == LOTS
    assert "stray" not in notes(path)


def test_one_quoted_cell_does_not_vouch_for_the_next_mark(lot):
    assert rows(lot('lot,product,qty,remark\n"W1",AX,10,"ask\nW2,B2,12,\nW3,AX,14,3"\n')) == LOTS
    assert rows(lot('lot,product,qty,remark\n"W1","AX","10","was\nW2,B2,12,"\n')) == LOTS[:1]


def test_a_cell_that_may_hold_rows_is_refused(lot):
    path = lot('lot;product;qty;remark\nW1;AX;10;"see\nthis one\nW2;AX;12;as well"\n')
    assert "joins lines 2 to 4" in faults(path)


@pytest.mark.parametrize(
    "text",
    [
        "07.06.2027 Orders 1\n-----\n|Lot|Product|Qty|\n|---|\n|W1 |AX | 10|\n|*  |AX | 10|\n-----\n"
        "\f07.06.2027 Orders 2\n-----\n|Lot|Product|Qty|\n-----\n|W2|B2|12|\n|W3|AX|14|\n|** | |36|\nEnd",
        "---------\n| |Lot|Product|Qty|\n---------\n| |W1|AX|10|\n|*| |AX|10|\n| |W2|B2|12|\n| |W3|AX|14|\n",
        "+---+\n| lot | product | qty |\n+---+\n"
        "| W1 | AX | 10 |\n| W2 | B2 | 12 |\n| W3 | AX | 14 |\n+---+\n",
        " lot | product | qty\n-----+----+---\n W1 | AX | 10\n W2 | B2 | 12\n W3 | AX | 14\n(3 rows)\n",
        "┌───┐\n│lot│product│qty│\n├───┤\n│W1│AX│10│\n│W2│B2│12│\n│W3│AX│14│\n└───┘\n",
        "|lot|product|qty|text|\n------\n|W1 |AX     | 10|a|b |\n"
        '|W2 |B2     | 12|"a  |\n|W3 |AX     | 14|12" |\n',
        "Lot  Product  Qty\n-----\nW1   AX        10\nW2   B2        12\nW3   AX        14\n",
        "LOT PRODUCT QTY\n--- ------- ---\nW1  AX       10\nW2  B2       12\n\n"
        "LOT PRODUCT QTY\n--- ------- ---\nW3  AX       14\n\n3 rows selected.\n",
        "Orders\tpage 1\n\n\tLot\tProduct\tQty\n\tW1\tAX\t10\n*\t\tAX\t10\n"
        "\fOrders\tpage 2\n\n\tLot\tProduct\tQty\n\tW2\tB2\t12\n\tW3\tAX\t14\n",
    ],
)
def test_printed_lists(lot, text):
    assert rows(lot(text)) == LOTS


def test_a_printed_row_that_does_not_fit_is_refused(lot):
    assert "line 3 does not fit" in faults(lot("|lot|product|qty|\n-----\n|W1|10|\n"))
    assert "line 3 does not fit" in faults(lot("lot product qty\n--- ------- ---\nW1234 AX     10\n"))


def test_a_date_of_zeros_is_no_date(lot):
    path = lot("lot,release\nW1,00.00.0000\nW2,0000-00-00 00:00:00\nW3,00000000\n")
    assert rows(path) == [("W1", None), ("W2", None), ("W3", None)]


def test_a_star_that_flags_a_lot_is_no_total(lot):
    assert rows(lot("flag,lot,product,qty\n*,W1,AX,10\n,W2,B2,12\n**,W3,AX,14\n")) == LOTS


def test_a_star_in_a_setup_rule_stands_for_any_product(tmp_path):
    text = "|from|to|minutes|\n|---|---|---|\n|A|B|5|\n|*|B|9|\n"
    path = text_file(tmp_path / "setup_time.txt", text)
    assert rows(path) == [(None, "A", "B", 5), (None, None, "B", 9)]
    assert "may mark a subtotal" in faults(text_file(path, text + "|**||14|\n"))
