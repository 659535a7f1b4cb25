"""What a command says about its settings before it starts."""

from typing import TYPE_CHECKING

from sassched.cli.console import err

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from sassched._settings import Settings


def say_if_embedded(settings: "Settings") -> None:
    if settings.database_url is None:
        err.print(f"Using the embedded database in {settings.home}, as SASSCHED_DATABASE_URL is not set.")


def warn_of_another_zone(engine: "Engine", settings: "Settings") -> None:
    """Warn if the configured time zone is not the one that the current plan was made with.

    A terminal that lacks the plant's setting would read and show every time wrongly.
    """
    from sassched.db.plans import current_zone

    if (zone := current_zone(engine)) not in (None, settings.timezone):
        err.print(
            f"Warning: this command takes plant time to be {settings.timezone}, but the current plan was "
            f"made in {zone}. If that is not meant, set timezone in sassched.toml or SASSCHED_TIMEZONE.",
            style="yellow",
        )
