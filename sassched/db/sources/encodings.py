"""Text that is not valid in its database's encoding, for which Postgres refuses a query's whole result."""

from psycopg.abc import Buffer
from psycopg.adapt import Loader
from psycopg.errors import CharacterNotInRepertoire, UntranslatableCharacter

from sassched.db.postgres import Driver
from sassched.db.stored_text import codec_of

ERRORS = (CharacterNotInRepertoire, UntranslatableCharacter, UnicodeDecodeError)


class Garbled(str):
    """A cell with bytes that could not be decoded. Each stands as U+FFFD, the replacement character."""


def cell_loader(driver: Driver) -> type[Loader]:
    """A loader for cells that arrive as the bytes that this database stores."""
    codec = codec_of(driver)

    class CellLoader(Loader):
        def load(self, data: Buffer) -> str:
            try:
                return str(data, codec)
            except UnicodeDecodeError:
                return Garbled(str(data, codec, "replace"))

    return CellLoader
