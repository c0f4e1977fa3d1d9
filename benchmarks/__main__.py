"""crudeplan against the plain models, as a Markdown table: `python -m benchmarks`."""

import tempfile
from functools import partial
from pathlib import Path

import click

from benchmarks.generator import SIZES, generate
from benchmarks.refiner import SHAPES, generate_refiner
from benchmarks.targets import HEADER, TARGETS, Bench, Verdict, example_command
from crudeplan.examples import example_folder

_CASES = Path(__file__).parent.parent / "tests" / "cases"
_STORED = {"refiner": _CASES / "central-europe", "refiner-full": example_folder("europe")}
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
@click.option("--alone", is_flag=True, help="Leave out the plain models, and what rests on them.")
def main(targets: tuple[str, ...], seeds: tuple[int, ...], alone: bool) -> None:
    """Measure the named targets, or all of them."""
    targets = targets or (*TARGETS, _EXAMPLE)
    verdicts: list[Verdict] = []
    print(HEADER)
    with tempfile.TemporaryDirectory() as scratch:
        for seed in seeds or [None]:
            label = "stored" if seed is None else f"seed {seed}"
            bench = Bench(label, partial(_case, seed, Path(scratch)), alone)
            for target in (TARGETS[name] for name in targets if name != _EXAMPLE):
                verdicts += [(f"{bench.label}, {text}", is_met) for text, is_met in target(bench)]
    if _EXAMPLE in targets:
        verdicts.append(example_command())
    print()
    for text, is_met in verdicts:
        print("- met:" if is_met else "- MISSED:", text)


def _case(seed: int | None, scratch: Path, name: str) -> Path:
    """A shape that has no stored case is generated from seed 0."""
    if seed is None and (stored := _STORED.get(name, _CASES / name)).is_dir():
        return stored
    folder = scratch / f"{name}-{seed}"
    if name in SHAPES:
        return generate_refiner(SHAPES[name], seed or 0, folder)
    return generate(SIZES[name], seed or 0, folder)


if __name__ == "__main__":
    main()
