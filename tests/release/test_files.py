"""A release's settings, problem and result files mean today what they meant then."""

import json
import tomllib

import pytest

from sassched import read_problem, verify
from sassched.problem import read_schedule
from tests.release.make_fixtures import METHODS
from tests.release.surface import loaded_settings, run


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def test_a_file_with_every_setting_gives_the_same_values(release, released, monkeypatch):
    file = release / "settings.toml"
    assert tomllib.loads(file.read_text(encoding="utf-8")).keys() == released["settings"].keys()
    monkeypatch.setenv("SASSCHED_CONFIG", str(file))
    then, today = read_json(release / "settings.json"), loaded_settings(release)
    assert {name: today[name] for name in then} == then


@pytest.mark.parametrize("method", METHODS)
def test_a_result_file_is_read_and_passes_the_verifier(release, method):
    file = release / f"result-{method}.json"
    cost = verify(read_problem(release / "problem.json"), read_schedule(file))
    assert cost == read_json(file)["weighted_tardiness"] > 0


@pytest.mark.parametrize("method", METHODS)
def test_the_same_seed_iterations_and_threads_give_the_same_schedule(release, method, tmp_path):
    then = read_json(release / f"result-{method}.json")
    flags = [f"--{name}={then['search'][name]}" for name in ("method", "seed", "iterations", "threads")]
    run("solve", release / "problem.json", "--output", tmp_path / "result.json", *flags)
    today = read_json(tmp_path / "result.json")
    assert today["batches"] == then["batches"]
    assert today["weighted_tardiness"] == then["weighted_tardiness"]
