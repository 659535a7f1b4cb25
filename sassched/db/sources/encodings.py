"""Text that is not valid in its database's encoding, for which Postgres refuses a query's whole result."""

import codecs
import re

from psycopg.abc import Buffer
from psycopg.adapt import Loader
from psycopg.errors import CharacterNotInRepertoire, UntranslatableCharacter

from sassched.db.postgres import Driver

ERRORS = (CharacterNotInRepertoire, UntranslatableCharacter, UnicodeDecodeError)


class Garbled(str):
    """A cell with bytes that could not be decoded. Each stands as U+FFFD, the replacement character."""


def cell_loader(driver: Driver) -> type[Loader]:
    """A loader for cells that arrive as the bytes that this database stores."""
    codec = _codec(driver.info.parameter_status("server_encoding") or "")

    class CellLoader(Loader):
        def load(self, data: Buffer) -> str:
            try:
                return str(data, codec)
            except UnicodeDecodeError:
                return Garbled(str(data, codec, "replace"))

    return CellLoader


def _codec(server_encoding: str) -> str:
    """Python's name for a server's encoding. SQL_ASCII declares none, and is taken for UTF-8."""
    known = {"SQL_ASCII": "utf-8", "KOI8R": "koi8-r", "KOI8U": "koi8-u"}
    try:
        return codecs.lookup(known.get(server_encoding) or re.sub("^WIN", "cp", server_encoding)).name
    except LookupError:
        return "ascii"
