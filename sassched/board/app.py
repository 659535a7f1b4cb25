"""The board's routes."""

from collections.abc import Awaitable, Callable
from hashlib import sha256
from urllib.parse import quote, urlsplit

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from starlette.applications import Starlette
from starlette.convertors import PathConvertor, register_url_convertor
from starlette.middleware import Middleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from sassched._settings import Settings
from sassched.board.access import Access
from sassched.board.checker import Checker
from sassched.board.lot_search import STATES
from sassched.board.metrics import metrics
from sassched.board.notices import age_seconds, notices
from sassched.board.pages import Pages
from sassched.board.poller import Poller
from sassched.board.rendering import Content, Renderer
from sassched.board.shown_plan import ShownPlan

FOLLOW_SECONDS = 1.5  # between an open page's requests for /live
SEARCH_LETTERS = 200

_NOT_KEPT = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}


class _AnyText(PathConvertor):
    regex = "(?s:.*)"  # line breaks too


register_url_convertor("sassched_id", _AnyText())


def root_of(settings: Settings) -> str:
    """Return the path at which a proxy offers the board, or an empty text. It answers without it too."""
    return urlsplit(settings.board_url or "").path


def board_app(poller: Poller, settings: Settings, on_loopback: bool) -> Starlette:
    board = _Board(poller, settings)
    routes = [
        Route("/", board.page(lambda pages, _: pages.plant(), "plant")),
        Route("/machines", board.page(lambda pages, _: pages.machines(), "machines")),
        Route("/machines/{id:sassched_id}", board.page(_machine, "machine")),
        Route("/lots", board.page(_lots, "lots")),
        Route("/lots/{id:sassched_id}", board.page(_lot, "lot")),
        Route("/live", board.live),
        Route("/healthz", board.healthz),
        Route("/metrics", board.metrics),
    ]
    middleware = [
        Middleware(Access, settings, on_loopback),
        Middleware(GZipMiddleware, minimum_size=100_000, compresslevel=1),
    ]
    return Starlette(routes=routes, middleware=middleware, exception_handlers={404: board.not_found})


def _id(request: Request) -> str:
    return str(request.path_params["id"] or request.query_params.get("id", ""))


async def _machine(pages: Pages, request: Request) -> Content:
    return await (pages.machine(name) if (name := _id(request)) else pages.machines())


async def _lot(pages: Pages, request: Request) -> Content:
    return await (pages.lot(name) if (name := _id(request)) else _lots(pages, request))


async def _lots(pages: Pages, request: Request) -> Content:
    state, page = (request.query_params.get(name, "") for name in ("state", "page"))
    number = max(1, int(page[:9])) if page.isdecimal() else 1
    return await pages.lots(_search_text(request), state if state in STATES else "", number)


def _search_text(request: Request) -> str:
    return request.query_params.get("q", "")[:SEARCH_LETTERS]


class _Board:
    def __init__(self, poller: Poller, settings: Settings) -> None:
        self._poller, self._settings, self._checker = poller, settings, Checker(poller, settings)
        self._render = Renderer(root_of(settings), settings.plant_name)
        self._pages: dict[str, Pages] = {}  # of the latest version
        policy = f"{self._render.assets.policy}; connect-src 'self'; form-action 'self'"
        self._headers = _NOT_KEPT | {"Content-Security-Policy": policy, "Referrer-Policy": "same-origin"}
        self._build = sha256(policy.encode()).hexdigest()[:12]  # differs with the style and the script

    def page(
        self, content_of: Callable[[Pages, Request], Awaitable[Content]], kind: str
    ) -> Callable[[Request], Awaitable[Response]]:
        """Return the endpoint of a page."""

        async def endpoint(request: Request) -> Response:
            if (shown := self._poller.shown) is None:
                return self._answer(request, self._no_plan(kind), kind, self._version(None))
            if (version := self._version(shown)) not in self._pages:
                self._pages = {version: Pages(shown, self._poller, self._render)}
            return self._answer(request, await content_of(self._pages[version], request), kind, version)

        return endpoint

    async def not_found(self, request: Request, _error: Exception) -> Response:
        content = self._render.message("No such page", "The board has no page at this address.", 404)
        return self._answer(request, content, "", self._version(self._poller.shown))

    async def live(self, _request: Request) -> Response:
        """What an open page needs to know whether it is up to date."""
        state = {"build": self._build, "version": self._version(self._poller.shown), "status": self._status()}
        return JSONResponse(state | {"now": self._poller.now().timestamp()}, headers=_NOT_KEPT)

    async def healthz(self, request: Request) -> Response:
        health = await self._checker.for_monitor()
        line = health.line if request.scope["admitted"] else "OK" if health.ok else "FAULT"
        return PlainTextResponse(f"{line}\n", 200 if health.ok else 503, _NOT_KEPT)

    async def metrics(self, _request: Request) -> Response:
        figures = metrics(self._poller, await self._checker.for_monitor())
        return Response(figures, headers=_NOT_KEPT, media_type=CONTENT_TYPE_PLAIN_0_0_4)

    def _version(self, shown: ShownPlan | None) -> str:
        """Return a text that changes when all pages are out of date, as also when the clock is put back."""
        if shown is None:
            return "none" if self._poller.heard_at else "unknown"
        return f"{shown.stored.id}-{shown.stored.published_at.timestamp()}-{self._poller.setbacks}"

    def _no_plan(self, kind: str) -> Content:
        words = "This page will show the plan as soon as there is one."
        if self._poller.heard_at is None:
            return self._render.message("No plan to show", words, 503)
        status = 404 if kind in ("machine", "lot") else 200
        return self._render.message("No plan has been published yet", words, status)

    def _status(self) -> str:
        poller = self._poller
        return self._render.html(
            "status",
            shown=poller.shown,
            age=age_seconds(poller) or 0,
            now=poller.now(),
            notices=notices(poller, self._checker.for_pages(), self._settings),
        )

    def _answer(self, request: Request, content: Content, kind: str, version: str) -> Response:
        """Return the whole page or, to a page that is open already, only its content."""
        if request.headers.get("sassched-part") == "content":
            headers = self._headers | {
                "Sassched-Version": version,
                "Sassched-Title": quote(content.title),
            }
            if "gzip" in request.headers.get("accept-encoding", ""):
                return HTMLResponse(content.compressed, headers=headers | {"Content-Encoding": "gzip"})
            return HTMLResponse(content.html, headers=headers)
        page = self._render.html(
            "frame",
            content=content,
            kind=kind,
            status=self._status(),
            text=_search_text(request),
            live={"build": self._build, "version": version, "seconds": FOLLOW_SECONDS},
        )
        return HTMLResponse(page, content.status, self._headers)
