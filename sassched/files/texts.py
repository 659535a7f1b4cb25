"""From a file that is not a workbook to its cells: delimited text, a printed list or a web page."""

from sassched.files.decoding import decode
from sassched.files.delimited import ColumnOf, read_delimited
from sassched.files.options import FileOptions
from sassched.files.printed import leave_out_totals_and_titles, read_printed
from sassched.files.remarks import Remarks
from sassched.files.sheet import Sheet
from sassched.files.web_pages import documents, is_page, read_pages


def read_text(
    file: str, data: bytes, options: FileOptions, table: str, column_of: ColumnOf, remarks: Remarks
) -> Sheet:
    """The cells of a file that should hold `table`. Its content tells its form, since its name often lies."""
    texts = []
    parts = documents(data)
    for part, declared in parts:
        text, note = decode(part, options.encoding, declared, options.zone.key)
        texts.append(text)
        if note:
            remarks.note(file, note)
    if parts[0][0] is not data or is_page(texts[0]):
        sheet = read_pages(file, texts, column_of, remarks)
    else:
        printed = read_printed(file, texts[0], column_of, remarks)
        sheet = printed or read_delimited(file, texts[0], column_of, remarks)
    leave_out_totals_and_titles(sheet, table, column_of, remarks)
    return sheet
