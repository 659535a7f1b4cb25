"""What a command says about its settings before it starts."""

from typing import TYPE_CHECKING

from sassched.cli.console import err

if TYPE_CHECKING:
    from sassched._settings import Settings


def say_if_embedded(settings: "Settings") -> None:
    if settings.database_url is None:
        err.print(f"Using the embedded database in {settings.home}, as SASSCHED_DATABASE_URL is not set.")
