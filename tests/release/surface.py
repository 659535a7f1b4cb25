"""Describes the public surface of the sassched that this interpreter has, as values that JSON can hold.

A release's interpreter runs this file to record its surface, and the tests call it on today's code. So it
imports only what every release has. Lists hold what has an order; dicts hold what has none.
"""

import csv
import dataclasses
import hashlib
import inspect
import json
import os
import sys
from importlib.resources import files
from pathlib import Path

import psycopg
from pydantic import SecretStr
from python_calamine import CalamineWorkbook
from typer.main import get_command
from typer.testing import CliRunner

import sassched
import sassched.flows
from sassched._settings import Settings, load_settings
from sassched.cli import app


def run(*arguments):
    """Run a command in this process, and return what it printed. It must succeed."""
    done = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def commands(command=None, name="sassched"):
    """The arguments and flags of each command, by its full name."""
    command = command or get_command(app)
    options = [each for each in command.params if each.param_type_name == "option"]
    arguments = [each for each in command.params if each not in options]
    described = {
        name: {
            "arguments": ["many" if each.nargs == -1 else "one" for each in arguments],
            "flags": {flag: _flag_kind(each) for each in options for flag in each.opts + each.secondary_opts},
            "required": [each.opts[0] for each in options if each.required]
            + [f"argument {number}" for number, each in enumerate(arguments, 1) if each.required],
        }
    }
    for word, subcommand in getattr(command, "commands", {}).items():
        described |= commands(subcommand, f"{name} {word}")
    return described


def _flag_kind(option):
    return "switch" if option.is_flag else "repeated value" if option.multiple else "value"


def settings():
    """The variable of each setting."""
    return {name: Settings.model_config["env_prefix"] + name.upper() for name in Settings.model_fields}


def loaded_settings(folder):
    """The value of each setting as it is loaded now, with paths relative to `folder`."""

    def plain(value):
        if isinstance(value, SecretStr):
            return value.get_secret_value()
        if isinstance(value, Path):
            return value.relative_to(folder).as_posix()
        return {"query": value.query, "database": value.database}

    return json.loads(json.dumps(dict(load_settings()), default=plain))


def api():
    """The signature of each exported function and class, a class's fields and members, an error's bases."""
    return {name: _exported(getattr(sassched, name)) for name in sassched.__all__}


def _exported(thing):
    if not inspect.isclass(thing):
        return _signature(thing)
    if issubclass(thing, Exception):
        return {"bases": {base.__name__: True for base in thing.__mro__[1:]}}
    fields = [field.name for field in dataclasses.fields(thing)]
    members = {name: True for name in [*fields, *dir(thing)] if not name.startswith("_")}
    return _signature(thing) | {"members": members}


def _signature(function):
    parameters = inspect.signature(function).parameters.values()
    return {
        "positional": [each.name for each in parameters if each.kind != each.KEYWORD_ONLY],
        "keywords": {each.name: True for each in parameters if each.kind != each.POSITIONAL_ONLY},
        "defaults": {each.name: repr(each.default) for each in parameters if each.default is not each.empty},
        "required": [each.name for each in parameters if each.default is each.empty],
    }


def flows():
    """The name in Prefect and the parameters of each exported flow."""
    exported = {name: getattr(sassched.flows, name) for name in sassched.flows.__all__}
    return {name: {"name": flow.name, **_signature(flow.fn)} for name, flow in exported.items()}


def entrypoints():
    """The flow's name for each entrypoint that a deployment stores: `serve`'s, and deploy/prefect.yaml's."""
    from prefect.types.entrypoint import EntrypointType

    stored = {}
    for name in sassched.flows.__all__:
        flow = getattr(sassched.flows, name)
        served = flow.to_deployment("serve", entrypoint_type=EntrypointType.MODULE_PATH)
        stored |= {served.entrypoint: flow.name, f"sassched.flows.{name}": flow.name}
    return stored


def columns(url):
    """The columns of each table and view, in order and with their types."""
    query = """
        SELECT table_name, array_agg(column_name || ' ' || udt_name ORDER BY ordinal_position)
        FROM information_schema.columns WHERE table_schema = 'sassched' GROUP BY 1 ORDER BY 1"""
    with psycopg.connect(url) as connection:
        return dict(connection.execute(query))


def exports(folder):
    """The headings of the current plan's exports, which are written to `folder`."""
    headings = {}
    for name, flags in {"plan.csv": [], "forecast.csv": ["--forecast"]}.items():
        run("export", "--output", folder / name, *flags)
        headings[name] = next(csv.reader((folder / name).read_text(encoding="utf-8-sig").splitlines()))
    run("export", "--output", folder / "plan.xlsx")
    with CalamineWorkbook.from_path(folder / "plan.xlsx") as book:
        for sheet, row in {"Forecast": 0, "Batches": 0, "Press 1": 3}.items():
            headings[f"plan.xlsx, {sheet}"] = book.get_sheet_by_name(sheet).to_python()[row]
    return headings


def migrations():
    """The SHA-256 digest of each migration file, whatever line ends the checkout has."""
    return {
        f"{folder}/{file.name}": hashlib.sha256(file.read_text(encoding="utf-8").encode()).hexdigest()
        for folder in ("sql", "versions")
        for file in sorted((files("sassched.migrations") / folder).iterdir(), key=str)
        if file.name[0].isdigit()
    }


def _record(folder):
    """Write the release's surface.json and settings.json into its `folder`."""
    surface = {
        "commands": commands(),
        "settings": settings(),
        "api": api(),
        "flows": flows(),
        "entrypoints": entrypoints(),
        "columns": columns(os.environ["SASSCHED_DATABASE_URL"]),
        "exports": exports(Path.cwd()),
        "migrations": migrations(),
    }
    for variable in [name for name in os.environ if name.startswith("SASSCHED_")]:
        del os.environ[variable]
    os.environ["SASSCHED_CONFIG"] = str(folder / "settings.toml")
    for name, content in {"surface.json": surface, "settings.json": loaded_settings(folder)}.items():
        (folder / name).write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    _record(Path(sys.argv[1]))
