"""A study's own entries for the flow's dictionaries: which are allowed, and how they are merged.

A study file may come from anyone, so no entry may run code or reach outside its case.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from corruflow.errors import CaseError, InputError
from corruflow.solver.dictionaries import Files
from corruflow.solver.physics import TRACER, TURBULENCE_DIMENSIONS, WASHOUT
from corruflow.solver.state import FORCE, last_written, rank_folders

CONTROL, SCHEMES, SOLUTION = "system/controlDict", "system/fvSchemes", "system/fvSolution"
SECTIONS: dict[str, tuple[str, ...] | None] = {
    SCHEMES: (
        *("ddtSchemes", "gradSchemes", "divSchemes", "laplacianSchemes"),
        *("interpolationSchemes", "snGradSchemes", "wallDist"),
    ),
    SOLUTION: ("solvers", "SIMPLE", "PIMPLE", "relaxationFactors"),
    CONTROL: ("functions", "maxCo", "maxDeltaT"),
    "constant/turbulenceProperties": ("RAS", "LES"),
    "constant/fvOptions": None,
}
"""The files that take entries, each with the keys that are open at its top, or None for any."""
OWN_LIBRARIES = (
    *("fieldFunctionObjects", "forces", "sampling", "solverFunctionObjects"),
    "utilityFunctionObjects",
)
OUTPUT = "postProcessing"

_RUNS_CODE = re.compile(r"coded|^code([A-Z]|$)|systemCall|externalCoupled|externalFile", re.I)
_TAKES_OVER = {
    *("abort", "runTimeControl", "setTimeStep", "timeActivatedFileUpdate"),
    *("removeRegisteredObject", "limitFields", "residualControl", "frozenFlow"),
}
"""These would stop the solver, or change its files or its fields behind corruflow's back."""
_FOREIGN = {
    "#": "a directive",
    "$": "a macro",
    **dict.fromkeys("/\\~<>", "a path or a comment"),
    **dict.fromkeys(";{}", "the syntax of a dictionary, whose entries must be keys of their own"),
}
_PLAIN = re.compile(r'[A-Za-z0-9_.,:+*|()\[\] "-]*')
_OUR_NAMES = re.compile(rf"{FORCE}|sideWalls|solve_.*")
_OUR_FIELDS = re.compile(
    "|".join(["U", "p", "phi", "nu", "T_Pr.*", TRACER, WASHOUT, *TURBULENCE_DIMENSIONS])
)
_COMPLAINT = re.compile(
    r"FOAM FATAL (?:IO )?ERROR:?.*?(?=From |FOAM exiting|\Z)"
    r"|Unknown function type.*?(?=Valid|\Z)|loading function object.{,400}|Field \S+ not found",
    re.DOTALL,
)


class EntryRejected(CaseError):
    """OpenFOAM does not accept a study's own entries, so safer settings would not help."""


def check_text(text: str) -> None:
    """Refuse a key or a value that OpenFOAM would take for more than plain words and numbers."""
    for sign, meaning in _FOREIGN.items():
        if sign in text:
            raise InputError(f"has {sign!r}, which OpenFOAM reads as {meaning}; remove it")
    if not _PLAIN.fullmatch(text) or ".." in text:
        raise InputError("must be plain words and numbers, on one line")
    if not _is_balanced(text):
        raise InputError(
            "has a bracket or a quotation mark without its partner. Between braces, YAML splits "
            "text at each comma, so write 'div(phi,U)' in quotes"
        )
    for word in re.findall(r"\w+", text):
        if _RUNS_CODE.search(word):
            raise InputError(f"has {word!r}, which runs code, and a study never does; remove it")
        if word in _TAKES_OVER:
            raise InputError(
                f"has {word!r}, but corruflow itself watches and stops the solver; remove it, "
                "and use mesh.tolerance or flow.max_passes"
            )


def check_added(name: str, entries: Any) -> None:
    """Refuse a function object or a source that would replace or spoil one of corruflow's."""
    if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) or _OUR_NAMES.fullmatch(name):
        raise InputError("must have another name: letters and digits, and none of corruflow's own")
    if not isinstance(entries, Mapping) or "type" not in entries:
        raise InputError("must hold keys, with a 'type' among them")
    written = entries.get("field") if str(entries["type"]).endswith("Transport") else None
    if _OUR_FIELDS.fullmatch(field := str(entries.get("result", written))):
        raise InputError(f"would overwrite the field {field}; give its result another name")


def library_file(name: str) -> str:
    """The file of one of OpenFOAM's own libraries, as a dictionary of any version names it.

    >>> library_file("forces"), library_file("libforces.so")
    ('"libforces.so"', '"libforces.so"')
    """
    short = name.strip('"').removeprefix("lib").removesuffix(".so")
    if short not in OWN_LIBRARIES:
        raise InputError(
            f"names the library {name!r}, and a study loads no foreign code; choose from "
            f"{', '.join(OWN_LIBRARIES)}, or leave the key out"
        )
    return f'"lib{short}.so"'


def merged(files: Files, own: Files) -> Files:
    """The files of a flow's run, with a study's entries laid over them."""
    result: Files = _merged(files, own)
    if files[SCHEMES]["ddtSchemes"]["default"] == "steadyState":  # its iterations are no times
        result[SCHEMES]["ddtSchemes"] = files[SCHEMES]["ddtSchemes"]
    return result


def complaint(log: Path) -> EntryRejected | None:
    """What OpenFOAM has said against an entry, if anything.

    Of a function object it only warns, and solves on without it.
    """
    with log.open(errors="replace") as file:
        found = _COMPLAINT.search(file.read(2**18))
    if found is None:
        return None
    words = " ".join(re.sub(r"(file: )?/proc/self/cwd/", "", found[0]).split())[:400]
    return EntryRejected(f"OpenFOAM rejects an entry under 'openfoam': {words}", log)


def own_fields(case: Path) -> list[Path]:
    """The fields that function objects have added to the last time of a case."""
    ranks, time = last_written(case)
    written = (path for folder in rank_folders(case, ranks) for path in (folder / time).iterdir())
    return [
        path
        for path in written
        if path.is_file() and not _OUR_FIELDS.fullmatch(path.name.removesuffix("_0"))
    ]


def _merged(ours: Any, own: Any) -> Any:
    if not (isinstance(ours, Mapping) and isinstance(own, Mapping)):
        return own
    return {**ours, **{name: _merged(ours.get(name), value) for name, value in own.items()}}


def _is_balanced(text: str) -> bool:
    """
    >>> _is_balanced('"(k|omega)" div(phi,U)'), _is_balanced(") ("), _is_balanced('"a')
    (True, False, False)
    """
    rest = re.sub(r'[^()\[\]"]', "", re.sub(r'"[^"]*"', "", text))
    while rest != (shorter := rest.replace("()", "").replace("[]", "")):
        rest = shorter
    return not rest
