"""The addresses of the board's pages, for its own links and for those in alerts."""

from urllib.parse import quote


def lot_address(base: str, lot_id: str) -> str:
    """Return the address of a lot's page. `base` is the board's address or path, without a final slash."""
    return _address(f"{base}/lots/", lot_id)


def machine_address(base: str, machine_id: str) -> str:
    """As `lot_address`, for a machine."""
    return _address(f"{base}/machines/", machine_id)


def _address(folder: str, name: str) -> str:
    escaped = quote(name, safe="", errors="replace")
    if escaped.endswith("."):  # a mail program would take it for a full stop
        escaped = f"{escaped[:-1]}%2E"
    # A browser resolves . and .. in a path, however they are escaped.
    return f"{folder}?id={escaped}" if name in (".", "..") else folder + escaped
