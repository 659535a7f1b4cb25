"""The backup file: a ZIP archive of a manifest, and of each table's rows in the text format of COPY."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal
from urllib.parse import quote

from pydantic import AwareDatetime, BaseModel, ValidationError

from sassched import __version__
from sassched._errors import InputError
from sassched.db.schema import REVISIONS

MANIFEST = "sassched-backup.json"
FORMAT: Literal[1] = 1

_MANIFEST_BYTES = 2**24
_CHUNK_BYTES = 2**20
# What zipfile raises for a damaged header: it may seem to name a password, or an unknown method.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OSError)


class SavedTable(BaseModel):
    """A table in a backup: the type of each column by its name, in the order of the cells."""

    name: str
    columns: dict[str, str]
    rows: int

    @property
    def member(self) -> str:
        return f"tables/{quote(self.name, safe='')}.tsv"


class _Header(BaseModel):
    """What the manifest of any version has."""

    format: int
    version: str
    revision: str


class Manifest(_Header):
    """What a backup holds. `sequences` has the last value of each, or None if it gave none or was hidden."""

    made_at: AwareDatetime
    tables: list[SavedTable]
    sequences: dict[str, int | None]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables)


class Backup:
    """An open backup file that has been checked from end to end."""

    def __init__(self, archive: zipfile.ZipFile, manifest: Manifest) -> None:
        self._archive, self.manifest = archive, manifest

    def chunks(self, table: SavedTable) -> Iterator[bytes]:
        with self._archive.open(table.member) as rows:
            while chunk := rows.read(_CHUNK_BYTES):
                yield chunk


@contextmanager
def open_backup(path: Path) -> Iterator[Backup]:
    """Open a backup. Raises InputError if it is cut off, damaged, another kind of file, or too new."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    with file:
        if not file.seekable():
            raise InputError(f"Cannot restore from {path}, which is a pipe. Save the backup as a file first.")
        is_zip = file.read(2) == b"PK"
        try:
            archive = zipfile.ZipFile(file)
            backup = Backup(archive, _manifest(archive, path))
            for table in backup.manifest.tables:  # zipfile compares the checksum at each member's end
                if sum(chunk.count(b"\n") for chunk in backup.chunks(table)) != table.rows:
                    raise InputError(f"{path} is damaged: the table {table.name} has not all its rows.")
        except InputError:
            raise
        except (*_DAMAGE, KeyError):
            raise (InputError(f"{path} is cut off or damaged.") if is_zip else _foreign(path)) from None
        with archive:
            yield backup


def _manifest(archive: zipfile.ZipFile, path: Path) -> Manifest:
    if MANIFEST not in archive.namelist():
        raise _foreign(path)
    with archive.open(MANIFEST) as member:
        text = member.read(_MANIFEST_BYTES)
    try:
        header = _Header.model_validate_json(text)
        if header.format != FORMAT or header.revision not in REVISIONS:
            raise InputError(
                f"{path} was made by sassched {header.version} at revision {header.revision}, which "
                f"sassched {__version__} does not know. Install a newer sassched."
            )
        return Manifest.model_validate_json(text)
    except ValidationError:
        raise _foreign(path) from None


def _foreign(path: Path) -> InputError:
    return InputError(f"{path} is not a file that `sassched db backup` wrote.")
