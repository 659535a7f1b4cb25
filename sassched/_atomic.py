"""Output files that are either whole or untouched."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sassched._errors import InputError, SasschedError


def check_writable(path: Path) -> None:
    """Refuse an output path before the work that would be lost is done."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if _is_stream(path):
        return
    folder = path.resolve().parent
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: the folder {folder} does not exist")
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write {path}: no permission to write in {folder}")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a file to write, which takes the place of `path` when the block succeeds."""
    check_writable(path)
    if _is_stream(path):
        yield path
        return
    target = path.resolve()
    draft = target.with_name(f".sassched-{uuid.uuid4().hex}.part")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode & 0o777)
        draft.replace(target)
    except OSError as fault:
        raise SasschedError(f"cannot write {path}: {fault.strerror or fault}") from None
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """Pipes and devices such as /dev/stdout are written to, never replaced."""
    return path.exists() and not path.is_file()
