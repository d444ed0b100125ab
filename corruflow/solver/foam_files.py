"""OpenFOAM's dictionaries and binary lists.

Written here rather than with foamlib, whose import alone costs more than a coarse solve.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from corruflow.errors import CaseError
from corruflow.geometry.mesh.passage import Floats, Indices

Entries = Mapping[str, Any]
_LIST = re.compile(rb"nonuniform\s+List<(scalar|vector)>\s*(\d+)\s*\(")
_UNIFORM = re.compile(rb"uniform\s+\(?([^;)]*)")


def header(kind: str, name: str) -> bytes:
    entries = {"version": "2.0", "format": "binary", "arch": '"LSB;label=32;scalar=64"'}
    return render({"FoamFile": entries | {"class": kind, "object": name}})


def binary_list(values: Floats | Indices) -> bytes:
    data = np.ascontiguousarray(values, "<f8" if values.dtype.kind == "f" else "<i4")
    return b"\n%d\n(%b)\n" % (len(values), data.tobytes())


def render(entries: Entries, indent: bytes = b"") -> bytes:
    """
    >>> print(render({"U": {"value": (1, 0, 0), "on": True}}).decode(), end="")
    U
    {
        value (1 0 0);
        on true;
    }
    """
    lines = []
    for name, value in entries.items():
        if isinstance(value, Mapping):
            inner = render(value, indent + b"    ")
            lines.append(b"%b%b\n%b{\n%b%b}\n" % (indent, name.encode(), indent, inner, indent))
        else:
            lines.append(b"%b%b %b;\n" % (indent, name.encode(), _value(value)))
    return b"".join(lines)


def _value(value: Any) -> bytes:
    if isinstance(value, np.ndarray):
        kind = b"scalar" if value.ndim == 1 else b"vector"
        return b"nonuniform List<%b>%b" % (kind, binary_list(value.astype(float)))
    if isinstance(value, Mapping):  # in a list
        return b"\n" + render(value)
    if isinstance(value, tuple | list):
        return b"(%b)" % b" ".join(map(_value, value))
    return str(value).lower().encode() if isinstance(value, bool) else str(value).encode()


def write_dictionary(path: Path, entries: Entries, kind: str = "dictionary") -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    start = header(kind, path.name)
    if kind == "dictionary":  # plain text, for people to edit
        start = start.replace(b"binary", b"ascii")
    path.write_bytes(start + render(entries))


def read_field(path: Path, count: int, patches: Mapping[str, int] | None = None) -> Floats:
    """A binary field's `count` inner values, followed by those of the patches of given sizes."""
    data = path.read_bytes()
    if b"scalar=32" in data[:2000]:
        raise CaseError("this OpenFOAM is built in single precision; use a double-precision build")
    values, position = _read_values(data, data.index(b"internalField") + 13, count)
    parts = [values]
    for name, size in (patches or {}).items():
        found = re.compile(rb"\s%b\s*\{[^}]*?\svalue\s" % name.encode()).search(data, position)
        if not size or found is None:  # an empty patch stores no values
            parts.append(np.zeros((size, *values.shape[1:])))
            continue
        values, position = _read_values(data, found.end(), size)
        parts.append(values if len(values) == size else np.zeros(size))
    return np.concatenate(parts)


def _read_values(data: bytes, position: int, count: int) -> tuple[Floats, int]:
    position += len(data[position : position + 40]) - len(data[position : position + 40].lstrip())
    if listed := _LIST.match(data, position):
        shape = (int(listed[2]), 3) if listed[1] == b"vector" else (int(listed[2]),)
        values = np.frombuffer(data, "<f8", int(np.prod(shape)), listed.end()).reshape(shape)
        return values, listed.end() + values.nbytes
    if uniform := _UNIFORM.match(data, position):
        value = np.array(uniform[1].split(), float)
        return np.tile(value, (count, 1) if len(value) == 3 else count), uniform.end()
    return np.empty(0), position


def read_labels(path: Path) -> Indices:
    data = path.read_bytes()
    listed = re.compile(rb"\n(\d+)\s*\(").search(data, data.index(b"}"))
    if listed is None:
        raise CaseError(f"{path.name} holds no list")
    size = "<i8" if b"label=64" in data[: listed.start()] else "<i4"
    return np.frombuffer(data, size, int(listed[1]), listed.end()).astype(np.int64)
