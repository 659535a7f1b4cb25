"""Reading text from a database that is not in UTF-8, and so may hold bytes that stand for no character.

Postgres would refuse a query's whole result for one such byte. So it sends the bytes, to be decoded here.
"""

import codecs
import re
from typing import Any

from sqlalchemy import ColumnElement, Connection, LargeBinary, func

from sassched.db.postgres import Driver, driver_of

GARBLED = "bytes that are not valid in the database's encoding"


class StoredText:
    """Selects and decodes text columns. A bad byte is written as `\\xfc`, so that two ids stay apart.

    `garbled` collects the cells that had one.
    """

    def __init__(self, connection: Connection) -> None:
        driver = driver_of(connection)
        self.as_bytes = driver.info.parameter_status("server_encoding") != "UTF8"
        self.garbled: set[str] = set()
        self._codec = codec_of(driver)

    def selected(self, column: ColumnElement[Any]) -> ColumnElement[Any]:
        return func.convert_to(column, "SQL_ASCII", type_=LargeBinary) if self.as_bytes else column

    def decoded(self, cell: Any) -> Any:
        """The text of a cell that was `selected`. Any other cell is returned as it is."""
        if not isinstance(cell, bytes):
            return cell
        try:
            return cell.decode(self._codec)
        except UnicodeDecodeError:
            self.garbled.add(text := cell.decode(self._codec, "backslashreplace"))
            return text


def codec_of(driver: Driver) -> str:
    """Python's name for a server's encoding. SQL_ASCII declares none, and is taken for UTF-8."""
    encoding = driver.info.parameter_status("server_encoding") or ""
    known = {"SQL_ASCII": "utf-8", "KOI8R": "koi8-r", "KOI8U": "koi8-u"}
    try:
        return codecs.lookup(known.get(encoding) or re.sub("^WIN", "cp", encoding)).name
    except LookupError:
        return "ascii"
