"""Where a result may be written. Only files that corruflow wrote are ever replaced."""

from pathlib import Path

from corruflow.errors import InputError

_MARK = '<meta name="generator" content="corruflow {}">'
"""Near the start of a page, by which it is known again."""
OPENING = f'<!DOCTYPE html>\n<html lang="en"><head>{_MARK}'


def check_page_path(path: Path, kind: str) -> None:
    """`kind` is "plot", "datasheet" or "report"."""
    _check_path(path, (".html", ".htm"))
    if (lines := first_lines(path, 10)) and not _is_ours(lines, kind):
        raise InputError(f"exists and is not a {kind} by corruflow; give another name", file=path)


def _is_ours(lines: list[str], kind: str) -> bool:
    """A user's page that only includes one of ours must not pass for it."""
    if kind == "report":  # its template has a head of its own
        return _MARK.format(kind) in "\n".join(lines)[:1000]
    return lines[:2] == OPENING.format(kind).splitlines()


def check_table_path(path: Path) -> None:
    _check_path(path, (".csv",))


def _check_path(path: Path, suffixes: tuple[str, ...]) -> None:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"must end in {suffixes[0]}", file=path)
    if not path.parent.is_dir():
        raise InputError(f"cannot be written, since there is no folder {path.parent}", file=path)
    if path.exists() and not path.is_file():
        raise InputError("exists and is not a file; give another name", file=path)


def first_lines(path: Path, count: int = 1) -> list[str] | None:
    """The first lines of a file, or None if it is missing or empty."""
    if not path.exists() or path.stat().st_size == 0:
        return None
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return [file.readline(10_000).rstrip("\n") for _ in range(count)]
