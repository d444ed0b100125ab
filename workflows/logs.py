"""Read from the logs why jobs died, and remove this machine's paths from them."""

import re
import shutil
import sys
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from corruflow.files import write_text

SNAKEMAKE_LOG = "logs/snakemake.log"
_ABSOLUTE = re.compile(r"""(?<![\w.)>*])/+(?:[^\s/'"]+/)+""")


def without_paths(text: str, out: Path) -> str:
    """
    >>> without_paths("/a b/out/cases/x, '/usr/lib/y.py', 1/2/3", Path("/a b/out"))
    "./cases/x, '.../y.py', 1/2/3"
    """
    # These come first, as they may hold spaces.
    for folder in (out.resolve(), out.absolute()):
        for spelling in (str(folder), str(folder).replace("'", "'\"'\"'"), repr(str(folder))[1:-1]):
            text = text.replace(spelling, ".")
    for folder in (Path(sys.prefix), Path(__file__).parents[1]):
        if len(folder.parts) > 2:
            text = text.replace(f"{folder}/", "/corruflow/")
    return _ABSOLUTE.sub(".../", text)


def job_errors(log: str) -> dict[str, str]:
    """The executor's error message for each job that died, by the name of its bundle.

    >>> job_errors("Error in rule solve:\\n message: It is: 'TIMEOUT'. \\n log: logs/solve-a-1.log")
    {'a-1': "It is: 'TIMEOUT'."}
    """
    errors, refusal = {}, ""
    for before, block in pairwise(log.split("Error in rule ")):
        # The executor gives sbatch's words once for an array, ahead of the errors of its jobs.
        refusal = (re.findall("SLURM sbatch failed for array.*", before) or [refusal])[-1]
        bundle = re.search(r"log: logs/(?:mesh|solve)-([\w-]+)\.log", block)
        message = re.search(r"message: (.*)", block[: bundle.start()]) if bundle else None
        if bundle and message and message[1].strip() != "None":
            said = re.split("Detailed failure|For further error", message[1])[0]
            errors[bundle[1]] = refusal if "failed array sbatch" in said else said.strip()
    return errors


def tidy(out: Path, *, keep_logs: bool) -> None:
    """Remove Snakemake's own folder, and the logs that say nothing. Survives a full disk."""
    logs = out / "logs"
    for path in list(out.glob(".snakemake/slurm_logs/**/*.log")):
        with suppress(OSError):
            path.replace(logs / f"slurm-{path.name}")
    shutil.rmtree(out / ".snakemake", ignore_errors=True)
    for path in list(logs.glob("*.log")):
        try:
            if keep_logs and (text := path.read_text(encoding="utf-8", errors="replace")):
                write_text(path, without_paths(text, out))
                continue
        except OSError:
            pass
        path.unlink(missing_ok=True)
    for folder in (logs, out / "meshes"):
        with suppress(OSError):
            folder.rmdir()
