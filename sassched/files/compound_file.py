"""The OLE compound file ([MS-CFB]) that holds an xls workbook, or any workbook with a password."""

import io
from collections.abc import Sequence
from struct import unpack_from

from olefile import OleFileIO

from sassched._errors import InputError

LOCKED = "it is protected by a password. Save a copy without one."

_DIFAT_COUNT_AT = 72  # in the header
_BYTES_PER_DIFAT_SECTOR = 2**22  # half of what one can index


def workbook_stream(data: bytes) -> bytes:
    """The records of the xls workbook in a compound file.

    A password raises an InputError, and damage any other exception. olefile trusts the sizes that a file
    declares and does not notice sectors that form a loop, so both are checked here.
    """
    if unpack_from("<I", data, _DIFAT_COUNT_AT)[0] > 1 + len(data) // _BYTES_PER_DIFAT_SECTOR:
        raise ValueError("it declares more sectors than it holds")
    with OleFileIO(io.BytesIO(data)) as container:
        if container.exists("EncryptedPackage"):
            raise InputError(LOCKED)
        name = _stream_name(container)
        root, fat = container.root, container.fat
        entry = root.kids_dict[name.lower()]
        for start in (container.first_dir_sector, container.first_mini_fat_sector, root.isectStart):
            _check_chain(fat, start)
        if entry.is_minifat:
            container.loadminifat()
        _check_chain(container.minifat if entry.is_minifat else fat, entry.isectStart)
        return bytes(container.openstream(name).read())


def with_stream(data: bytes, stream: bytes) -> bytes:
    """The compound file with other records in place of its `workbook_stream`, which are just as long."""
    changed = io.BytesIO(data)
    with OleFileIO(changed, write_mode=True) as container:
        container.write_stream(_stream_name(container), stream)
        return changed.getvalue()


def _stream_name(container: OleFileIO) -> str:
    return "Workbook" if container.exists("Workbook") else "Book"


def _check_chain(following: Sequence[int], sector: int) -> None:
    """Raise a ValueError if the chain that starts at `sector` never ends."""
    for _ in range(len(following) + 1):
        if sector >= len(following):
            return
        sector = following[sector]
    raise ValueError("its sectors form a loop")
