"""`sassched import`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from sassched.cli.console import err, out, waiting
from sassched.cli.opening import chosen_database


def import_files(
    paths: Annotated[
        list[Path], Argument(metavar="PATH...", help="CSV files, workbooks or folders.", readable=False)
    ],
    table: Annotated[
        str | None, Option(metavar="NAME", help="Read only this table, from files of any name.")
    ] = None,
    sheet: Annotated[
        list[str] | None, Option(metavar="NAME", help="Read only this sheet of a workbook. May be repeated.")
    ] = None,
    replace: Annotated[
        bool, Option("--replace", help="Make each table in the files equal to them: other rows go.")
    ] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Say what would change, and change nothing.")] = False,
    date_order: Annotated[
        str | None, Option(metavar="dmy|mdy|ymd", help="How to read a date such as 03/04/2027.")
    ] = None,
    decimal_mark: Annotated[
        str | None, Option(metavar=".|,", help="How to read a number such as 1,250.")
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The code page of text that is not Unicode.")
    ] = None,
) -> None:
    """Add or update the inputs from CSV files and workbooks, all or nothing."""
    from sassched._settings import load_settings
    from sassched.cli.differences import print_difference, warn_of_repairs
    from sassched.cli.import_review import far_values, id_warnings, understood
    from sassched.db.importing import import_tables
    from sassched.db.stored_values import stored_values
    from sassched.files.options import FileOptions
    from sassched.files.reading import read_files

    settings = load_settings()
    for flag, value in (("date-order", date_order), ("decimal-mark", decimal_mark), ("encoding", encoding)):
        settings = settings.changed(f"--{flag}", **{flag.replace("-", "_"): value})
    options = FileOptions(
        settings.zone,
        settings.date_order,
        settings.decimal_mark,
        settings.encoding,
        settings.headings,
        settings.values,
    )
    with waiting("Reading the files"):
        files = read_files(paths, options, table=table, sheets=sheet or ())
    for note in files.notes:
        err.print(f"Note: {note}")
    if files.proposal:
        err.print(f"\n{files.proposal}\n")
    for warning in files.warnings:
        err.print(f"Warning: {warning}", style="yellow")
    with chosen_database(settings) as engine, waiting("Comparing" if dry_run else "Importing"):
        stored = stored_values(engine, files.tables, unused=settings.sources)
        for warning in id_warnings(files.tables, stored, replace=replace):
            err.print(f"Warning: {warning}.", style="yellow")
        differences = import_tables(engine, files.tables, replace=replace, dry_run=dry_run)
    for difference in differences:
        print_difference(difference, settings.zone)
        for row in understood(difference.table, files.tables[difference.table], settings.zone):
            out.print(f"  read as: {row}")
    for difference in differences:
        for warning in far_values(difference, stored, settings.zone):
            err.print(f"Warning: {warning}.", style="yellow")
        warn_of_repairs(difference)
    for name in files.tables:
        if source := settings.sources.get(name):
            warning = (
                f"plans read {name} from a source ({source.place}), so importing it has no effect on them"
            )
            err.print(f"Warning: {warning}.", style="yellow")
    out.print(f"Times are in {settings.timezone}.")
    if dry_run:
        out.print("Nothing was changed. Run it again without --dry-run to import.", style="bold")
    else:
        out.print("Next: `sassched check` looks the inputs over, and `sassched replan` plans.", style="bold")
