"""The zip archive that holds an xlsx, xlsb or ods workbook."""

import io
import posixpath
import zlib
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from sassched._errors import InputError
from sassched.files import limits
from sassched.files.markup import elements, tags_only

_PACKINGS = (ZIP_STORED, ZIP_DEFLATED)


class Archive:
    """An archive within the size limit. Its parts are found whatever their letter case and slashes."""

    def __init__(self, data: bytes) -> None:
        self._zip = ZipFile(io.BytesIO(data))
        self._members = {_key(own.filename): own for own in self._zip.infolist()}
        self._check_unpacked_size()

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._members

    def part(self, name: str) -> bytes:
        """The bytes of a part. Empty if it is absent."""
        if not (member := self._members.get(_key(name))):
            return b""
        if member.compress_type not in _PACKINGS:
            raise ValueError("it is packed in a way that spreadsheets do not use")
        return self._zip.read(member)

    def xml(self, name: str) -> bytes:
        return tags_only(self.part(name))

    def workbook(self) -> str | None:
        """The name of an Excel workbook's main part."""
        links = elements(self.xml("_rels/.rels"), b"Relationship")
        named = [own.get("Target", "") for own in links if own.get("Type", "").endswith("/officeDocument")]
        return next(
            (_key(own) for own in [*named, "xl/workbook.xml", "xl/workbook.bin"] if own in self), None
        )

    def links(self, workbook: str) -> dict[str, str]:
        """The parts that a workbook refers to, by the id of the relationship."""
        folder, name = posixpath.split(workbook)
        found = {}
        for link in elements(self.xml(f"{folder}/_rels/{name}.rels"), b"Relationship"):
            target = link.get("Target", "")
            paths = (posixpath.join(folder, target), target, f"{folder}/{target}")
            found[link.get("Id", "")] = next((_key(own) for own in paths if own in self), "")
        return found

    def sibling(self, workbook: str, name: str) -> str:
        """The part of this name in the workbook's folder."""
        return _key(posixpath.join(posixpath.dirname(workbook), name))

    def with_sheet(self, workbook: str, sheet: str, content: bytes) -> bytes:
        """An archive with what it takes to read one sheet, which has this new content."""
        folder, name = posixpath.split(workbook)
        suffix = ".bin" if name.endswith(".bin") else ".xml"
        shared = [self.sibling(workbook, own + suffix) for own in ("styles", "sharedStrings")]
        return self.with_part(
            sheet, content, ["_rels/.rels", workbook, f"{folder}/_rels/{name}.rels", *shared]
        )

    def with_part(self, name: str, content: bytes, kept: Sequence[str]) -> bytes:
        """An archive of the parts `kept`, and of one with this new content."""
        packed = io.BytesIO()
        with ZipFile(packed, "w") as archive:
            for own in (*kept, name):
                if own in self:
                    archive.writestr(
                        self._members[_key(own)].filename, content if own == name else self.part(own)
                    )
        return packed.getvalue()

    def _check_unpacked_size(self) -> None:
        """Refuse an archive that unpacks past the limit. Declared sizes may be false, so unpack it."""
        too_large = InputError(f"it unpacks to more than the limit of {limits.UNPACKED_BYTES // 2**20} MiB.")
        if sum(member.file_size for member in self._zip.infolist()) > limits.UNPACKED_BYTES:
            raise too_large
        left = limits.UNPACKED_BYTES
        for member in map(copy, self._zip.infolist()):
            if member.compress_type not in _PACKINGS:
                continue
            member.file_size = 2**62  # or zipfile would stop at the declared size
            # Damage counts only in a part that is needed, and shows when that is read.
            with suppress(BadZipFile, zlib.error, EOFError, RuntimeError), self._zip.open(member) as stream:
                while left >= 0 and (piece := stream.read(2**20)):
                    left -= len(piece)
            if left < 0:
                raise too_large


def _key(name: str) -> str:
    return posixpath.normpath("/" + name.lower().replace("\\", "/")).lstrip("/")
