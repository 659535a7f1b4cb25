"""`sassched template`."""

import shlex
from datetime import datetime
from pathlib import Path
from typing import Annotated

from typer import Option

from sassched._errors import InputError
from sassched.cli.console import out


def template(
    output: Annotated[Path, Option(metavar="FILE.xlsx", help="The workbook to write.")] = Path("plant.xlsx"),
    force: Annotated[bool, Option("--force", help="Overwrite the file if it exists.")] = False,
) -> None:
    """Write an example workbook to fill in, which imports and plans as it is."""
    from sassched._settings import load_settings
    from sassched.files.template import write_template

    if output.suffix.lower() != ".xlsx":
        raise InputError(f"The template is a workbook, so --output should end in .xlsx, unlike {output}.")
    if output.is_file() and not force:
        raise InputError(f"{output} exists. Choose another name with --output, or overwrite it with --force.")
    write_template(output, datetime.now(load_settings().zone))
    out.print(f"Wrote {output}. Put your own rows in it, or try it as it is:")
    out.print(f"  sassched import {shlex.quote(str(output))}\n  sassched replan")
