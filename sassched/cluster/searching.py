"""A run's search, spread over a Dask cluster.

Each search is a Prefect task of this process that waits for one worker. A task that ran on the worker
would take Prefect's credentials there, need a way back to the server, and stay "Running" if the worker died.
"""

import logging
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.futures import PrefectFuture, wait

from sassched import __version__
from sassched.cluster.client import Cluster, ClusterFault, connected
from sassched.problem import verify
from sassched.problem.objective import rank
from sassched.problem.schedule import InvalidScheduleError
from sassched.runs.run import Run
from sassched.runs.searching import search_here
from sassched.shop.plan import wording
from sassched.solver import Result
from sassched.solver.options import MOST_THREADS
from sassched.solver.spread import Request, Share, combined, divide, get_ready

READY_SECONDS = 180.0  # for a worker to finish other work and to compile the search
LATE_SECONDS = 60.0  # past a search's time limit
_POLL_SECONDS = 0.5

logger = logging.getLogger("sassched")


@dataclass(frozen=True)
class _Found:
    rank: tuple[float, int, int]
    result: Result


def search_on_cluster(run: Run, request: Request) -> Result:
    """Divide the request among the workers, and return the best result of each part, combined.

    A part that no worker finished is searched on this machine.
    """
    assert run.settings.dask_address
    run.show("Connecting to the Dask cluster")
    try:
        with connected(run.settings.dask_address.get_secret_value()) as cluster:
            slots = _search_slots(cluster, run.settings.threads if request.options.method == "tuned" else 1)
            shares = divide(request, [threads for _, threads in slots])
            found = _search_all(run, cluster, shares, [worker for worker, _ in slots])
        if not any(found):
            raise ClusterFault("every search was lost")
    except ClusterFault as fault:
        logger.warning("The Dask cluster is of no use (%s). Searching on this machine.", fault)
        return search_here(run, request)
    parts = []
    for part, own in {share.part: share.request for share in shares}.items():
        if results := [
            each for share, each in zip(shares, found, strict=True) if each and share.part == part
        ]:
            parts.append((own.problem, min(results, key=lambda each: each.rank).result))
        else:
            logger.warning("Every search of part %d was lost. Searching it on this machine.", part + 1)
            parts.append((own.problem, search_here(run, replace(own, options=request.options))))
    return combined(request.problem, parts)


def _search_slots(cluster: Cluster, threads: int | None) -> list[tuple[str, int]]:
    """A worker and a thread count for each search that the cluster can run at once, the strongest first."""
    slots = []
    for worker, available in cluster.threads.items():
        each = min(threads or available, available, MOST_THREADS)
        slots += [(turn, worker, each) for turn in range(available // each)]
    # Taking the workers in turn puts the searches of one part on different ones.
    return [(worker, each) for _, worker, each in sorted(slots, key=lambda it: (-it[2], it[0], it[1]))]


def _search_all(
    run: Run, cluster: Cluster, shares: list[Share], workers: Sequence[str]
) -> list[_Found | None]:
    futures = [
        _submit(cluster, worker, number, share)
        for number, (share, worker) in enumerate(zip(shares, workers, strict=False), start=1)
    ]
    while waiting := wait(futures, timeout=0.01).not_done:
        run.show(f"Searching on Dask: {len(futures) - len(waiting)} of {len(futures)} searches have ended")
        time.sleep(_POLL_SECONDS)
        cluster.poll()
    results = [future.result(raise_on_failure=False) for future in futures]
    return [result if isinstance(result, _Found) else None for result in results]


def _submit(cluster: Cluster, worker: str, number: int, share: Share) -> PrefectFuture[Any]:
    request, options = share.request, share.request.options

    def search() -> _Found:
        """Search one part of the shop on one Dask worker, and verify the result."""
        try:
            if (version := cluster.call(worker, READY_SECONDS, get_ready, options.method)) != __version__:
                raise ClusterFault(f"its worker has sassched {version}, not {__version__}")
            lots = wording.count(len(request.problem.lots), "lot")
            logger.info("Search %d of %s begins on %s with seed %d.", number, lots, worker, options.seed)
            result = cluster.call(worker, (options.seconds or math.inf) + LATE_SECONDS, Request.run, request)
            verify(request.problem, result.schedule)
            found = _Found(rank(request.problem, result.schedule, request.previous), result)
        except (ClusterFault, InvalidScheduleError) as fault:
            logger.warning("Search %d on %s is lost: %s.", number, worker, fault)
            raise
        logger.info("Search %d found a plan of cost %s.", number, wording.duration(found.rank[0]))
        return found

    name = f"search {number} (part {share.part + 1})"
    return Task(search, task_run_name=name, cache_policy=NO_CACHE, persist_result=False).submit()
