"""Running a command in the test's own process, which saves the seconds that a new one spends on imports."""

import logging

import pytest
from typer.testing import CliRunner

from sassched.cli import app


def invoke(arguments):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(logging.getLogger("sassched"), "handlers", [])  # each command adds its own
        return CliRunner().invoke(app, arguments, catch_exceptions=False)
