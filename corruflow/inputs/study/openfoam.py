"""The `openfoam` section: the study's own entries for the flow's dictionaries."""

import hashlib
import json
import math
import re
import warnings
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

from corruflow.errors import InputError, under
from corruflow.inputs.names import folded, known_keys, one_line, shown, suggestion
from corruflow.inputs.study.sweeps import as_list
from corruflow.simulation.case import Settings
from corruflow.solver import own_entries
from corruflow.solver.own_entries import CONTROL, SCHEMES, SECTIONS

_LONGEST_NAME = 60
_CARRIED = re.compile(r'default|div\(phi,(U|k|omega|epsilon|T_Pr.*|tracer|washout)\)|div\(\(.*|".*')
_NUMBER = re.compile(r"[+-]?\d{1,30}([.,]\d+)?([eE][+-]?\d+)?")
_NO_TIME = ("steadyState", "localEuler")


def read_settings(raw: Any) -> list[Settings]:
    """One set of entries, or a sweep over named ones."""
    with under("openfoam"):
        listed = as_list(raw)
    found: list[Settings] = []
    for number, item in enumerate(listed, 1):
        with under(f"openfoam[{number}]" if len(listed) > 1 else "openfoam"):
            settings = _settings(item, needs_name=len(listed) > 1)
            for other in found:
                if folded(other.name) == folded(settings.name) or other.text == settings.text:
                    raise InputError(f"has the name or the entries of {other.name!r}; change one")
        found.append(settings)
    return found


def _settings(raw: Any, *, needs_name: bool) -> Settings:
    if isinstance(raw, Mapping) and any("transportproperties" in folded(key) for key in raw):
        raise InputError(
            "is corruflow's own, since f and Nu rest on it; set flow.reynolds and "
            "flow.power_law_index",
            "constant/transportProperties",
        )
    given = known_keys(raw, ["name", *SECTIONS])
    files = {}
    for file in (file for file in SECTIONS if file in given):
        with under(file):
            files[file] = _file(file, given[file])
    files = {file: entries for file, entries in files.items() if entries}
    text = json.dumps(files) if files else None
    if "name" in given:
        with under("name"):
            return Settings(_name(given["name"]), text)
    if needs_name:
        raise InputError("is missing; each entry of the list needs one, for its rows", "name")
    digest = text and hashlib.sha256(text.encode()).hexdigest()[:6]
    return Settings(f"own-{digest}" if digest else "default", text)


def _name(raw: Any) -> str:
    name = one_line(str(raw)) if isinstance(raw, str | Real) else ""
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(f"is {shown(raw)}; it must be text of at most {_LONGEST_NAME} characters")
    return name


def _file(file: str, raw: Any) -> dict[str, Any]:
    if not isinstance(raw, Mapping):
        raise InputError(f"is {shown(raw)}; it must hold that file's entries, indented below it")
    entries: dict[str, Any] = _value(raw)
    if (sections := SECTIONS[file]) is None:
        return _added(entries, {})
    for name, value in entries.items():
        if name not in sections:
            raise InputError(
                f"cannot be set; {suggestion(name, sections)}corruflow depends on all of this "
                f"file but {', '.join(sections)}",
                name,
            )
        is_limit = file == CONTROL and name != "functions"
        if is_limit and not (type(value) in (int, float) and value > 0):
            raise InputError(f"is {shown(value)}; it must be a number above 0", name)
        if not is_limit and not isinstance(value, dict):
            raise InputError(f"is {shown(value)}; it must hold keys, indented below it", name)
    if "functions" in entries:
        libraries = [*map(own_entries.library_file, own_entries.OWN_LIBRARIES)]
        with under("functions"):
            entries["functions"] = _added(entries["functions"], {"libs": libraries})
    if file == SCHEMES:
        _check_schemes(entries)
    return entries


def _added(entries: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """Function objects or sources, by their names."""
    for name, own in entries.items():
        with under(name):
            own_entries.check_added(name, own)
    return {name: defaults | own for name, own in entries.items()}


def _check_schemes(entries: dict[str, Any]) -> None:
    for name, scheme in entries.get("ddtSchemes", {}).items():
        if any(word in str(scheme) for word in _NO_TIME):
            raise InputError(
                f"is {shown(scheme)}; use flow.model to choose a steady flow", f"ddtSchemes.{name}"
            )
    # OpenFOAM passes over a scheme that nothing asks for, and the results would not change.
    for name in entries.get("divSchemes", {}):
        if not _CARRIED.fullmatch(name):
            warnings.warn(
                f"openfoam: the flow's equations have no term {name}, so only a function object "
                "can use its scheme; that of the velocity is div(phi,U)",
                stacklevel=2,
            )


def _value(raw: Any) -> Any:
    """A checked value in Python's own types. Keys keep their order, which OpenFOAM heeds."""
    if isinstance(raw, Mapping):
        entries = {}
        for key, value in raw.items():
            with under(shown(key).strip("'")):
                own_entries.check_text(name := str(key).strip())
                if not re.fullmatch(r'[A-Za-z_][^ "]*|"[^" ]+"', name):
                    raise InputError("must be one word, or a pattern in double quotes")
                entries[name] = (
                    _libraries(value) if name.lower().endswith("libs") else _value(value)
                )
        return entries
    if isinstance(raw, list | tuple):
        return [_value(item) for item in raw]
    if isinstance(raw, bool):
        return raw
    if isinstance(raw, Integral):
        return int(raw)
    if isinstance(raw, Real) and math.isfinite(raw):
        return float(raw)
    if not isinstance(raw, str) or not raw.strip():
        raise InputError(f"is {shown(raw)}; it must be words, a finite number, a list or keys")
    if number := _NUMBER.fullmatch(text := raw.strip()):
        return _value(float(text.replace(",", "."))) if any(number.groups()) else int(text)
    own_entries.check_text(text)
    return text


def _libraries(raw: Any) -> list[str]:
    names = raw.strip("() ").split() if isinstance(raw, str) else as_list(raw)
    return [own_entries.library_file(str(name)) for name in names]
