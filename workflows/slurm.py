"""What Snakemake's Slurm executor lacks: checks before a run, and following a folder's jobs."""

import os
import re
import subprocess
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from corruflow.console import counted
from corruflow.errors import InputError, SetupError
from corruflow.files import write_text
from corruflow.workflows.output import WORK

_MARKER = WORK / "on-slurm"
_PATIENCE = 120
QUEUE_NOTE = WORK / "queue.txt"
"""What the run's jobs are waiting for. It is empty while they all run."""


class Queued(NamedTuple):
    """A job as squeue lists it."""

    id: str
    state: str
    partition: str = ""
    nodes: str = ""
    reason: str = ""
    cluster: str = ""


def check_cluster(out: Path) -> None:
    # The executor quotes paths as Python does, not as a shell does, and sbatch expands %j.
    path = str(out.resolve())
    unquoted = "'" in path and re.search('["$`]', path)
    if unquoted or not path.isprintable() or re.search(r"\\|%[%\dAaJjNnstux]", path):
        raise InputError(
            "cannot be the output folder of a Slurm run, since the executor would misread its "
            "path; use one with no backslash or %, and no ' beside \", $ or `",
            file=out,
        )
    ask("sinfo", "--noheader")


def mark(out: Path, clusters: str = "") -> None:
    """Record that the folder may have jobs on these clusters too, or else on this one."""
    known = _clusters(out)
    if new := [name for name in cluster_names(clusters) if name not in known]:
        write_text(out / _MARKER, ",".join(known + new))


def cluster_names(clusters: str) -> list[str]:
    """Each cluster of a value of --clusters. An empty name stands for this one."""
    if clusters.lower() == "all":
        with suppress(SetupError):
            listing = ask("sinfo", "--clusters=all", "--format=%R")
            return re.findall(r"^CLUSTER: (\S+)$", listing, re.MULTILINE) or [""]
    return clusters.split(",")


def jobs_named(out: Path, name: str) -> tuple[list[Queued], str | None]:
    """The jobs of this name that the queues still know, and the error if any gave no answer."""
    jobs, silence = [], None
    for cluster in _clusters(out):
        try:
            listing = _queue(cluster, "--states=all", f"--name={name}", "--format=%i|%T|%P|%N|%r")
        except SetupError as error:
            silence = str(error)
            continue
        rows = re.findall(r"^(\S+?)\|(\w+)\|(\S*?)\|(\S*?)\|(.*)$", listing, re.MULTILINE)
        # A federation revokes the copies of a job that another of its clusters has started.
        jobs += [Queued._make((*row, cluster)) for row in rows if row[1] != "REVOKED"]
    return jobs, silence


def describe(jobs: list[Queued]) -> str:
    """The words for a progress line, unless all of these live jobs are running.

    >>> describe([Queued("1", "RUNNING"), Queued("2", "PENDING", reason="Priority")])
    '1 job running, 1 queued (Priority)'
    """
    reasons = Counter(job.reason for job in jobs if job.state == "PENDING")
    if not reasons:
        return "" if jobs else "submitting jobs"
    queued, running = reasons.total(), len(jobs) - reasons.total()
    words = f"{counted(running or queued, 'job')} "
    words += f"running, {queued:,} queued" if running else "queued"
    why = sorted(reason for reason in reasons if reason != "None")
    return f"{words} ({'; '.join(why)})" if why else words


def queue_note(out: Path) -> str:
    try:
        return (out / QUEUE_NOTE).read_text(encoding="utf-8")
    except OSError:
        return describe([])


def cancel_jobs(out: Path) -> None:
    """End this folder's jobs and wait for them to go. Their checkpoints stay."""
    deadline, errors = time.monotonic() + _PATIENCE, []
    for cluster in _clusters(out):
        try:
            while jobs := _jobs_of(out, cluster):
                ask("scancel", "--quiet", *on(cluster), *jobs)
                if time.monotonic() > deadline:
                    raise SetupError(
                        f"the Slurm jobs {', '.join(jobs)} do not end; try again when they have"
                    )
                time.sleep(1)
        except SetupError as error:  # the other clusters may still answer
            errors.append(error)
    if errors:
        raise errors[0]


def allocation() -> dict[str, str]:
    """The variables that Slurm gave this job, of which the executor passes on only a few."""
    job = os.environ.get("SLURM_JOB_ID")
    for parent in psutil.Process().parents():
        with suppress(psutil.Error):
            given = parent.environ()
            if job and given.get("SLURM_JOB_ID") == job and "SLURM_JOB_NODELIST" in given:
                return {name: value for name, value in given.items() if name.startswith("SLURM_")}
    raise SetupError("this job's nodes are not known; remove ranks_per_node from the profile")


def _jobs_of(out: Path, cluster: str) -> list[str]:
    """The ids of the jobs that work in this folder. Those of a copy of it are not among them."""
    ours = rf"^([\d_]+)\|rule_[^|]*\|{re.escape(str(out.resolve()))}$"
    return re.findall(ours, _queue(cluster, "--format=%i|%k|%Z"), re.MULTILINE)


def _clusters(out: Path) -> list[str]:
    return (out / _MARKER).read_text().split(",") if (out / _MARKER).exists() else []


def on(cluster: str) -> list[str]:
    return [f"--clusters={cluster}"] if cluster else []


def _queue(cluster: str, *options: str) -> str:
    where, own = on(cluster) or ["--federation"], f"--user={os.getuid()}"
    return ask("squeue", "--noheader", "--all", "--array", own, *where, *options)


def ask(*command: str) -> str:
    # SQUEUE_STATES and its like would hide jobs, and SLURM_CLUSTERS would show those of another.
    steering = ("SQUEUE_", "SCANCEL_", "SINFO_", "SCONTROL_", "SLURM_CLUSTERS")
    environment = {n: v for n, v in os.environ.items() if not n.startswith(steering)}
    try:
        done = subprocess.run(command, env=environment, capture_output=True, timeout=_PATIENCE)
    except (OSError, subprocess.TimeoutExpired) as error:
        said = str(error)
    else:
        if done.returncode == 0:
            return os.fsdecode(done.stdout)
        said = " ".join(os.fsdecode(done.stderr).split())[-300:]
    raise SetupError(f"Slurm's {command[0]} does not answer; is this a login node? {said}")
