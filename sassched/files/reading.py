"""Reading the input tables from CSV files, workbooks and folders of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from sassched._errors import InputError
from sassched.files import limits
from sassched.files.combining import combined, frames_of_file
from sassched.files.excel_xml import ExcelXml, is_excel_xml
from sassched.files.grids import find_grid, grid_part
from sassched.files.group_titles import check_machine_in_titles
from sassched.files.heading_lines import find_headings
from sassched.files.lists import ListLayout, list_part
from sassched.files.names import Headings, machine_named, table_named, unit_of_name
from sassched.files.options import FileOptions
from sassched.files.part import Part
from sassched.files.remarks import Remarks, listed
from sassched.files.sheet import Sheet, quoted
from sassched.files.sheet_choice import SheetChoice
from sassched.files.tables import READ_ME
from sassched.files.texts import read_text
from sassched.files.time_units import Stated
from sassched.files.workbooks import Workbook, is_workbook
from sassched.shop.inputs.cell_rules import wildcard_columns
from sassched.shop.inputs.snapshot import COLUMNS

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".htm", ".html", ".mht", ".mhtml")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_NAMING = f"Name it after one of {', '.join(COLUMNS)}, or give --table"


@dataclass(frozen=True)
class FileTables:
    """A frame for each table found, with its key and the other columns that the files gave."""

    tables: dict[str, pd.DataFrame]
    notes: list[str]
    warnings: list[str]
    proposal: str  # a mapping for the headings that were ignored, if any


def read_files(
    paths: Sequence[Path], options: FileOptions, *, table: str | None = None, sheets: Sequence[str] = ()
) -> FileTables:
    """Read files and folders, or raise one `InputError` that lists their faults.

    With `table`, only that table is read, from files and sheets of any name. With `sheets`, only those
    sheets of a workbook are.
    """
    if table is not None and not (table := table_named(given := table)):
        raise InputError(f"--table should be one of {', '.join(COLUMNS)}, not {given!r}.")
    remarks = Remarks()
    reader = _Reader(options, table, sheets, remarks)
    frames: dict[str, dict[Part, pd.DataFrame]] = {name: {} for name in COLUMNS}
    for path, asked_for in _files(paths, remarks).values():
        try:
            parts = reader.parts(path, asked_for)
        except InputError as fault:
            remarks.fault(str(path), str(fault))
        except OSError as error:
            remarks.fault(str(path), f"it cannot be read ({error.strerror}).")
        else:
            for part, frame in frames_of_file(parts, options, remarks).items():
                frames[part.table][part] = frame
    reader.check_sheets()
    tables = {name: combined(name, own, remarks) for name, own in frames.items() if own}
    remarks.raise_faults()
    if not tables:
        where = ", ".join(map(str, paths))
        raise InputError(
            "\n  ".join([f"No file or sheet in {where} holds an input table.", *remarks.notes[:20]])
        )
    return FileTables(tables, remarks.notes, remarks.warnings, remarks.proposal.toml())


def _files(paths: Sequence[Path], remarks: Remarks) -> dict[Path, tuple[Path, bool]]:
    """Each file once, and whether it was asked for by name rather than found in a folder."""
    files: dict[Path, tuple[Path, bool]] = {}
    for path in paths:
        try:
            if path.is_dir():
                files |= {own.resolve(): (own, False) for own in _in_folder(path, remarks)}
            elif path.is_file():
                files[path.resolve()] = (path, True)
            else:
                remarks.fault(
                    str(path), "it is not a file." if path.exists() else "there is no such file or folder."
                )
        except OSError as error:
            remarks.fault(str(path), f"it cannot be read ({error.strerror}).")
    return files


def _in_folder(folder: Path, remarks: Remarks) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")):
            continue
        if path.is_file() and path.suffix.lower() in TEXT_SUFFIXES + WORKBOOK_SUFFIXES:
            yield path
        else:
            remarks.note(str(path), "skipped, since it is not a CSV file or a workbook")


class _Reader:
    """Finds the parts of each file."""

    def __init__(
        self, options: FileOptions, table: str | None, sheets: Sequence[str], remarks: Remarks
    ) -> None:
        if unknown := options.headings.keys() - COLUMNS.keys():
            raise InputError(
                f"The setting headings names {listed(unknown)}; the tables are {', '.join(COLUMNS)}."
            )
        self._headings = {name: Headings(name, options.headings.get(name, {})) for name in COLUMNS}
        self._options, self._table, self._remarks = options, table, remarks
        self._choice = SheetChoice(sheets)

    def check_sheets(self) -> None:
        """Report each sheet that was asked for and that no workbook has."""
        self._choice.check(self._remarks)

    def parts(self, path: Path, asked_for: bool) -> list[Part]:
        stem = Path(path.stem).stem if path.stem.lower().endswith(TEXT_SUFFIXES) else path.stem  # lot.csv.txt
        named = table_named(stem)
        table = self._table or named
        if not asked_for and named and named != table:
            self._remarks.note(str(path), f"skipped, since only {table} is asked for")
            return []
        if not asked_for and not table and path.suffix.lower() in TEXT_SUFFIXES:
            self._remarks.note(str(path), f"skipped. {_NAMING}")
            return []
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(f"it is larger than the limit of {limits.FILE_BYTES // 2**20} MiB. Split it.")
        data = path.read_bytes()
        if is_workbook(data):
            return self._of_workbook(str(path), Workbook(str(path), data), table, stem, asked_for)
        if is_excel_xml(data):
            book = ExcelXml(str(path), data, self._options.encoding)
            if book.note:
                self._remarks.note(str(path), book.note)
            return self._of_workbook(str(path), book, table, stem, asked_for)
        if not table:
            if asked_for:
                raise InputError(f"its name does not say which table it holds. {_NAMING}.")
            self._remarks.note(str(path), f"skipped. {_NAMING}")
            return []
        sheet = read_text(str(path), data, self._options, table, self._headings[table].column, self._remarks)
        if not sheet.codes.any():
            raise InputError("it is empty, without even headings.")
        part = self._part(sheet, table, [stem], self._remarks)
        return [part] if part else []

    def _of_workbook(
        self, file: str, book: Workbook | ExcelXml, table: str | None, stem: str, asked_for: bool
    ) -> list[Part]:
        """The chosen sheets; else those named after tables; else those that hold the file's own table."""
        remarks = self._remarks
        if self._choice.wanted:
            return self._of_chosen(file, book, table, stem)
        named = {name: table_named(name) for name in book.visible}
        wanted = {name: own for name, own in named.items() if own and self._table in (None, own)}
        by_file_name = not wanted
        if table and by_file_name:
            wanted = {name: table for name, own in named.items() if not own}
        if not wanted and asked_for:
            raise InputError(
                f"no sheet of {listed(named)} is named after {table or 'a table'}. {_NAMING} and --sheet."
            )
        if skipped := [name for name in named if name not in wanted and name != READ_ME]:
            remarks.note(
                file, f"skipped the sheets {listed(skipped)}, not named after {self._table or 'a table'}"
            )
        if book.hidden:
            remarks.note(file, f"skipped the hidden sheets {listed(book.hidden)}")

        sheets = {}
        for name in wanted:
            try:
                sheet = book.sheet(name)
            except InputError as fault:
                remarks.fault(f"{file}, sheet {quoted(name)}", str(fault))
                continue
            if sheet.codes.any():
                sheets[name] = sheet
            else:
                remarks.note(sheet.place(), "skipped, since it is empty")
        if by_file_name and len(sheets) > 1:
            holding = [
                name for name in sheets if self._part(sheets[name], wanted[name], [name, stem], Remarks())
            ]
            for name in [name for name in sheets if holding and name not in holding]:
                remarks.note(sheets.pop(name).place(), f"skipped, since it lacks the headings of {table}")
        parts = (self._part(sheet, wanted[name], [name, stem], remarks) for name, sheet in sheets.items())
        return [part for part in parts if part]

    def _of_chosen(self, file: str, book: Workbook | ExcelXml, table: str | None, stem: str) -> list[Part]:
        """The sheets of `--sheet`, hidden or not, as the table of `--table`, their name or the file's."""
        parts = []
        for name in self._choice.among(file, book.visible, book.hidden, self._remarks):
            place = f"{file}, sheet {quoted(name)}"
            try:
                if not (own := self._table or table_named(name) or table):
                    raise InputError(f"its name does not say which table it holds. {_NAMING}.")
                if not (sheet := book.sheet(name)).codes.any():
                    raise InputError("it is empty, without even headings.")
                parts.append(self._part(sheet, own, [name, stem], self._remarks))
            except InputError as fault:
                self._remarks.fault(place, str(fault))
        return [part for part in parts if part]

    def _part(self, sheet: Sheet, table: str, names: Sequence[str], remarks: Remarks) -> Part | None:
        """The sheet as a list or a grid. `names`, of the sheet and its file, may give a machine or a unit."""
        headings = self._headings[table]
        machine = next(filter(None, map(machine_named, names)), None) if table == "setup_time" else None
        of_name = [Stated(unit, name) for name in names if (unit := unit_of_name(name))][:1]
        layout = ListLayout(sheet, find_headings(sheet, headings), headings, of_name)
        chosen = self._table or self._choice.wanted
        if table == "product" and not chosen and not layout.found:
            remarks.note(sheet.place(), "skipped, since it has none of the headings of product")
            return None  # many workbooks have a sheet of this name for their own use
        if table == "tool" and not chosen and (lacking := layout.missing()):
            remarks.note(sheet.place(), f"skipped, since it has no heading for {', '.join(lacking)} of tool")
            return None  # as for product; and some plants call their machines tools
        grid = find_grid(sheet, headings, could_be_list=not layout.missing())
        if grid:
            part: Part | None = grid_part(sheet, grid, headings, of_name, remarks)
        else:
            part = list_part(layout, machine is not None, remarks)
        unnamed = part and machine is None and "machine_id" not in part.cells
        if part and unnamed and "machine_id" in wildcard_columns(table) and len(part.anchors()[0]):
            check_machine_in_titles(part, remarks)
        if part is None or machine is None:
            return part
        if "machine_id" in part.cells:
            remarks.note(
                sheet.place(), f"the machines are those of its column, not {quoted(machine)} of its name"
            )
            return part
        return replace(part, machine=machine)
