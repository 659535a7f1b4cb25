"""`sassched generate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from sassched._atomic import check_writable
from sassched.cli.console import err, out


def generate(
    output: Annotated[Path, Option("--output", "-o", help="Where to write the problem file.")],
    lots: Annotated[int, Option(help="How many lots.")] = 50,
    lot_size: Annotated[int, Option(help="Jobs in each lot.")] = 20,
    machines: Annotated[int, Option(help="How many machines.")] = 10,
    tau: Annotated[float, Option(help="Tightness of the due dates, 0 to 1; larger is tighter.")] = 0.45,
    rho: Annotated[float, Option(help="Spread of the due dates, 0 to 2.")] = 0.8,
    seed: Annotated[int, Option(help="The same seed gives the same week.")] = 0,
    products: Annotated[int | None, Option(help="Share this many products; one a lot if not given.")] = None,
) -> None:
    """Draw a week by the paper's recipe, as a problem file in minutes."""
    from sassched.problem import write_problem
    from sassched.problem.generate import paper_week

    check_writable(output)
    write_problem(paper_week(lots, lot_size, machines, tau, rho, seed, products), output)
    (out if output.is_file() else err).print(
        f"Wrote {output}: {lots:,} lots of {lot_size:,} jobs on {machines:,} machines."
    )
