"""`sassched db`."""

from pathlib import Path
from typing import Annotated

import typer

from sassched._errors import InputError
from sassched.cli.console import err, out
from sassched.cli.notices import say_if_embedded

app = typer.Typer(help="Look after the database.", no_args_is_help=True, rich_markup_mode=None)


@app.command()
def upgrade() -> None:
    """Create the schema, or migrate it to this version."""
    from sassched._settings import load_settings
    from sassched.db import schema
    from sassched.runs.database import configured_database

    settings = load_settings()
    say_if_embedded(settings)
    with configured_database(settings) as engine:
        schema.upgrade(engine)
    out.print("The sassched schema is up to date.")


@app.command()
def backup(file: Annotated[Path, typer.Argument(help="The file to write, such as plant.zip.")]) -> None:
    """Save the inputs, plans and alerts, as they stand at one moment, in one file."""
    from sassched._atomic import check_writable
    from sassched._settings import load_settings
    from sassched.db.backup.saving import back_up
    from sassched.runs.database import configured_database
    from sassched.shop.plan.wording import count

    settings = load_settings()
    check_writable(file)
    # Else a job that lacks the URL would make an empty database, and save it over a good backup.
    if settings.database_url is None and not (settings.home / "postgres" / "data").exists():
        raise InputError(
            f"There is nothing to back up: SASSCHED_DATABASE_URL is not set, and {settings.home} "
            "has no embedded database."
        )
    say_if_embedded(settings)
    with configured_database(settings) as engine:
        saved = back_up(engine, file)
    console = err if file.parent == Path("/dev") or not file.is_file() else out  # stdout may be the backup
    console.print(f"Saved {count(saved.rows, 'row')} of {count(len(saved.tables), 'table')} in {file}.")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A file that `sassched db backup` wrote.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite the data that the database holds.")
    ] = False,
) -> None:
    """Load a backup into an empty database, and bring its schema up to date."""
    from sassched._settings import load_settings
    from sassched.db.backup import restoring
    from sassched.db.backup.archive import open_backup
    from sassched.runs.database import configured_database
    from sassched.shop.plan.wording import count

    settings = load_settings()
    with open_backup(file) as opened:
        say_if_embedded(settings)
        with configured_database(settings) as engine:
            created = restoring.restore(
                engine, opened, replace=replace, on_wait=lambda: err.print("Waiting for a run to finish.")
            )
    if created:
        err.print(
            f"Warning: sassched's own schema has no {', '.join(created)}. The data is back, "
            "but without keys, defaults or indexes.",
            style="yellow",
        )
    saved = opened.manifest
    out.print(
        f"Restored {count(saved.rows, 'row')} of {count(len(saved.tables), 'table')}, "
        f"as of {saved.made_at.astimezone(settings.zone):%Y-%m-%d %H:%M %Z}."
    )
