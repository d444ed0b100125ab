"""Stored records that show when they, or the files that they list, have been changed.

Users are invited to work in an output folder, so nothing in it is used unchecked. A checksum
finds accidents; it is no defence against someone who means to deceive.
"""

import hashlib
import json
import time
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from corruflow.files import sha256_of, write_json

CHECKSUM = "checksum"
"""The key that `write_record` adds. Records of earlier releases lack it."""
SET_ASIDE = "set-aside"


def write_record(path: Path, content: Mapping[str, Any], owner: str = "") -> None:
    """`owner` names what the record belongs to, so that a copy in another's place is noticed."""
    write_json(path, {**content, CHECKSUM: _checksum(content, owner)})


def read_record(path: Path, owner: str = "") -> dict[str, Any] | None:
    """A JSON object, or None if it is missing, damaged, or at odds with a checksum that it has."""
    content = _read_object(path)
    if content is None or CHECKSUM not in content:
        return content
    return content if content[CHECKSUM] == _checksum(content, owner) else None


def lacks_checksum(path: Path) -> bool:
    """Whether this is a record of an earlier release."""
    return (content := _read_object(path)) is not None and CHECKSUM not in content


def digests(folder: Path, files: Iterable[Path]) -> dict[str, str]:
    """The SHA-256 of each file, under its path from the folder."""
    return {path.relative_to(folder).as_posix(): sha256_of(path) for path in files}


def changed_files(folder: Path, listed: Mapping[str, str]) -> list[str]:
    """Those of `digests` that are missing or differ now."""
    return [
        name
        for name, digest in listed.items()
        if not ((folder / name).is_file() and sha256_of(folder / name) == digest)
    ]


def set_aside(path: Path) -> None:
    """Make way for a file or folder to be made again. What was there may hold someone's work."""
    if path.is_file() and not path.stat().st_size:
        path.unlink()
    elif path.exists():
        (folder := path.parent / SET_ASIDE).mkdir(exist_ok=True)
        path.rename(folder / f"{time.strftime('%Y%m%d-%H%M%S')}-{uuid.uuid4().hex[:4]}-{path.name}")


def _read_object(path: Path) -> dict[str, Any] | None:
    try:
        content = json.loads(path.read_bytes())
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, ValueError, RecursionError):
        return None
    return content if isinstance(content, dict) else None


def _checksum(content: Mapping[str, Any], owner: str) -> str:
    rest = {key: value for key, value in content.items() if key != CHECKSUM}
    return hashlib.sha256(json.dumps([owner, rest], sort_keys=True).encode()).hexdigest()
