"""The commit that this copy of corruflow was made from."""

import json
import subprocess
from contextlib import suppress
from importlib.metadata import distributions
from pathlib import Path

_ARCHIVED = "$Format:%H$"
"""`git archive` puts the commit here, as .gitattributes asks."""


def source_commit() -> str | None:
    """Its hash, followed by `-modified` if a checkout's files differ from it. None if unknown."""
    here = Path(__file__).resolve().parent
    if (here.parent / ".git").exists():  # in a checkout, this folder lies at the top
        return _checked_out(here.parent)
    if not _ARCHIVED.startswith("$"):
        return _ARCHIVED
    # pip records the commit of a git URL beside the package.
    for installed in distributions(name="corruflow", path=[str(here.parents[1])]):
        origin = json.loads(installed.read_text("direct_url.json") or "{}")
        if commit := origin.get("vcs_info", {}).get("commit_id"):
            return str(commit)
    return None


def _checked_out(checkout: Path) -> str | None:
    command = ["git", "--no-optional-locks", f"--git-dir={checkout / '.git'}", "status"]
    command += ["--porcelain=v2", "--branch", "--untracked-files=no"]
    with suppress(OSError, subprocess.SubprocessError):
        done = subprocess.run(command, cwd=checkout, capture_output=True, check=True, timeout=10)
        first, *lines = done.stdout.decode(errors="replace").splitlines()
        if (commit := first.removeprefix("# branch.oid ")).isalnum():
            return commit if all(line.startswith("#") for line in lines) else f"{commit}-modified"
    return None
