"""Where a result may be written. Only files that corruflow wrote are ever replaced."""

from pathlib import Path

from corruflow.errors import InputError

OPENING = '<!DOCTYPE html>\n<html lang="en"><head><meta name="generator" content="corruflow {}">'
"""The start of a page, by which it is known again."""


def check_page_path(path: Path, kind: str) -> None:
    """`kind` is "plot" or "datasheet"."""
    _check_path(path, (".html", ".htm"))
    if first_lines(path) not in (None, OPENING.format(kind).splitlines()):
        raise InputError(f"exists and is not a {kind} by corruflow; give another name", file=path)


def check_table_path(path: Path) -> None:
    _check_path(path, (".csv",))


def _check_path(path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"must end in {suffixes[0]}", file=path)
    if not path.parent.is_dir():
        raise InputError(f"cannot be written, since there is no folder {path.parent}", file=path)
    if path.exists() and not path.is_file():
        raise InputError("exists and is not a file; give another name", file=path)


def first_lines(path: Path) -> list[str] | None:
    """The first two lines of a file, or None if it is missing or empty."""
    if not path.exists() or path.stat().st_size == 0:
        return None
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return [file.readline(10_000).rstrip("\n") for _ in range(2)]
