"""What the rules need of a run. Under plain Snakemake, it also stands in for `corruflow run`."""

import atexit
import os
import shutil
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any

from snakemake.exceptions import WorkflowError

from corruflow.console import forgiving
from corruflow.errors import CorruflowError, InputError
from corruflow.files import read_json
from corruflow.inputs.study import load_study
from corruflow.workflows import logs, output, slurm_watch
from corruflow.workflows.plan import Job, Schedule
from corruflow.workflows.progress import cost_statement
from corruflow.workflows.session import (
    JOB_SCRIPT,
    PLANNED,
    SCHEDULE,
    Session,
    conclude,
)
from corruflow.workflows.site import Site, read_settings
from corruflow.workflows.slurm_request import Request


class Run:
    script = str(JOB_SCRIPT)
    planned = str(output.WORK / "planned")
    meshed = str(output.WORK / "{bundle}.meshed")
    solved = str(output.WORK / "{bundle}.solved")

    def __init__(self, workflow: Any):
        self._workflow, self._out = workflow, Path.cwd()
        self._session: Session | None = None
        self._cleanup = ExitStack()
        self._interrupted = False
        self.schedule = Schedule()
        self._fitted: dict[str, Schedule] = {}
        self._has_study = True
        slurm_watch.install()
        if PLANNED in os.environ or not workflow.is_main_process:
            self.schedule = Schedule.from_json(read_json(SCHEDULE))
        elif workflow.configfiles:
            with _as_snakemake_error():
                self._session = self._plan()
            self.schedule = self._session.plan.schedule
        else:
            self._has_study = False  # enough for --lint and --list-rules

    @property
    def container(self) -> str:
        """The container image. Snakemake uses it only when told to deploy with Apptainer."""
        return self.schedule.container or "corruflow.sif"

    def targets(self, _: Any) -> list[str]:
        if not self._has_study:
            raise WorkflowError("Name a study: snakemake --configfile STUDY --directory DIR")
        return [] if self.schedule.up_to_date else [*self.work, *output.SUMMARIES]

    @property
    def work(self) -> list[str]:
        return [self.planned, *(self.solved.format(bundle=name) for name in self.schedule.solve)]

    def meshes(self, wildcards: Any) -> list[str]:
        after = self.schedule.solve[wildcards.bundle].after
        return [self.meshed.format(bundle=name) for name in after]

    def ranks(self, wildcards: Any) -> int:
        return self._job(wildcards).ranks

    def priority(self, wildcards: Any) -> float:
        """A job's priority: meshing jobs first, then the longest solves."""
        return self._job(wildcards).seconds + (1e9 if wildcards.bundle in self.schedule.mesh else 0)

    def minutes(self, wildcards: Any, attempt: int) -> int:
        schedule = self._fitted.get(wildcards.bundle, self.schedule)
        return schedule.minutes(self._job(wildcards), attempt)

    def megabytes(self, wildcards: Any, attempt: int) -> int:
        schedule = self._fitted.get(wildcards.bundle, self.schedule)
        return schedule.megabytes(self._job(wildcards), attempt)

    @property
    def spread(self) -> dict[str, Callable[[Any], int]]:
        """The resources of ranks that may span nodes: a task for each, on as few as will do."""
        if not self.schedule.ranks_per_node:
            return {}
        return {
            "nodes": lambda wildcards: self.schedule.nodes(self.ranks(wildcards)),
            "tasks": self.ranks,
            "cpus_per_task": lambda _: 1,
        }

    def start(self, log: Any) -> None:
        if not any(job.is_shell for job in self._workflow.dag.needrun_jobs()):
            return
        on_slurm = self._workflow.executor_plugin.name == "slurm"
        if self._session is not None:
            self._open(self._session, log, on_slurm=on_slurm)
        if on_slurm:
            with _as_snakemake_error():
                self._fit_to_partitions()

    def _fit_to_partitions(self) -> None:
        """Cap each job at its own partition's limits. Snakemake asks for its resources anew."""
        settings, limits = self._workflow.executor_settings, cache(Request.limits)
        for job in self._workflow.dag.needrun_jobs():
            if not job.is_local:
                self._fitted[job.wildcards.bundle] = self.schedule.within(
                    limits(slurm_watch.request_of(job, settings)),
                    rounded=slurm_watch.in_arrays(job.name, settings),
                )

    def _open(self, session: Session, log: Any, *, on_slurm: bool) -> None:
        with _as_snakemake_error():
            session.check_machine(on_slurm=on_slurm)
            self._cleanup.enter_context(session.opened())
        self._cleanup.callback(self._save_log, _first(log))
        with suppress(ValueError):  # not the main thread
            signal.signal(signal.SIGINT, self._interrupt)

    def conclude(self, log: Any) -> None:
        if not self._interrupted:
            conclude(self._out, _first(log))

    def _job(self, wildcards: Any) -> Job:
        return self.schedule.mesh.get(wildcards.bundle) or self.schedule.solve[wildcards.bundle]

    def _plan(self) -> Session:
        workflow, out = self._workflow, self._out
        if len(workflow.configfiles) > 1:
            raise InputError("names several files; a study is one file", "--configfile")
        # Read again: Snakemake takes 010 for 8, and lets a duplicate key pass.
        study = load_study(workflow.configfiles[0])
        settings = read_settings(workflow.config_settings.config or {})
        if not workflow.deployment_settings.deployment_method:
            settings.pop("container", None)
        limits = workflow.resource_settings
        site = Site(cluster=limits.nodes is not None, cores=limits.cores, **settings)
        session = Session(study, out, site)
        output.refuse_if_running(out)
        if output.check_folder(out) is not None:
            for stale in ("locks", "incomplete", "metadata"):  # of a run that was killed
                shutil.rmtree(out / ".snakemake" / stale, ignore_errors=True)
            Path(self.planned).unlink(missing_ok=True)
        print(cost_statement(session), file=forgiving(sys.stderr))
        atexit.register(self._close)
        return session

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        self._interrupted = True
        raise KeyboardInterrupt

    def _save_log(self, log: Path) -> None:
        with suppress(OSError):
            shutil.copyfile(log, self._out / logs.SNAKEMAKE_LOG)

    def _close(self) -> None:
        self._cleanup.close()
        # Snakemake logs absolute paths even when it runs nothing.
        ours = (self._out / output.MARKER).exists() and not output.is_running(self._out)
        if ours and not (self._out / output.WORK).exists():
            shutil.rmtree(self._out / ".snakemake", ignore_errors=True)


def _first(log: Any) -> Path:
    return Path(log[0] if isinstance(log, list) else log)


@contextmanager
def _as_snakemake_error() -> Iterator[None]:
    try:
        yield
    except CorruflowError as error:
        raise WorkflowError(str(error)) from None
