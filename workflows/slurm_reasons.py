"""Which of Slurm's reasons for keeping a job queued will not pass, and what to do about each."""

import re

from corruflow.workflows.slurm import Queued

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


def remedy(job: Queued, *, under_way: bool) -> str | None:
    """The cause and the remedy if the job can never start, or else None.

    A partition that closes once a run is `under_way` is taken to be in maintenance.
    """
    # With several partitions, the reason is only that of the last one that Slurm tried.
    if job.state != "PENDING" or "," in job.partition:
        return None
    if under_way and re.fullmatch(_CLOSED, job.reason):
        return None
    return next((text for kind, text in _REMEDIES.items() if re.fullmatch(kind, job.reason)), None)


def is_stranded(job: Queued) -> bool:
    """Whether Slurm holds the job for good after a failed start, where a new one may do better."""
    held = re.search("requeued.held|JobHoldMaxRequeue", job.reason)
    return job.state == "PENDING" and held is not None
