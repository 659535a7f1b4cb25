"""Sorting the `SASSCHED_*` environment variables: settings, misspelt settings, and other programs' own."""

import os
import re
from collections.abc import Collection

from sassched._errors import InputError
from sassched._spelling import closest, did_you_mean

PREFIX = "SASSCHED_"

_MISSPELT = 0.8  # how like a setting's name a variable must be to stop a command
# What Kubernetes and Docker's links set for a service named sassched or sassched-something.
_OF_SERVICE = re.compile(r"(\w+_)?(SERVICE_HOST|SERVICE_PORT(_\w+)?|PORT_\d+_(TCP|UDP|SCTP)(_\w+)?)")
_SERVICE_ADDRESS = re.compile(r"(tcp|udp|sctp)://\S+")


def given_variables() -> dict[str, tuple[str, str]]:
    """The variable and its value, by what follows the prefix in small letters, for each that is not empty.

    Those of a service are left out. One named sassched-prefect sets SASSCHED_PREFECT_PORT, to an address.
    """
    given = {}
    for variable, value in sorted(os.environ.items()):
        if not variable.upper().startswith(PREFIX) or not value.strip():
            continue
        name = variable[len(PREFIX) :]
        is_address = variable.endswith("_PORT") and _SERVICE_ADDRESS.fullmatch(value)
        if not (is_address or _OF_SERVICE.fullmatch(name)):
            given[name.lower()] = (variable, value)
    return given


def unknown_variables(known: Collection[str]) -> list[str]:
    """A warning for each variable that names none of `known`. Raises InputError if one nearly does."""
    warnings, choices = [], [name.upper() for name in known]
    for name, (variable, _) in given_variables().items():
        if name not in known:
            fault, hint = (
                f"The environment variable {variable} is not a setting",
                did_you_mean(name, choices, PREFIX),
            )
            if closest(name, choices, _MISSPELT):
                raise InputError(f"{fault}.{hint}")
            warnings.append(f"{fault}, and is ignored.{hint}")
    return warnings
