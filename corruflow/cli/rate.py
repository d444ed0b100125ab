from pathlib import Path
from typing import Annotated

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


def rate(
    exchanger: Annotated[Path, typer.Argument(help="The exchanger's YAML file.")],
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
    answer(
        lambda: corruflow.rate(exchanger, points=points),
        as_json=as_json,
        plot=plot,
        table=table,
        report=report,
        units=units,
    )
