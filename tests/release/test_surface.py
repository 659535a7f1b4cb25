"""A program written against a release keeps working: the public surface only grows."""

import pytest

from tests.release import surface


def breaks(old, new, place=""):
    """One line for each part of the surface `old` that `new` does not keep.

    A dict may gain keys, and a list may gain items at its end. What is `required` may only shrink.
    """
    if isinstance(old, dict):
        gone = [f"{place}/{key} is gone" for key in old if key not in new]
        return gone + [
            line for key in old if key in new for line in breaks(old[key], new[key], f"{place}/{key}")
        ]
    if place.endswith("/required"):
        return [f"{place} has gained {name}" for name in new if name not in old]
    kept = new[: len(old)] if isinstance(old, list) else new
    return [] if kept == old else [f"{place} was {old} and is {new}"]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"columns": ["a", "b", "c"], "flags": {"-y": "value", "-x": "switch"}, "required": []}, []),
        ({"columns": ["a", "c", "b"]}, ["/columns was ['a', 'b'] and is ['a', 'c', 'b']"]),
        ({"columns": ["a"]}, ["/columns was ['a', 'b'] and is ['a']"]),
        ({"flags": {}}, ["/flags/-x is gone"]),
        ({"flags": {"-x": "value"}}, ["/flags/-x was switch and is value"]),
        ({"required": ["a", "b"]}, ["/required has gained b"]),
    ],
)
def test_only_growth_is_no_break(change, expected):
    old = {"columns": ["a", "b"], "flags": {"-x": "switch"}, "required": ["a"]}
    assert breaks(old, old | change) == expected


@pytest.mark.parametrize("part", ["commands", "settings", "api", "flows"])
def test_names_and_parameters_are_kept(released, part):
    assert breaks(released[part], getattr(surface, part)()) == []


def test_the_entrypoints_in_stored_deployments_load_their_flows(released):
    from prefect.flows import load_flow_from_entrypoint

    stored = released["entrypoints"]
    assert {entrypoint: load_flow_from_entrypoint(entrypoint).name for entrypoint in stored} == stored


def test_tables_and_views_gain_columns_only_at_the_end(released, upgraded_database, database_url):
    upgraded = surface.columns(upgraded_database)
    assert breaks(released["columns"], upgraded) == []
    assert upgraded == surface.columns(database_url)


def test_exports_gain_columns_only_at_the_end(released, upgraded_database, tmp_path):
    assert breaks(released["exports"], surface.exports(tmp_path)) == []


def test_released_migrations_are_unchanged(released):
    assert breaks(released["migrations"], surface.migrations()) == []
