from dataclasses import replace

import pytest

from sassched.cli import planning
from sassched.service import triggers


@pytest.mark.parametrize("way", ["replan --direct", "serve without Prefect", "flow"])
def test_every_way_to_plan_writes_the_report(run, tmp_path, request, way):
    run = replace(run, trigger="nightly", settings=run.settings.changed(report_folder=tmp_path))
    if way == "flow":
        request.getfixturevalue("prefect_client")
        from sassched.orchestration.calling import replan_in_flow as plan
    else:
        plan = planning.plan_directly if way == "replan --direct" else triggers.plan_directly
    plan(run)
    assert {path.name for path in tmp_path.glob("*.html")} == {"latest.html", "plan-1.html"}
