from pathlib import Path
from typing import Annotated

import typer

import corruflow
from corruflow.cli.answer import AsJson, PlotFile, TableFile, answer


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
    answer(lambda: corruflow.reduce(rig, readings), as_json=as_json, plot=plot, table=table)
