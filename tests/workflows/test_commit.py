"""The commit that provenance.json names, for each way in which the source may have come."""

import re
import runpy
import shutil
import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]


def git(folder, *arguments):
    command = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", *arguments]
    return subprocess.check_output(command, cwd=folder, text=True).strip()


def commit_in(folder):
    return runpy.run_path(str(folder / "workflows/commit.py"))["source_commit"]()


def test_a_checkout_a_shallow_clone_and_an_archive_know_their_commit(tmp_path):
    (first := tmp_path / "first").joinpath("workflows").mkdir(parents=True)
    shutil.copy(CHECKOUT / ".gitattributes", first)
    # This checkout may itself be an archive, whose commit has been filled in.
    source = (CHECKOUT / "workflows/commit.py").read_text()
    (first / "workflows/commit.py").write_text(re.sub('"[0-9a-f]{40}"', '"$Format:%H$"', source))
    assert commit_in(first) is None
    git(first, "init", "--quiet")
    assert commit_in(first) is None
    git(first, "add", ".")
    git(first, "commit", "--no-gpg-sign", "--message=All")
    head = git(first, "rev-parse", "HEAD")

    git(tmp_path, "clone", "--quiet", "--depth=1", "--no-tags", first.as_uri(), "shallow")
    git(first, "archive", "--output", tmp_path / "source.zip", "HEAD")
    shutil.unpack_archive(tmp_path / "source.zip", tmp_path / "archive")
    assert [commit_in(tmp_path / name) for name in ("first", "shallow", "archive")] == [head] * 3

    (first / ".gitattributes").write_text("")
    assert commit_in(first) == f"{head}-modified"
