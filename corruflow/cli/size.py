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
    System,
    TableFile,
    answer,
)
from corruflow.errors import InputError
from corruflow.files import write_text

if TYPE_CHECKING:
    from corruflow.design.result import Result

_STUDY = "verification.yaml"


def size(
    exchanger: Annotated[Path, typer.Argument(help="The exchanger's YAML file.")],
    as_json: AsJson = False,
    plot: PlotFile = None,
    table: TableFile = None,
    report: ReportFile = None,
    units: PrintedUnits = System.SI,
    verify: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Solve the chosen pack's plate by CFD, and rate it again."
        ),
    ] = None,
) -> None:
    """Find the smallest exchanger that meets a duty within the pressure limits."""
    answer(
        lambda: _verified(exchanger, verify.expanduser()) if verify else corruflow.size(exchanger),
        as_json=as_json,
        plot=plot,
        table=table,
        report=report,
        units=units,
    )


def _verified(exchanger: Path, out: Path) -> "Result":
    from corruflow.design import verification
    from corruflow.workflows.output import check_folder, claimed

    verification.check_kind(exchanger)
    if check_folder(out) is not None and not (out / _STUDY).exists():
        raise InputError("holds another study's results; name a new or empty folder", file=out)
    sized = corruflow.size(exchanger)
    with claimed(out):
        write_text(out / _STUDY, verification.study_text(exchanger, sized))
    with redirect_stdout(sys.stderr):  # the answer alone goes to stdout
        print(
            f"{sized.title}. Solving {out / _STUDY}; if stopped, this command goes on from there."
        )
        corruflow.run(out / _STUDY, out=out)
    return verification.verified(exchanger, sized, out)
