"""What Snakemake's Slurm executor lacks: checks before a run, and following a folder's jobs."""

import os
import re
import subprocess
import time
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from corruflow.console import counted
from corruflow.errors import InputError, SetupError
from corruflow.files import read_json, write_json
from corruflow.workflows.output import WORK

_SENT = WORK / "slurm-jobs.json"
"""For each kind of job sent: the folder's path, the cluster, and its name and comment's start."""
_PATIENCE = 120
QUEUE_NOTE = WORK / "queue.txt"
"""What the run's jobs are waiting for. It is empty while they all run."""
# The reasons for keeping a job queued that will not pass, and what to do about each.
_OTHER = "name another partition or QOS in the profile"
_CLOSED = "Partition(Down|Inactive)"
_PER_JOB = r"(QOS|Assoc)Max{}\w*Per(Job|Node)(Limit)?"
# Limits per user, per account and per group are left out: they pass as other jobs end.
_REMEDIES = {
    f"PartitionTimeLimit|{_PER_JOB.format('(Wall|[A-Za-z]+Minutes)')}": (
        f"it asks for more time than is allowed; lower config.max_minutes, or {_OTHER}"
    ),
    f"MaxMemPerLimit|{_PER_JOB.format('Mem')}": (
        f"it asks for more memory than is allowed; lower config.max_memory_mb, or {_OTHER}"
    ),
    f"PartitionNodeLimit|{_PER_JOB.format('(Cpu|Node)')}": (
        "its number of nodes or CPUs is not allowed; change config.max_ranks or "
        f"config.ranks_per_node, or {_OTHER}"
    ),
    rf"PartitionConfig|BadConstraints|QOSMin\w+|{_PER_JOB.format('')}": (
        "what it asks for does not suit its partition or QOS; check config.max_minutes, "
        f"config.max_memory_mb, config.max_ranks and any constraint, or {_OTHER}"
    ),
    "InvalidQOS|(QOS|Account)NotAllowed|.*not permitted to use this partition.*": (
        f"its account or QOS may not be used there; change slurm_account, or {_OTHER}"
    ),
    "DependencyNeverSatisfied|ReservationDeleted": (
        "the job or the reservation that it waits for is gone; remove that from the profile"
    ),
    _CLOSED: "its partition is closed; run again when sinfo shows it up, or name another",
}


class Queued(NamedTuple):
    """A job as squeue lists it."""

    id: str
    state: str
    partition: str = ""
    nodes: str = ""
    reason: str = ""
    cluster: str = ""

    def remedy(self, *, under_way: bool) -> str | None:
        """The cause and the remedy if the job can never start, or else None.

        A partition that closes once a run is `under_way` is taken to be in maintenance.
        """
        # With several partitions, the reason is only that of the last one that Slurm tried.
        if self.state != "PENDING" or "," in self.partition:
            return None
        if under_way and re.fullmatch(_CLOSED, self.reason):
            return None
        fitting = (text for kind, text in _REMEDIES.items() if re.fullmatch(kind, self.reason))
        return next(fitting, None)

    def is_stranded(self) -> bool:
        """Whether Slurm holds it for good after a failed start, where a new job may do better."""
        held = re.search("requeued.held|JobHoldMaxRequeue", self.reason)
        return self.state == "PENDING" and held is not None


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


def mark(out: Path, cluster: str, name: str, comment: str) -> None:
    """Record that the folder may have jobs of this name, whose comment starts so."""
    entry, sent = [str(out.resolve()), cluster, name, comment], read_json(out / _SENT) or []
    if entry not in sent:
        write_json(out / _SENT, [*sent, entry])


def cluster_names(clusters: str) -> list[str]:
    """Each cluster of a value of --clusters. An empty name stands for this one."""
    if clusters.lower() == "all":
        with suppress(SetupError):
            listing = ask("sinfo", "--clusters=all", "--format=%R")
            return re.findall(r"^CLUSTER: (\S+)$", listing, re.MULTILINE) or [""]
    return clusters.split(",")


def jobs_named(clusters: Iterable[str], name: str) -> tuple[list[Queued], str | None]:
    """The jobs of this name that the queues still know, and the error if any gave no answer."""
    jobs, silence = [], None
    for cluster in clusters:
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
    """End this folder's jobs, not those of a copy, and wait for them to go. Checkpoints stay."""
    deadline, errors = time.monotonic() + _PATIENCE, []
    for folder, cluster, name, comment in read_json(out / _SENT) or ():
        if folder != str(out.resolve()):
            continue
        ours = re.compile(rf"^([\d_]+)\|{re.escape(comment)}", re.MULTILINE)
        try:
            while jobs := ours.findall(_queue(cluster, f"--name={name}", "--format=%i|%k")):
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
