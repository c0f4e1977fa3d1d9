"""crudeplan against the textbook model, as a Markdown table: `python -m benchmarks`."""

import tempfile
from functools import partial
from pathlib import Path

import click

from benchmarks.generator import SIZES, generate
from benchmarks.targets import HEADER, TARGETS, Bench, Verdict, example_command
from crudeplan.errors import CaseError
from crudeplan.solving.solvers.backend import check_solver

_CASES = Path(__file__).parent.parent / "tests" / "cases"
_SOLVERS = ("highs", "scip", "cbc")
_EXAMPLE = "example"


@click.command()
@click.argument("targets", nargs=-1, type=click.Choice([*TARGETS, _EXAMPLE]))
@click.option(
    "--seed",
    "seeds",
    type=int,
    multiple=True,
    help="Generate cases, instead of using tests/cases. Repeatable.",
)
@click.option(
    "--textbook",
    "solvers",
    type=click.Choice([*_SOLVERS, "none"]),
    multiple=True,
    default=_SOLVERS,
    help="A solver for the textbook model. Repeatable; all that are installed by default.",
)
def main(targets: tuple[str, ...], seeds: tuple[int, ...], solvers: tuple[str, ...]) -> None:
    """Measure the named targets, or all of them."""
    targets = targets or (*TARGETS, _EXAMPLE)
    installed = [solver for solver in solvers if solver != "none" and _is_installed(solver)]
    verdicts: list[Verdict] = []
    print(HEADER)
    with tempfile.TemporaryDirectory() as scratch:
        benches = [
            Bench(f"seed {seed}", partial(_generated, seed, Path(scratch)), installed)
            for seed in seeds
        ]
        for bench in benches or [Bench("stored", _CASES.joinpath, installed)]:
            for target in (TARGETS[name] for name in targets if name != _EXAMPLE):
                verdicts += [(f"{bench.label}, {text}", is_met) for text, is_met in target(bench)]
    if _EXAMPLE in targets:
        verdicts.append(example_command())
    print()
    for text, is_met in verdicts:
        print("- met:" if is_met else "- MISSED:", text)


def _generated(seed: int, scratch: Path, size: str) -> Path:
    return generate(SIZES[size], seed, scratch / f"{size}-{seed}")


def _is_installed(solver: str) -> bool:
    try:
        check_solver(solver)
    except CaseError as error:
        click.echo(f"Left out: {error}", err=True)
        return False
    return True


if __name__ == "__main__":
    main()
