"""The Jinja environment, styles and scripts that the report and the board share."""

from base64 import b64encode
from collections.abc import Callable, Iterable
from hashlib import sha256
from typing import NamedTuple

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from sassched.report import figures, gantt, tables
from sassched.shop.plan import wording

_STYLES = ("page.css", "chart.css", "tables.css")
_SCRIPTS = ("clock.js", "gantt.js", "controls.js", "tables.js", "page.js")


class Links(NamedTuple):
    """Functions from an id to the address of its page."""

    lot: Callable[[str], str]
    machine: Callable[[str], str]


class Assets(NamedTuple):
    """A page's inline style and script, and a Content-Security-Policy that allows nothing else."""

    style: str
    script: str
    policy: str


def environment(*packages: str) -> Environment:
    """Return an escaping environment with the templates of `packages`, and then the shared ones."""
    templates = Environment(
        loader=ChoiceLoader([PackageLoader(package) for package in (*packages, "sassched.report")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    templates.globals.update(wording=wording, figures=figures, gantt=gantt, tables=tables)
    templates.filters.update(
        moment=wording.moment,
        due=wording.due,
        duration=wording.duration,
        chance=wording.chance,
        counted=wording.count,
    )
    return templates


def assets(templates: Environment, styles: Iterable[str] = (), scripts: Iterable[str] = ()) -> Assets:
    """Return the shared styles and scripts, followed by the named files from the template folders."""

    def joined(*names: str) -> str:
        assert templates.loader is not None
        return "".join(templates.loader.get_source(templates, name)[0] for name in names)

    style = joined(*_STYLES, *styles)
    # Of the shared scripts' names, only setUp reaches the others.
    script = f"var setUp = (() => {{\n{joined(*_SCRIPTS)}return setUp;\n}})();\n{joined(*scripts)}"
    policy = f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}"
    return Assets(style, script, f"{policy}; img-src data:; base-uri 'none'")


def _digest(source: str) -> str:
    return f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"
