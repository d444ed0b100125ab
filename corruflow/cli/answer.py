"""The options and the output that reduce, rate and size share."""

import os
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from corruflow.errors import InputError

if TYPE_CHECKING:
    from corruflow.design.result import Result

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


def answer(
    work: Callable[[], "Result"],
    *,
    as_json: bool,
    plot: Path | None,
    table: Path | None,
    report: Path | None = None,
    units: UnitSystem = UnitSystem.SI,
) -> None:
    # On a busy machine, threads make the solver's small matrices twenty times slower.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from corruflow.design.output.paths import check_page_path, check_table_path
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
