"""The shell script with which every job starts, and its rehearsal before any is started."""

import json
import os
import shlex
import subprocess
import sys

from corruflow.errors import SetupError
from corruflow.workflows import software
from corruflow.workflows.site import Site

JOBS = "corruflow.workflows.jobs"
# `module` is a shell function, which the /bin/sh that starts a job may not pass on.
_MODULES = """\
for init in "$MODULESHOME/init/bash" /etc/profile.d/{modules,lmod,z00_lmod}.sh; do
    if ! declare -F module >/dev/null && [[ -r $init ]]; then source "$init" >&2; fi
done"""


def text(site: Site) -> str:
    python = "python" if site.container else shlex.quote(sys.executable)
    lines = ['step=("$@")', "set --"]  # OpenFOAM's bashrc takes arguments for settings
    cache = os.environ.get("XDG_CACHE_HOME")  # Snakemake is given another
    lines.append(f"export XDG_CACHE_HOME={shlex.quote(cache)}" if cache else "unset XDG_CACHE_HOME")
    if site.setup:
        lines += [_MODULES, f"{{ {site.setup}\n}} >&2 || exit"]
    lines += [
        "export CORRUFLOW_PARENT=$PPID",
        "export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1",
        f'exec {python} -P -m {JOBS} "${{step[@]}}"',
    ]
    return "\n".join([*lines, ""])


def rehearse(site: Site, trials: list[str]) -> software.Software:
    """The software that a job would find. Raises if it could not be trusted with the study.

    A cluster's build is proved by its jobs, since a login node may have another.
    """
    if not site.setup:
        return software.examine(trials, prove=not site.cluster)
    step = "examine" if site.cluster else "prove"
    command = ["bash", "-c", text(site), "setup", step, *trials]
    if site.cluster:
        command = ["/bin/sh", "-c", 'exec "$@"', "job", *command]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        raise SetupError(
            f"after the profile's setup, {site.setup!r}, this study cannot be solved: "
            f"{done.stderr.strip()[-600:] or f'it ended with status {done.returncode}'}"
        )
    found: software.Software = json.loads(done.stdout)
    return found
