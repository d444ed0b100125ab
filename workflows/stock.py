"""Take stock of an output folder: what a study still needs, and what must be made again."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from corruflow.console import counted
from corruflow.inputs.study import Study
from corruflow.simulation import older_folders, records
from corruflow.simulation.case import Case
from corruflow.simulation.results import CaseResult, has_failed
from corruflow.workflows import outcomes, software
from corruflow.workflows.output import summary_checksums

_MOST_NAMED = 3


@dataclass
class Stock:
    out: Path
    pending: list[Case] = field(default_factory=list)
    damaged: list[Path] = field(default_factory=list)
    """Files of cases, which their jobs make again."""
    changed_summaries: list[Path] = field(default_factory=list)
    unproven: list[Path] = field(default_factory=list)
    """What an earlier release has solved on a build that may have been faulty."""
    keeps_nothing: bool = False
    """Whether that is every case of the folder, so that two solvers cannot be mixed in it."""

    def warnings(self) -> Iterator[str]:
        if changed := [*self.changed_summaries, *self.damaged]:
            names = ", ".join(map(str, changed[:_MOST_NAMED]))
            more = len(changed) - _MOST_NAMED
            names += f" and {more:,} more" if more > 0 else ""
            yield (
                f"{names}: is damaged or has been edited, and is made again. What was there is "
                f"kept beside it, in {records.SET_ASIDE}/"
            )
        if cases := {path.relative_to(self.out / "cases").parts[0] for path in self.unproven}:
            yield (
                f"{self.out} has {counted(len(cases), 'steady case')} from an "
                "earlier corruflow, on an OpenFOAM with which its f could be up to 25 % too high. "
                "They are solved again; do not use the earlier results, or laws fitted to them"
            )


def take_stock(study: Study, out: Path, *, retry_failed: bool) -> Stock:
    """It only reads, and the stored result of each case only once."""
    stock, unproven, wanted = Stock(out), {}, set()
    for case in study.cases:
        result = CaseResult.read(folder := case.folder(out))
        rows = result.rows_for(case) if result else None
        stock.damaged += (damaged := outcomes.damaged_files(folder, result, study.keep))
        if rows is None or damaged or (retry_failed and has_failed(rows)):
            wanted.add(case.name)
        if result and result.unproven:
            unproven[case.name] = [folder]
        elif case.name in wanted and (runs := older_folders.unproven_runs(folder)):
            unproven[case.name] = runs
    if unproven and older_folders.may_be_faulty(software.tied_versions(out).get("openfoam")):
        wanted |= unproven.keys()
        stock.unproven = [path for paths in unproven.values() for path in paths]
        others = {*out.glob("cases/*/")} - {*stock.unproven, out / "cases" / records.SET_ASIDE}
        stock.keeps_nothing = not others
    stock.pending = [case for case in study.cases if case.name in wanted]
    changed = (out / name for name in records.changed_files(out, summary_checksums(out)))
    stock.changed_summaries = [path for path in changed if path.exists()]
    return stock
