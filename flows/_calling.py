"""Running a flow in this process, on a run that the caller has prepared."""

import logging

import httpx
from prefect.exceptions import Abort, PrefectException

from sassched._errors import SasschedError
from sassched.flows._connection import unusable
from sassched.flows._replan import handed_over, replan
from sassched.runs.run import Outcome, Run

logger = logging.getLogger("sassched")


def replan_in_flow(run: Run) -> Outcome:
    """Like `runs.replanning.replan`, as a flow run on the current Prefect server."""
    settings = run.settings
    with handed_over(run) as handover:
        try:
            replan(
                run.now,
                settings.seconds,
                settings.iterations,
                settings.seed,
                settings.threads,
                settings.method,
            )
        except (httpx.HTTPError, PrefectException, Abort, RuntimeError) as error:
            if isinstance(error, RuntimeError) and not isinstance(error.__cause__, httpx.HTTPError):
                raise
            if handover.outcome is None:
                raise unusable(error) from None
            logger.warning("The plan is published, but Prefect's server did not record the end of the run.")
    if handover.outcome is None:
        raise SasschedError("Prefect ended the flow run before it had published a plan.")
    return handover.outcome
