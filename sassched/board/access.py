"""Who gets an answer from the board."""

import hmac
import ipaddress
from base64 import b64decode
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from sassched._settings import Settings


class Access:
    """Middleware that refuses any method but GET and HEAD, a foreign host name and a wrong password.

    `/healthz` needs no password, so that any monitor can ask it. `scope["admitted"]` is False if a password
    is set and was not given.
    """

    def __init__(self, app: ASGIApp, settings: Settings, on_loopback: bool) -> None:
        self._app = app
        self._password = settings.board_password and settings.board_password.get_secret_value().encode()
        self._names = {"localhost", settings.board_host.lower(), urlsplit(settings.board_url or "").hostname}
        self._checks_host = on_loopback

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await (self._refusal(scope) or self._app)(scope, receive, send)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        if self._checks_host and not self._is_own(headers.get("host", "localhost")):
            return PlainTextResponse("The board does not answer to this name. Set board_url to it.\n", 400)
        if scope["method"] not in ("GET", "HEAD"):
            return PlainTextResponse("The board only shows the plan.\n", 405, {"Allow": "GET, HEAD"})
        scope["admitted"] = self._has_password(headers.get("authorization", ""))
        if scope["admitted"] or scope["path"] in ("/healthz", f"{scope['root_path']}/healthz"):
            return None
        challenge = {"WWW-Authenticate": 'Basic realm="sassched", charset="UTF-8"'}
        return PlainTextResponse("The board needs its password, with any user name.\n", 401, challenge)

    def _is_own(self, host: str) -> bool:
        """A web page must not reach a board on loopback by pointing a name of its own there."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
            return name in self._names or bool(ipaddress.ip_address(name))
        except ValueError:
            return False

    def _has_password(self, authorization: str) -> bool:
        if not self._password:
            return True
        scheme, _, encoded = authorization.partition(" ")
        try:
            given = b64decode(encoded).partition(b":")[2]
        except ValueError:
            return False
        return scheme.lower() == "basic" and hmac.compare_digest(given, self._password)
