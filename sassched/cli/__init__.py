"""The command line: argument parsing and printing only. Private.

A command imports what it needs when it runs, so that no command waits for another's libraries.
"""

from typing import Annotated

import typer

from sassched import __version__
from sassched._garbage import collect_rarely
from sassched.cli import (
    alerts,
    board,
    check,
    db,
    demo,
    explain,
    export,
    generate,
    importing,
    machine,
    quote,
    replan,
    replay,
    report,
    serve,
    solve,
    status,
    steering,
    template,
    what_if,
)
from sassched.cli.console import out
from sassched.cli.exits import clean_exit
from sassched.cli.notices import settings_warnings_shown

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
app.command()(demo.demo)
app.command()(replan.replan)
app.command()(serve.serve)
app.command()(board.board)
app.command()(status.status)
app.command()(steering.pause)
app.command()(steering.resume)
app.command()(steering.restore)
app.command()(check.check)
app.command("import")(importing.import_files)
app.command()(template.template)
app.command()(export.export)
app.command()(report.report)
app.command()(explain.explain)
app.command()(what_if.what_if)
app.command()(quote.quote)
app.command()(replay.replay)
app.command()(solve.solve)
app.command()(generate.generate)
app.add_typer(machine.app, name="machine")
app.add_typer(alerts.app, name="alerts")
app.add_typer(db.app, name="db")


def _print_version(wanted: bool) -> None:
    if wanted:
        out.print(f"sassched {__version__}")
        raise typer.Exit


@app.callback()
def _sassched(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Plan a factory's bottleneck: which lot runs on which machine, and which lots will be late."""
    context.with_resource(settings_warnings_shown())


def main() -> None:
    collect_rarely()
    with clean_exit():
        app(prog_name="sassched")
