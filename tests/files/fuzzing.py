"""Reads randomly damaged files under a cap on memory and time: `python -m tests.files.fuzzing FOLDER SEED N`.

It is a program of its own, since the caps hold for a whole process and calamine aborts when memory runs out.
The file that it was reading when it failed is left in the folder.
"""

import random
import re
import resource
import signal
import sys
import zipfile
from contextlib import suppress
from datetime import date
from pathlib import Path

import psutil

from sassched._errors import InputError
from tests.files.saving import excel_xml, html_table, mhtml, ods, read, workbook, xlsb, zipped

MEMORY, SECONDS_PER_FILE = 512 * 2**20, 5
TABLE = [["lot", "product", "qty"], ["W1", "轴承", "10"], ["W2", "齿轮箱", "12"]]
PIECES = [
    *(bytes([own]) for own in b"\"'<>&|*;,\t\r\n\f\0\xff\x81"),
    *b"--- <![ <!-- <table> </table> <td> <c> <row> &#99999999999; =?".split(),
    b" rowspan=99999 colspan=999",
    b' table:number-rows-repeated="99999"',
    b' ss:MergeDown="9999999"',
    b"\xff\xff\xff\x7f",
]


def samples(folder):
    """A file of each form: its bytes or, if it is an archive, its parts."""
    page = html_table(*TABLE).replace("<td>W1", "<td rowspan=1 colspan=1>W1")
    yield 'lot;product;qty;remark\nW1;轴承;10;"ask\nW2;齿轮箱;12;12"\nW3;A;1;"a\nb"\n'.encode("gbk")
    yield b"Orders 1\n-----\n|lot|product|qty|\n-----\n|W1 |A      | 10|\n|*  |       | 10|\n\fOrders 2\n"
    yield "lot product qty\n--- ------- ---\nW1  轴承     10\n".encode("utf-16")
    yield from (
        own.encode() for own in (page, mhtml(page, "gbk", "quoted-printable"), excel_xml({"lot": TABLE}))
    )
    yield Path(__file__).with_name("old.xls").read_bytes()

    def more(book):
        book.worksheets()[0].merge_range("C4:C5", 7, book.add_format({"num_format": "000"}))
        book.worksheets()[0].write_row("J90000", ["=1", date(2027, 3, 4)])

    repeated = ('office:value-type="float" office:value="7" table:number-columns-repeated="3"', "007")
    gap = ('table:number-columns-repeated="3000"', "")
    for path in (
        workbook(folder / "plain", {"lot": TABLE}),
        workbook(folder / "rich", {"lot": TABLE}, more),
        xlsb(folder / "binary", "lot", {**dict(enumerate(TABLE)), 90_000: ["x"]}),
        ods(folder / "open", "lot", *TABLE, [repeated], *[[]] * 9, [gap, "x"]),
    ):
        with zipfile.ZipFile(path) as archive:
            yield {own: archive.read(own) for own in archive.namelist() if not re.search("theme|Props", own)}


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(data) + 1)
        end = at + rng.choice([0, 1, 4, 30])
        numbers = list(re.finditer(rb"\d+", data))
        match rng.randrange(5):
            case 0 if numbers:
                at, end = rng.choice(numbers).span()
                new = b"9" * rng.choice([0, 3, 6, 10, 5000])
            case 1:
                new = data[at:end] * rng.choice([0, 2, 2000])
            case 2:
                new = rng.choice(PIECES) * rng.choice([1, 1, 2000])
            case _:
                new = rng.randbytes(end - at)
        data = data[:at] + new + data[end:]
    return data


def main(folder, seed, count):
    rng, path, forms = random.Random(seed), folder / "lot.xls", list(samples(folder))
    resource.setrlimit(
        resource.RLIMIT_AS, (psutil.Process().memory_info().vms + MEMORY, resource.RLIM_INFINITY)
    )
    for number in range(count):
        form = forms[number % len(forms)]
        if isinstance(form, dict):
            name = rng.choice(
                [own for own in form for _ in range(5 if re.search("sheet1|content", own) else 1)]
            )
            zipped(path, form | {name: damaged(form[name], rng)})
        else:
            path.write_bytes(damaged(form, rng))
        signal.setitimer(signal.ITIMER_PROF, SECONDS_PER_FILE)  # ends the process, even within a library
        with suppress(InputError):
            read(path)
    print(f"read {count} files")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
