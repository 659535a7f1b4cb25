"""`serve`'s deployments: creating them without undoing an operator's edits, and finding their due runs."""

from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

from prefect import Flow
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import DeploymentUpdate
from prefect.client.schemas.responses import SetStateStatus
from prefect.events import AutomationCore, DeploymentEventTrigger, EventTrigger, RunDeployment
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Pending
from prefect.types.entrypoint import EntrypointType

from sassched import __version__
from sassched.flows._plant import BURST_SECONDS, PlantNames
from sassched.flows._prefect_internals import parameter_schema_of
from sassched.orchestration.calling import FLOWS

DEPLOYMENT = "serve"


def deploy(client: SyncPrefectClient, names: PlantNames) -> dict[UUID, str]:
    """Make sure that each flow has its deployment, and return the runs' triggers by the deployments' ids.

    The nightly one has no schedule in Prefect: `serve` keeps the schedule, so that it holds without the
    server.
    """
    ids = {trigger: _deployment(client, flow, names) for trigger, flow in FLOWS.items()}
    _automation(client, ids["breakdown"], names.event)
    return {deployment_id: trigger for trigger, deployment_id in ids.items()}


def due_runs(client: SyncPrefectClient, deployments: dict[UUID, str]) -> list[tuple[UUID, str]]:
    """Return the id and the trigger of each run that is due, oldest first.

    Of the reruns that events have queued, only the last is returned, and the others are ended as skipped.
    """
    due = client.get_scheduled_flow_runs_for_deployments([*deployments], datetime.now(UTC))
    triggers = {each.id: deployments[each.deployment_id] for each in due if each.deployment_id}
    by_event = [each for each in due if each.created_by and each.created_by.type == "AUTOMATION"]
    reruns = [each for each in by_event if triggers.get(each.id) == "breakdown"]
    for earlier in reruns[:-1]:
        del triggers[earlier.id]
        if claim(client, earlier.id):
            why = f"The run {reruns[-1].name} serves this event too."
            client.set_flow_run_state(earlier.id, Cancelled(name="Skipped", message=why), force=True)
    return [*triggers.items()]


def claim(client: SyncPrefectClient, flow_run_id: UUID) -> bool:
    """Move a scheduled run to Pending, and return whether that worked. The server lets only one caller."""
    try:
        state = client.read_flow_run(flow_run_id).state
    except ObjectNotFound:
        return False
    if not (state and state.is_scheduled()):
        return False
    return client.set_flow_run_state(flow_run_id, Pending()).status == SetStateStatus.ACCEPT


def _deployment(client: SyncPrefectClient, flow: Flow[..., Any], names: PlantNames) -> UUID:
    """Create the flow's deployment. Of one that exists, update only what follows from the code."""
    name = DEPLOYMENT + names.suffix
    try:
        found = client.read_deployment_by_name(f"{flow.name}/{name}")
    except ObjectNotFound:
        new = flow.to_deployment(
            name, tags=[names.tag], version=__version__, entrypoint_type=EntrypointType.MODULE_PATH
        )
        return new.apply()  # type: ignore[union-attr, return-value]
    of_code: dict[str, Any] = {
        "version": __version__,
        "entrypoint": f"{flow.fn.__module__}.{flow.fn.__name__}",
        "parameter_openapi_schema": parameter_schema_of(flow),
    }
    if any(getattr(found, field) != value for field, value in of_code.items()):
        client.update_deployment(found.id, DeploymentUpdate(**of_code))
    return found.id


def _automation(client: SyncPrefectClient, deployment_id: UUID, event: str) -> None:
    """Make sure that an automation runs the deployment once for each burst of `event`.

    Prefect fires at the first event and drops the others `within` the window, so the run starts after it.
    An automation that exists is kept, but gets the window if it has none.
    """
    window, exists = timedelta(seconds=BURST_SECONDS), False
    for found in client.read_resource_related_automations(f"prefect.deployment.{deployment_id}"):
        trigger = found.trigger
        if not isinstance(trigger, EventTrigger) or not (found.name == event or event in trigger.expect):
            continue
        exists = True
        match found.actions:
            case [RunDeployment() as action] if not (trigger.within or action.schedule_after):
                trigger.within = action.schedule_after = window
                fields = AutomationCore.model_fields.keys() - {"owner_resource"}  # which cannot be updated
                client.update_automation(
                    found.id, AutomationCore(**{it: getattr(found, it) for it in fields})
                )
    if not exists:
        new = DeploymentEventTrigger(name=event, expect={event}, within=window, schedule_after=window)
        new.set_deployment_id(deployment_id)
        client.create_automation(new.as_automation())
