"""What an OpenFOAM build is: a digest of its programs and of the libraries that they load.

A version cannot stand for that, since one release is sound or not by how it was compiled.
"""

import hashlib
import os
import re
from collections.abc import Iterable
from pathlib import Path

from corruflow.files import sha256_of
from corruflow.solver.installation import OpenFoam

_LOADED_ON_DEMAND = "libsolverFunctionObjects.so"
_LONGEST_SCRIPT = 2**16


def fingerprint(openfoam: OpenFoam, programs: Iterable[str]) -> str:
    """It is the same wherever the build lies, and differs on another kind of processor."""
    found: dict[Path, None] = {}
    for program in programs:
        if place := openfoam.which(program):
            _add_program(openfoam, Path(place), found)
    for path in list(found):
        if path.name == "libfiniteVolume.so":
            found[path.with_name(_LOADED_ON_DEMAND)] = None
    for library in openfoam.parallel_libraries():
        found |= dict.fromkeys([Path(library), *openfoam.libraries_of(library)])
    files = dict.fromkeys(path.resolve() for path in found if os.access(path, os.R_OK))
    parts = [_processor(), *(sha256_of(path) for path in files if path.is_file())]
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()


def _add_program(openfoam: OpenFoam, path: Path, found: dict[Path, None]) -> None:
    if path in found or not (os.access(path, os.R_OK) and path.is_file()):
        return
    found[path] = None
    with path.open("rb") as file:
        start = file.read(_LONGEST_SCRIPT)
    if not start.startswith(b"#!"):
        found |= dict.fromkeys(openfoam.libraries_of(path))
        return
    # A script stands for the programs that it names, and for its namesakes further along PATH.
    words = re.findall(r"""(?<=")/[^"\n]+|(?<=')/[^'\n]+|/[^\s"';:|&<>()]+""", os.fsdecode(start))
    namesakes = [Path(folder, path.name) for folder in os.get_exec_path(openfoam.environment)]
    for other in (*(Path(word) for word in words if "\0" not in word), *namesakes):
        if os.access(other, os.X_OK) or other.suffix == ".so":
            _add_program(openfoam, other, found)


def _processor() -> str:
    """Its instruction sets, by which libraries choose their code."""
    listed = re.search(r"^(?:flags|Features)\s*:(.*)", Path("/proc/cpuinfo").read_text(), re.M)
    return listed[1] if listed else ""
