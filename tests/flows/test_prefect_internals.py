"""What sassched needs of Prefect beyond its public API. After an upgrade, a failure names what changed."""

import ast
import inspect
import logging
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest

from sassched.flows import _prefect_internals

INTERNALS = Path(_prefect_internals.__file__)

# Each part, and the arguments that it is called with.
PARTS = {
    "prefect.context:refresh_global_settings_context": [],
    "prefect.events.worker:EventsWorker.drain_all": ["timeout", "at_exit"],
    "prefect.flow_engine:run_flow": ["flow", "flow_run"],
    "prefect.logging.handlers:APILogHandler": [],
    "prefect.logging.handlers:APILogWorker.drain_all": ["timeout", "at_exit"],
    "prefect.logging.handlers:PrefectConsoleHandler": [],
    "prefect.server.api.server:create_app": ["ephemeral"],
    "prefect.server.database.configurations:AioSqliteConfiguration": ["connection_url"],
    "prefect.server.database.dependencies:set_database_config": ["database_config"],
    "prefect.utilities.callables:parameter_schema": ["fn"],
}

# What any module may import: the modules that Prefect's guides use, and the client's models.
PUBLIC = (
    "prefect:",
    "prefect.artifacts:",
    "prefect.cache_policies:",
    "prefect.client.orchestration:",
    "prefect.client.schemas.",
    "prefect.context:FlowRunContext",
    "prefect.events:",
    "prefect.exceptions:",
    "prefect.futures:",
    "prefect.settings:",
    "prefect.states:",
    "prefect.types.entrypoint:",
    "prefect.utilities.annotations:",
)


def internals_imported_by(path):
    names = set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            names |= {f"{node.module}:{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Import):
            names |= {f"{alias.name}:" for alias in node.names}
    of_prefect = {name for name in names if name.startswith(("prefect.", "prefect:"))}
    return {name for name in of_prefect if not name.startswith(PUBLIC) or ":_" in name or "._" in name}


def test_only_one_file_imports_them():
    files = INTERNALS.parents[1].rglob("*.py")
    assert {
        path: found for path in files if path != INTERNALS and (found := internals_imported_by(path))
    } == {}


def test_each_one_that_it_imports_is_checked_here():
    checked = {part.removesuffix(".drain_all") for part in PARTS} | {"prefect.main:"}
    assert internals_imported_by(INTERNALS) == checked


@pytest.mark.parametrize("part", PARTS)
def test_prefect_still_has(part):
    inspect.signature(resolve_name(part)).bind(**dict.fromkeys(PARTS[part]))


def test_prefect_main_still_gives_the_internal_logger_a_handler_of_its_own():
    import_module("prefect.main")
    logger = logging.getLogger("prefect._internal")
    assert logger.handlers
    assert not logger.propagate


def test_a_flow_run_can_still_be_detached_from_its_deployment():
    field = resolve_name("prefect.client.schemas.objects:FlowRun").model_fields["deployment_id"]
    assert field.default is None
    assert not field.frozen


def test_a_failed_state_still_holds_its_exception():
    error = OSError()
    assert _prefect_internals.error_of(resolve_name("prefect.states:Failed")(data=error)) is error


@pytest.mark.parametrize("module", ["sassched.flows", "sassched.flows._flows"])
@pytest.mark.parametrize("name", ["replan", "nightly", "breakdown"])
def test_the_entrypoints_in_stored_deployments_still_load(module, name):
    from prefect.flows import load_flow_from_entrypoint

    assert load_flow_from_entrypoint(f"{module}.{name}").name == name
