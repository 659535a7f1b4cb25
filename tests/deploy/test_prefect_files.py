"""The two Prefect files, as `prefect deploy` reads them. test_worker.py deploys and runs them."""

import pytest
import yaml

from sassched._errors import SasschedError
from sassched.flows._plant import deployment_step
from tests.deploy.plant import DEPLOY

STEP = "sassched.flows._plant.deployment_step"


def load(name):
    return yaml.safe_load((DEPLOY / name).read_text().replace("{{ plant.suffix }}", ""))


@pytest.mark.parametrize(
    ("name", "flows"),
    [("pool", ["replan", "nightly", "breakdown"]), ("sassched.flows.replan/pool", ["replan"])],
)
def test_the_released_names_pick_their_deployments(name, flows):
    from prefect.cli.deploy._config import _filter_matching_deploy_config

    deployments = yaml.safe_load((DEPLOY / "prefect.yaml").read_text())["deployments"]
    picked = _filter_matching_deploy_config(name, deployments)
    assert [each["entrypoint"] for each in picked] == [f"sassched.flows.{flow}" for flow in flows]


def test_the_files_differ_only_in_names_and_a_named_plant_is_sent_to_its_own(monkeypatch):
    plain = load("prefect.yaml")
    unnamed = plain["build"][1][STEP].pop("unnamed")
    assert plain == load("prefect-named.yaml")
    assert deployment_step(unnamed)["event"] == "sassched.machine.changed"
    monkeypatch.setenv("SASSCHED_PLANT_NAME", "Fab 2")
    with pytest.raises(SasschedError, match=r"prefect-named\.yaml"):
        deployment_step(unnamed)
