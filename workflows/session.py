"""One run on one folder, whether `corruflow run` or plain Snakemake drives it."""

import json
import shutil
import subprocess
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from functools import cached_property
from pathlib import Path

from corruflow.errors import SetupError
from corruflow.files import read_json
from corruflow.inputs.study import Study
from corruflow.simulation import older_folders, proof, records
from corruflow.simulation.case import Case
from corruflow.simulation.solve import rows_of
from corruflow.workflows import job_script, logs, outcomes, provenance, slurm, software
from corruflow.workflows.output import (
    SUMMARIES,
    WORK,
    check_folder,
    claimed,
    refuse_if_running,
    summary_checksums,
)
from corruflow.workflows.plan import Plan
from corruflow.workflows.site import Site
from corruflow.workflows.stock import take_stock

PLANNED = "CORRUFLOW_PLANNED"
"""Set by `corruflow run`, which has already checked the study and holds the folder."""
SCHEDULE, JOB_SCRIPT = WORK / "schedule.json", WORK / "job.sh"


class Session:
    """A study, its output folder and its plan. Nothing is written until `opened` is entered."""

    def __init__(self, study: Study, out: Path, site: Site, *, retry_failed: bool = False):
        self.study, self.out, self.site = study, out, site
        check_folder(out)
        self._resolved = provenance.resolved(study)
        self._stock = take_stock(study, out, retry_failed=retry_failed)
        self.pending = self._stock.pending
        self._software: software.Software | None = None
        self._retry_failed = retry_failed
        up_to_date = not self.pending and self.is_summarised()
        self.plan = Plan(self.pending, site, ranks=study.ranks, up_to_date=up_to_date)
        for text in self._stock.warnings():
            warnings.warn(text, stacklevel=3)
        numerics = software.recorded_versions(out)
        if renewal := older_folders.numerics_warning(out / provenance.FILE, numerics, self.pending):
            warnings.warn(renewal, stacklevel=3)

    def is_summarised(self) -> bool:
        """Whether the table, the laws and the report are this study's, and as they were written."""
        checksums = summary_checksums(self.out)
        return (
            checksums.keys() >= {*SUMMARIES, provenance.FILE}
            and not records.changed_files(self.out, checksums)
            and provenance.is_summarised(self.out, self._resolved)
        )

    def check_machine(self, *, on_slurm: bool) -> None:
        refuse_if_running(self.out)
        if on_slurm and self.pending:
            slurm.check_cluster(self.out)
        if self.pending and not self.site.container:  # else the first job is the first to know
            self._software = job_script.rehearse(self.site, self._trials)
            versions = dict(self._software["versions"])
            if self._stock.keeps_nothing:
                del versions["openfoam"]
            software.check_versions(self.out, versions)

    @cached_property
    def _trials(self) -> list[str]:
        ranks = max(task.ranks for task in self.plan.tasks.values())
        return proof.trials_for(self.pending, ranks)

    @contextmanager
    def opened(self) -> Iterator[None]:
        with claimed(self.out):
            self._take_over()
            try:
                self._write_orders()
                yield
            finally:
                self._end_stray_jobs()
                troubled = not self.is_summarised() or any(
                    rows_of(case, self.out) is None for case in self.pending
                )
                logs.tidy(self.out, keep_logs=troubled or self.study.keep == "all")

    def _take_over(self) -> None:
        """Clear away what an earlier run left, however it ended."""
        self._end_stray_jobs()
        shutil.rmtree(self.out / WORK, ignore_errors=True)
        half_written = (f".????????.{name}" for name in (*SUMMARIES, provenance.FILE))
        for pattern in ("logs/*.log", *half_written):
            for path in list(self.out.glob(pattern)):
                path.unlink()
        for path in (*self._stock.changed_summaries, *self._stock.unproven):
            records.set_aside(path)
        if self._stock.keeps_nothing:
            software.untie_openfoam(self.out)
        for case in self.pending:
            outcomes.forget_stop(case, self.out)

    def _end_stray_jobs(self) -> None:
        try:
            slurm.cancel_jobs(self.out)
        except SetupError as error:
            # They stop of their own accord at their next case, when their orders are gone.
            warnings.warn(f"this folder may still have Slurm jobs: {error}", stacklevel=1)

    def _write_orders(self) -> None:
        out, work = self.out, self.out / WORK
        for folder in (work / "measurements", out / "logs"):
            folder.mkdir(parents=True, exist_ok=True)
        if self._software and self._software["proof"]:
            software.record(out, self._software)
        provenance.begin(out, self._resolved, solving=len(self.pending))
        for case in self.pending if self._retry_failed else ():
            outcomes.forget_failure(case, out)
        if table := self.study.measurements:
            (work / "measurements" / table.name).write_bytes(table.content)
        users = Counter(case.geometry_name for case in self.pending)
        for name, bundle in self.plan.bundles.items():
            firsts, ranks = [task.cases[0] for task in bundle], bundle[0].ranks
            orders = {
                "tasks": [[case.to_json() for case in task.cases] for task in bundle],
                "alone": [case.name for case in firsts if users[case.geometry_name] == 1],
                "keep": self.study.keep,
                "trials": [] if self._software and self._software["proof"] else self._trials,
                "spread": ranks if self.plan.schedule.nodes(ranks) > 1 else 0,
            }
            (work / f"{name}.json").write_text(json.dumps(orders))
        (out / JOB_SCRIPT).write_text(job_script.text(self.site), encoding="utf-8")
        (out / SCHEDULE).write_text(json.dumps(asdict(self.plan.schedule)))


def conclude(out: Path, snakemake_log: Path) -> None:
    """Write the summaries after jobs have died, when Snakemake skips the rules that would."""
    schedule = read_json(out / SCHEDULE)
    dead = [name for name in schedule["solve"] if not (out / WORK / f"{name}.solved").exists()]
    if not dead:
        return
    errors = logs.job_errors(snakemake_log.read_text(encoding="utf-8", errors="replace"))
    for name in dead:
        causes = [errors[job] for job in (name, *schedule["solve"][name]["after"]) if job in errors]
        for [content] in read_json(out / WORK / f"{name}.json")["tasks"]:
            case = Case.from_json(content)
            if rows_of(case, out) is None and outcomes.stop_of(case, out) is None:
                cause = causes[0] if causes else "its job ended before it did"
                outcomes.record_stop(case, out, cause, logs.SNAKEMAKE_LOG)
    with suppress(subprocess.CalledProcessError):
        for step in ("results", "fits", "report"):
            with (out / "logs" / f"{step}.log").open("w") as log:
                command = [sys.executable, "-P", "-m", job_script.JOBS, step]
                subprocess.run(command, cwd=out, stdout=log, stderr=log, check=True)
