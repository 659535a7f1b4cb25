"""Sending the alert about a fault when the database cannot take it.

Until the fault is over it is noted in a file under `home`, or in memory if that cannot be written. So a
later process on this machine does not repeat the alert, and sends the all-clear.
"""

import hashlib
import json
import logging
import os
import threading
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from uuid import UUID, uuid4

from sassched._settings import Settings
from sassched._threads import start_thread
from sassched.alerts.destinations import Destination, destinations_of, without_password
from sassched.alerts.messages import Alert
from sassched.alerts.senders import wait_for
from sassched.alerts.sending import Attempt, send

logger = logging.getLogger("sassched")


@dataclass(frozen=True)
class Note:
    """A fault whose alert is not in the database, and how far that alert has got."""

    alert: Alert
    cause: str
    id: str = field(default_factory=lambda: str(uuid4()))
    since: float = field(default_factory=time.time)
    delivered: list[str] = field(default_factory=list)  # digests of destinations
    accepted: dict[str, list[str]] = field(default_factory=dict)  # by destination, the parts that it has


_unwritten: dict[Path, Note] = {}
_under_way: set[tuple[str, str]] = set()  # alert ids and destinations
_guard = threading.RLock()


def send_once(settings: Settings, alert: Alert, cause: str, urls: Sequence[str]) -> None:
    """Send the first alert of this kind and cause to each destination that has not accepted it yet."""
    path, destinations = _path(settings, alert.kind, cause), destinations_of(urls)
    if not destinations:
        return
    with _guard:
        note = _read(path) or _write(path, Note(alert, cause))
        waiting = [
            it
            for it in destinations
            if it.digest not in note.delivered and (note.id, it.digest) not in _under_way
        ]
        _under_way.update((note.id, it.digest) for it in waiting)
    wait_for([start_thread("alerts", _send, path, note, destination) for destination in waiting])


def send_now(alert: Alert, destinations: Sequence[Destination]) -> list[Attempt]:
    """Try each destination once, all at the same time, and keep no record."""
    alert_id = uuid4()
    sending = [start_thread("alerts", send, destination, alert_id, alert) for destination in destinations]
    return [each.result() for each in sending]


def notes(settings: Settings, kinds: Collection[str]) -> list[Note]:
    """The open faults of these kinds that were sent directly."""
    folder = _folder(settings)
    with _guard:
        paths = {path for path in _unwritten if path.parent == folder}
        with suppress(OSError):
            paths.update(folder.glob("*.json"))
        return [note for path in sorted(paths) if (note := _read(path)) and note.alert.kind in kinds]


def forget(settings: Settings, note: Note) -> None:
    """Drop the note of a fault that is over, so that the same fault is reported anew."""
    path = _path(settings, note.alert.kind, note.cause)
    with _guard, suppress(OSError):
        _unwritten.pop(path, None)
        path.unlink()


def _send(path: Path, note: Note, destination: Destination) -> None:
    digest = destination.digest
    attempt = send(destination, UUID(note.id), note.alert, note.accepted.get(digest, ()))
    if attempt.error:
        logger.warning(
            "An alert could be neither stored nor delivered. %s: %s.", destination.label, attempt.error
        )
    with _guard:
        _under_way.discard((note.id, digest))
        if (latest := _read(path)) and latest.id == note.id:
            latest.accepted.setdefault(digest, []).extend(attempt.accepted)
            if attempt.error is None:
                latest.delivered.append(digest)
            _write(path, latest)


def _folder(settings: Settings) -> Path:
    """Each database has its own, as two plants may share a home."""
    url = without_password(settings.database_url.get_secret_value()) if settings.database_url else ""
    return settings.home / "faults" / hashlib.sha256(ascii(url).encode()).hexdigest()[:16]


def _path(settings: Settings, kind: str, cause: str) -> Path:
    return _folder(settings) / f"{kind}-{cause[:16]}.json"


def _read(path: Path) -> Note | None:
    if path in _unwritten:
        return _unwritten[path]
    try:
        fields = json.loads(path.read_bytes())
        return Note(**fields | {"alert": Alert(**fields["alert"])})
    except (OSError, ValueError, TypeError, KeyError):  # at worst, the alert is sent again
        return None


def _write(path: Path, note: Note) -> Note:
    draft = path.with_suffix(f".{os.getpid()}")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft.write_text(json.dumps(asdict(note)), encoding="ascii")
        draft.replace(path)
        _unwritten.pop(path, None)
    except OSError:
        _unwritten[path] = note
    return note
