"""`sassched db`."""

import typer

from sassched.cli.console import out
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
