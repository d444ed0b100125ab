import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import corruflow
from corruflow.cli.answer import (
    AsJson,
    PlotFile,
    PrintedUnits,
    ReportFile,
    TableFile,
    UnitSystem,
    answer,
)

if TYPE_CHECKING:
    from corruflow.design.result import Result


def size(
    exchanger: Annotated[Path, typer.Argument(help="The exchanger's YAML file.")],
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
    answer(
        lambda: _sized(exchanger, verify),
        as_json=as_json,
        plot=plot,
        table=table,
        report=report,
        units=units,
    )


def _sized(exchanger: Path, verify: Path | None) -> "Result":
    with redirect_stdout(sys.stderr):  # the answer alone goes to stdout
        return corruflow.size(exchanger, verify=verify)
