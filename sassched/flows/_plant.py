"""The names that a plant has in Prefect, so that several plants can share one server.

The Prefect files in deploy/ name `deployment_step` by this module's path.
"""

import hashlib
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from sassched._errors import SasschedError
from sassched._settings import Settings, load_settings

BURST_SECONDS = 5  # events within this time of the first are one run, which starts when it is over

_TAG = "sassched-plant"


@dataclass(frozen=True)
class PlantNames:
    """A plant's names in Prefect. `key` is empty for a plant without a name."""

    key: str

    @property
    def suffix(self) -> str:
        """What follows the name of a deployment or an automation, and the key of an artifact."""
        return self.key and f"-{self.key}"

    @property
    def event(self) -> str:
        return f"sassched.{self.key}.machine.changed" if self.key else "sassched.machine.changed"

    @property
    def tag(self) -> str:
        return f"{_TAG}:{self.key}" if self.key else _TAG

    @property
    def work_queue(self) -> str:
        return f"plant-{self.key}" if self.key else "default"


def names_of(settings: Settings) -> PlantNames:
    """Return the names for `plant_name`. Prefect allows only a-z, digits and dashes in an artifact's key.

    Where that loses more than capitals and separators, a hash of the name keeps two plants apart.
    """
    name = unicodedata.normalize("NFKC", settings.plant_name or "").lower()
    words = re.findall(r"[a-z0-9]+", name)
    if name and not (words and re.fullmatch(r"[a-z0-9 ._-]+", name)):
        words.append(hashlib.sha256(name.encode()).hexdigest()[:6])
    return PlantNames("-".join(words))


def require_own_run(tags: Iterable[str], names: PlantNames) -> None:
    """Refuse a flow run that is tagged for another plant, whose database this worker does not have."""
    plants = sorted(tag for tag in tags if tag.partition(":")[0] == _TAG)
    if plants and names.tag not in plants:
        raise SasschedError(
            f"This run is tagged {plants[0]}, but the worker that took it plans for {names.tag}. "
            f"Check the worker's plant_name, and start it with --work-queue {names.work_queue}."
        )


def deployment_step(unnamed: bool = False) -> dict[str, str | int]:
    """A build step of `prefect deploy`: return the values that its file fills in.

    A file with the names of an `unnamed` plant would replace that plant's deployments, so others are refused.
    """
    names = names_of(load_settings())
    if unnamed and names.key:
        raise SasschedError("plant_name is set, so deploy with --prefect-file deploy/prefect-named.yaml.")
    return {
        "suffix": names.suffix,
        "event": names.event,
        "tag": names.tag,
        "work_queue": names.work_queue,
        "burst_seconds": BURST_SECONDS,
    }
