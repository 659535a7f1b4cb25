"""The board's socket."""

import errno
import ipaddress
import os
import socket

from sassched._errors import InputError, SasschedError


def listen(host: str, port: int) -> socket.socket:
    """Return a socket that listens there. Port 0 stands for any free one."""
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise InputError(f"The board cannot listen on {host}: no such host is known.") from None
    family, *_, place = min(found, key=lambda it: it[0] != socket.AF_INET)
    try:
        return socket.create_server(place[:2], family=family, backlog=1024)
    except OSError as error:
        hint = " Choose another with --port or board_port." if error.errno == errno.EADDRINUSE else ""
        reason = os.strerror(error.errno or 0).lower()
        raise SasschedError(f"The board cannot listen on {host}, port {port}: {reason}.{hint}") from None


def is_on_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def address_of(listener: socket.socket) -> str:
    """Return an address at which a browser finds the socket."""
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = socket.gethostname()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
