"""What a command says about its settings before it starts."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from sassched.cli.console import err

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from sassched._settings import Settings


@contextmanager
def settings_warnings_shown() -> Iterator[None]:
    """Within this, each warning from loading the settings is printed once, in place of being logged."""
    logger, shown = logging.getLogger("sassched.settings"), set()

    def show(record: logging.LogRecord) -> bool:
        if (text := record.getMessage()) not in shown:
            shown.add(text)
            err.print(f"Warning: {text}", style="yellow")
        return False

    logger.addFilter(show)
    try:
        yield
    finally:
        logger.removeFilter(show)


def say_if_embedded(settings: "Settings") -> None:
    if settings.database_url_is_blank:
        err.print(f"Warning: {blank_url_warning(settings)}", style="yellow")
    elif settings.database_url is None:
        err.print(f"Using the embedded database in {settings.home}, as SASSCHED_DATABASE_URL is not set.")


def blank_url_warning(settings: "Settings") -> str:
    return (
        f"SASSCHED_DATABASE_URL is set but blank, so the embedded database in {settings.home} is used, and "
        "not the plant's. Give it the database's URL, or unset it if the embedded one is meant."
    )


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
