"""What several benchmarks share."""

import argparse
import csv
import os
import resource
import subprocess
import sys
import warnings
from pathlib import Path
from typing import NamedTuple

from corruflow import RangeWarning
from corruflow.geometry.chevron import Chevron


class Reference(NamedTuple):
    """A result of a separately meshed model of the cell, also solved by OpenFOAM.

    It is extrapolated from about 7,000 and 60,000 cells. Its f is good to 0.5 % (2 % at 70°), and
    its Nu to 2 %. The project does not hold that model.
    """

    angle: float
    depth_mm: float
    contact_mm: float
    reynolds: float
    friction: float
    ratio: float
    prandtl: float | None = None
    nusselt: float | None = None

    @property
    def label(self) -> str:
        return ", ".join(map(str, self[:4]))

    @property
    def surface(self) -> Chevron:
        depth, contact = self.depth_mm / 1000, self.contact_mm / 1000
        return Chevron(angle=self.angle, depth=depth, pitch=0.006, contact_diameter=contact)


REFERENCES = [
    Reference(55, 2, 1, 5, 55.98, 0.826),
    Reference(55, 2, 1, 100, 5.155, 0.38, 5, 14.25),
    Reference(30, 2, 1, 20, 7.625, 0.565),
    Reference(45, 2, 1, 50, 5.480, 0.511, 0.7, 7.54),
    Reference(70, 2, 1, 20, 30.0, 0.985),
    Reference(55, 2.2, 3, 5, 67.4, 0.79),
]


CHECKOUT = Path(__file__).resolve().parent.parent
STUDIES = CHECKOUT / "studies"
RESULTS = CHECKOUT / "benchmarks" / "results"
CORRUFLOW = [sys.executable, "-P", "-c", "from corruflow.cli import main; exit(main())"]


def release(commit, out):
    """The environment variables with which this Python imports corruflow as of a commit."""
    if not (target := out / f"corruflow-{commit}").exists():
        options = ["--quiet", "--no-deps", "--no-build-isolation", "--target", target]
        source = f"git+file://{CHECKOUT}@{commit}"
        subprocess.run([sys.executable, "-m", "pip", "install", *options, source], check=True)
    return os.environ | {"PYTHONPATH": str(target)}


def cpu_seconds(command, **options):
    """Those of a command and of all that it starts."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(command, check=True, **options)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def chevron(angle, depth, pitch, contact=None):
    """A study's `surface`, from millimetres."""
    lengths = {"depth": depth, "pitch": pitch} | ({"contact_diameter": contact} if contact else {})
    return {"kind": "chevron", "angle": angle} | {name: f"{mm} mm" for name, mm in lengths.items()}


def off(ours, theirs):
    return f"{ours / theirs - 1:+.1%}"


def change_format(quantity, sign=""):
    """Formats a change: in per cent, or for the mass-transfer ratio as it is."""
    return f"{{:{sign}{'.3f' if quantity == 'mass_transfer_ratio' else '.1%'}}}".format


def with_error(value, relative):
    return f"{value:.4g} ± {relative:.1%}"


def markdown(rows: list[dict[str, object]]) -> str:
    names = list(rows[0])
    lines = [names, ["---"] * len(names), *([row.get(name, "") for name in names] for row in rows)]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def record(module_file, name, rows):
    """Print a table, and write it to results/MODULE/NAME.csv. Returns its rows as a list."""
    rows, path = list(rows), RESULTS / Path(module_file).stem / f"{name}.csv"
    print(f"## {path.relative_to(RESULTS)}\n\n{markdown(rows)}\n", flush=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return rows


def recorded(module, name):
    """The rows that `record` wrote, with each cell as text."""
    with (RESULTS / module / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def command_line(description, parts, *, table=None, cores=False):
    """The arguments [TABLE] OUT [PART ...], with `parts` as the functions that were named.

    It also silences range warnings, since benchmarks try laws beyond their ranges on purpose.
    """
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    if table:
        parser.add_argument("table", type=Path, help=table)
    parser.add_argument("out", type=Path)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(named)}; all if left out")
    if cores:
        parser.add_argument("--cores", type=int)
    given = parser.parse_args()
    if unknown := [name for name in given.parts if name not in named]:
        parser.error(f"no part is called {unknown[0]}; choose from {', '.join(named)}")
    if table and not given.table.is_file():
        parser.error(f"{given.table} is not a file")
    given.parts = [named[name] for name in given.parts or named]
    warnings.simplefilter("ignore", RangeWarning)
    return given
