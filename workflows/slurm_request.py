"""Where sbatch will send a job, and the most that a job may ask for there."""

import argparse
import os
import re
import shlex
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from corruflow.errors import InputError, SetupError
from corruflow.workflows import slurm

_Record = dict[str, str]
_MOST = 10**9


@dataclass(frozen=True)
class Limits:
    """The most that one job can have. Memory and CPUs are those of one node."""

    minutes: int = _MOST
    memory_mb: int = _MOST
    cpus: int = _MOST
    nodes: int = _MOST


@dataclass(frozen=True)
class Request:
    """The names that sbatch will use, joined by commas. An empty text leaves Slurm's default."""

    clusters: str = ""
    partitions: str = ""
    qos: str = ""

    @classmethod
    def of(cls, resources: Mapping[str, Any], qos: str | None, *, by_file: bool) -> "Request":
        """Read a job's resources and the environment, in sbatch's order of precedence.

        With `by_file`, the executor picks a partition from its own file, so any may be used.
        """
        extra = _extra_options(str(resources.get("slurm_extra") or ""))
        named, given = resources.get, os.environ.get
        choices = (
            [
                extra.clusters,
                *map(named, ("cluster", "clusters", "slurm_cluster")),
                *map(given, ("SLURM_CLUSTERS", "SBATCH_CLUSTERS")),
            ],
            [
                extra.partition,
                named("slurm_partition"),
                "*" if by_file or given("SNAKEMAKE_SLURM_PARTITIONS") else "",
                given("SBATCH_PARTITION"),
            ],
            [extra.qos, qos, named("qos"), given("SBATCH_QOS")],
        )
        return cls(*(str(next(filter(None, names), "")) for names in choices))

    def limits(self) -> Limits:
        """The limits of the most generous partition named. What Slurm does not tell is no limit."""
        found = []
        with suppress(SetupError):
            for cluster in slurm.cluster_names(self.clusters):
                found += self._limits_on(cluster)
        each = (vars(limits).values() for limits in found)
        return Limits(*map(max, zip(*each, strict=True)))

    def _limits_on(self, cluster: str) -> list[Limits]:
        names, found = self.partitions.split(","), []
        partitions, nodes = _show(cluster, "partitions"), _show(cluster, "nodes")
        for partition in partitions:
            name = partition["PartitionName"]
            if name in names or names == ["*"] or (names == [""] and partition["Default"] == "YES"):
                own = [node for node in nodes if name in node.get("Partitions", "").split(",")]
                found += [self._limits_of(partition, own)] if own else []
        return found

    def _limits_of(self, partition: _Record, nodes: list[_Record]) -> Limits:
        def limit(key: str) -> int:
            return _number(partition.get(key)) or _MOST

        cpus = max(_number(node.get("CPUEfctv") or node.get("CPUTot")) for node in nodes)
        cpus = min(cpus or _MOST, limit("MaxCPUsPerNode"))
        memory = max(_number(n.get("RealMemory")) - _number(n.get("MemSpecLimit")) for n in nodes)
        # Slurm gives a job more CPUs to keep it within MaxMemPerCPU, as far as a node has them.
        memory = min(memory or _MOST, limit("MaxMemPerNode"), cpus * limit("MaxMemPerCPU"))
        return Limits(self._minutes_in(partition), memory, cpus, min(len(nodes), limit("MaxNodes")))

    def _minutes_in(self, partition: _Record) -> int:
        own, shared = _qos(self.qos), _qos(partition.get("QoS", ""))
        flags = own.get("Flags", "")
        order = (own, shared) if "OverPartQOS" in flags else (shared, own)
        wall = next(filter(None, (qos.get("MaxWall") for qos in order)), "")
        lifted = "PartitionTimeLimit" in flags
        return min(_minutes(wall), _minutes("" if lifted else partition["MaxTime"]))


def _extra_options(text: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    for flags in ("-M --clusters", "-p --partition", "-q --qos", "-a --array"):
        parser.add_argument(*flags.split())
    for flags in ("-W --wait", "--test-only"):
        parser.add_argument(*flags.split(), action="store_true")
    try:
        options, _ = parser.parse_known_args(shlex.split(os.path.expandvars(text)))
    except (ValueError, argparse.ArgumentError) as error:
        problem = f"is {text!r} ({error}); write it as it would follow sbatch in a shell"
        raise InputError(problem, "slurm_extra") from None
    if options.array or options.wait or options.test_only:
        raise InputError(
            f"is {text!r}, but a job cannot be followed with --array, --wait or --test-only; "
            "remove it. For arrays, put 'slurm-array-jobs: all' in the profile",
            "slurm_extra",
        )
    return options


def _show(cluster: str, kind: str) -> list[_Record]:
    listing = slurm.ask("scontrol", *slurm.on(cluster), "--all", "--oneliner", "show", kind)
    records = (dict(re.findall(r"(\w+)=(\S*)", line)) for line in listing.splitlines())
    return [record for record in records if record]


def _qos(name: str) -> _Record:
    """A QOS's time limit and flags, which only a cluster with accounting has."""
    if name not in ("", "N/A"):
        with suppress(SetupError):
            row = slurm.ask("sacctmgr", "-nP", "show", "qos", name, "format=MaxWall,Flags")
            return dict(zip(("MaxWall", "Flags"), row.strip().split("|"), strict=False))
    return {}


def _number(text: str | None) -> int:
    return int(text) if text and text.isdigit() else 0


def _minutes(text: str) -> int:
    """
    >>> _minutes("2-01:30:00"), _minutes("00:04:00"), _minutes("UNLIMITED") == Limits.minutes
    (2970, 4, True)
    """
    if not (found := re.fullmatch(r"(?:(\d+)-)?(\d+):(\d+):\d+", text)):
        return _MOST
    days, hours, minutes = map(_number, found.groups())
    return (days * 24 + hours) * 60 + minutes or _MOST
