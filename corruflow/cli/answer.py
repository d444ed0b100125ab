"""corruflow rate, size and reduce, which share their options and their output."""

import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import corruflow
from corruflow.errors import InputError

if TYPE_CHECKING:
    from corruflow.design.result import Result

ExchangerFile = Annotated[Path, typer.Argument(help="The exchanger's YAML file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]
PlotFile = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE.html", help="Also write an offline plot.")
]
TableFile = Annotated[
    Path | None, typer.Option("--table", metavar="FILE.csv", help="Also write the whole table.")
]
ReportFile = Annotated[
    Path | None,
    typer.Option("--report", metavar="FILE.html", help="Also write the datasheet as one page."),
]


class UnitSystem(StrEnum):
    SI = "si"
    US = "us"


PrintedUnits = Annotated[
    UnitSystem,
    typer.Option("--units", case_sensitive=False, help="Of the datasheet. JSON and CSV stay SI."),
]


def rate(
    exchanger: ExchangerFile,
    as_json: AsJson = False,
    plot: PlotFile = None,
    table: TableFile = None,
    report: ReportFile = None,
    units: PrintedUnits = UnitSystem.SI,
    points: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Rate it at each row of a table of flows and inlets."),
    ] = None,
) -> None:
    """Give the duty, outlet temperatures and pressure drops of a whole exchanger."""
    _answer(lambda: corruflow.rate(exchanger, points=points), as_json, plot, table, report, units)


def size(
    exchanger: ExchangerFile,
    as_json: AsJson = False,
    plot: PlotFile = None,
    table: TableFile = None,
    report: ReportFile = None,
    units: PrintedUnits = UnitSystem.SI,
    verify: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Solve the chosen pack's plate by CFD, and rate it again."
        ),
    ] = None,
) -> None:
    """Find the smallest exchanger that meets a duty within the pressure limits."""
    _answer(lambda: _sized(exchanger, verify), as_json, plot, table, report, units)


def _sized(exchanger: Path, verify: Path | None) -> "Result":
    with redirect_stdout(sys.stderr):  # the answer alone goes to stdout
        return corruflow.size(exchanger, verify=verify)


def reduce(
    rig: Annotated[Path, typer.Argument(help="The rig's YAML file.")],
    readings: Annotated[
        Path, typer.Argument(metavar="TABLE", help="The readings: CSV, TSV or xlsx.")
    ],
    as_json: AsJson = False,
    plot: PlotFile = None,
    table: TableFile = None,
) -> None:
    """Turn a rig's readings into Re, f, duty, U and Nu, with their uncertainties."""
    _answer(lambda: corruflow.reduce(rig, readings), as_json, plot, table)


def _answer(
    work: Callable[[], "Result"],
    as_json: bool,
    plot: Path | None,
    table: Path | None,
    report: Path | None = None,
    units: UnitSystem = UnitSystem.SI,
) -> None:
    # On a busy machine, threads make the solver's small matrices twenty times slower.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from corruflow.inputs.destinations import check_page_path, check_table_path
    from corruflow.models.laws.ranges import gathering

    if plot:
        check_page_path(plot, "plot")
    if report:
        check_page_path(report, "datasheet")
        if plot and plot.resolve() == report.resolve():
            raise InputError("is named by both --plot and --report; give two names", file=report)
    if table:
        check_table_path(table)
    with gathering():  # the result lists its own warnings
        result = work()
    if table:
        result.write_table(table)
    if plot:
        result.write_plot(plot)
    if report:
        result.write_report(report, units=units.value)
    print(result.as_json() if as_json else result.as_text(units=units.value))
