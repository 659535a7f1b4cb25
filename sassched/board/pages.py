"""The pages of one plan. Each is rendered once, however many ask for it, until the clock outdates it."""

import asyncio
from collections import OrderedDict
from collections.abc import Awaitable, Callable, Hashable
from dataclasses import replace
from datetime import timedelta
from functools import cached_property, partial

from starlette.concurrency import run_in_threadpool

from sassched._errors import SasschedError
from sassched._threads import start_thread
from sassched.board import lot_search
from sassched.board.poller import Poller
from sassched.board.rendering import MACHINES_HERE, Content, Renderer
from sassched.board.shown_plan import ShownPlan
from sassched.db.history import PastForecast, forecasts_up_to

MOST_KEPT = 500  # pages
QUERY_SECONDS = 1.5  # that a lot's page waits for its earlier forecasts
RETRY = timedelta(seconds=3)  # for a page that had to do without them
_MOST_QUERIES = 2  # at a time


class Pages:
    """Use it from the event loop only. It renders in threads, so that a large page holds up no other."""

    def __init__(self, shown: ShownPlan, poller: Poller, renderer: Renderer) -> None:
        self.shown, self._poller, self._render = shown, poller, renderer
        self._kept: OrderedDict[Hashable, asyncio.Future[Content]] = OrderedDict()
        self._queries = asyncio.Semaphore(_MOST_QUERIES)

    async def plant(self) -> Content:
        async def whole() -> Content:
            rest = await self._once(
                "plant's rest", partial(run_in_threadpool, self._render.plant, self.shown)
            )
            machines = await self.machines()
            return replace(rest, html=rest.html.replace(MACHINES_HERE, machines.html), until=machines.until)

        return await self._once("plant", whole)

    async def machines(self) -> Content:
        render = partial(run_in_threadpool, self._render.machines, self.shown, self._poller.now())
        return await self._once("machines", render)

    async def machine(self, machine_id: str) -> Content:
        if machine_id not in self.shown.machines:
            return self._unknown("machine", machine_id)
        render = partial(run_in_threadpool, self._render.machine, self.shown, machine_id, self._poller.now())
        return await self._once(("machine", machine_id), render)

    async def lot(self, lot_id: str) -> Content:
        return await self._once(("lot", lot_id), partial(self._lot, lot_id))

    async def lots(self, text: str, state: str, page: int) -> Content:
        def render() -> Content:
            return self._render.lots(self.shown, self._index, text, state, page)

        return await self._once(("lots", text, state, page), partial(run_in_threadpool, render))

    @cached_property
    def _index(self) -> list[lot_search.Entry]:
        return lot_search.lot_index(self.shown)

    async def _lot(self, lot_id: str) -> Content:
        past = await self._past(lot_id)
        until = self._poller.now() + RETRY if past is None else None

        def render() -> Content:
            if past or lot_id in self.shown.lots or lot_id in self.shown.left_out:
                return self._render.lot(self.shown, lot_id, past, until)
            return self._unknown("lot", lot_id, past is None)

        return await run_in_threadpool(render)

    async def _past(self, lot_id: str) -> list[PastForecast] | None:
        """Return the lot's forecasts in the recent plans, or None if the database does not give them soon."""
        if "\0" in lot_id:  # no text in Postgres holds one
            return []
        if self._poller.fault or (engine := self._poller.engine) is None:
            return None
        try:
            async with asyncio.timeout(QUERY_SECONDS):
                await self._queries.acquire()
                asked = start_thread("board-query", forecasts_up_to, engine, self.shown.stored.id, lot_id)
                query = asyncio.wrap_future(asked)
                query.add_done_callback(self._end_query)
                return await asyncio.shield(query)
        except (TimeoutError, SasschedError):
            return None

    def _end_query(self, query: "asyncio.Future[list[PastForecast]]") -> None:
        self._queries.release()
        if not query.cancelled():
            query.exception()  # nobody may wait for it any more

    def _unknown(self, kind: str, name: str, retry: bool = False) -> Content:
        words = f"Plan {self.shown.stored.id} has no {kind} “{name}”."
        if kind == "lot":
            words += " It may be finished or cancelled, or have been added since."
        return self._render.message(
            f"No such {kind}", words, 404, self._poller.now() + RETRY if retry else None
        )

    async def _once(self, key: Hashable, make: Callable[[], Awaitable[Content]]) -> Content:
        """Return the kept page, wait for the one that is being made, or make it."""
        kept = self._kept.get(key)
        if kept is None or (kept.done() and self._is_outdated(kept)):
            kept = self._kept[key] = asyncio.ensure_future(make())
        self._kept.move_to_end(key)
        if len(self._kept) > MOST_KEPT:
            self._kept.popitem(last=False)
        return await asyncio.shield(kept)

    def _is_outdated(self, kept: "asyncio.Future[Content]") -> bool:
        if kept.cancelled() or kept.exception():
            return True
        until = kept.result().until
        return until is not None and until <= self._poller.now()
