"""Running a flow in this process, on a run that the caller has prepared."""

import logging
from collections.abc import Callable
from typing import Any

from prefect import Flow, tags
from prefect.exceptions import Abort, Pause

from sassched._errors import SasschedError
from sassched.flows._flows import breakdown, handed_over, nightly, replan
from sassched.flows._plant import names_of
from sassched.orchestration.connection import PrefectAway
from sassched.runs.run import Outcome, Run
from sassched.service.triggers import RERUNS

FLOWS: dict[str, Flow[..., Any]] = {"manual": replan, "nightly": nightly, "breakdown": breakdown}

logger = logging.getLogger("sassched")


def flow_of(run: Run) -> Flow[..., Any]:
    return breakdown if run.trigger in RERUNS else FLOWS[run.trigger]


def replan_in_flow(run: Run) -> Outcome:
    """Carry out `run` in its trigger's flow, on the current Prefect server, and return its outcome."""
    parameters: dict[str, Any] = {}
    if flow_of(run) is replan:
        parameters = run.settings.model_dump(include={"seconds", "iterations", "seed", "threads", "method"})
        parameters |= {"now": run.now, "from_scratch": run.from_scratch}
    with tags(*([names_of(run.settings).tag] if run.settings.plant_name else [])):
        return outcome_of(run, lambda: flow_of(run)(**parameters))


def outcome_of(run: Run, call_flow: Callable[[], object]) -> Outcome:
    """Hand `run` to the flow that `call_flow` starts. Return the run's outcome, or raise its error.

    What the run itself did counts, whatever state Prefect records. Raises PrefectAway if Prefect failed
    before the run ended.
    """
    with handed_over(run) as handover:
        try:
            call_flow()
        except (Exception, Abort, Pause) as error:
            if handover.ending is None:
                raise PrefectAway(error) from None
            if isinstance(handover.ending, Outcome):
                logger.warning(
                    "The plan is published, but Prefect's server did not record the end of the run."
                )
    if isinstance(handover.ending, Exception):
        raise handover.ending
    if handover.ending is None:
        raise SasschedError("Prefect ended the flow run before it had published a plan.")
    return handover.ending
