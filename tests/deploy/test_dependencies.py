"""pyproject.toml declares every library that the product imports, and the tests run on the pinned Prefect."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions, version

from tests.deploy.plant import CHECKOUT, DEPLOY

PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]


def names(requirements):
    return {re.sub(r"[_.]", "-", re.match(r"[\w.-]+", each)[0]).lower() for each in requirements}


def libraries_imported_by(path):
    modules = set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            modules.add(node.module)
    return {module.partition(".")[0] for module in modules} - sys.stdlib_module_names - {"sassched"}


def test_every_imported_library_is_declared():
    distributions, undeclared = packages_distributions(), []
    for path in [*(CHECKOUT / "sassched").rglob("*.py"), *(CHECKOUT / "migrations").rglob("*.py")]:
        extra = PROJECT["optional-dependencies"]["dask"] if path.parent.name == "cluster" else []
        declared = names(PROJECT["dependencies"] + extra)
        undeclared += [
            f"{path.relative_to(CHECKOUT)} imports {library}"
            for library in libraries_imported_by(path)
            if not names(distributions.get(library, [])) & declared
        ]
    assert undeclared == []


def test_every_dependency_has_a_pinned_version():
    assert (
        names(PROJECT["dependencies"]) - names((DEPLOY / "constraints.txt").read_text().splitlines()) == set()
    )


def test_prefect_is_pinned_to_the_version_under_test():
    assert f"prefect=={version('prefect')}" in PROJECT["dependencies"]
