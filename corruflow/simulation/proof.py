"""A build of OpenFOAM proves itself on the trials before it is trusted with a case."""

import hashlib
import re
import sys
import tempfile
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypedDict

from corruflow.console import forgiving
from corruflow.errors import CaseError, SetupError
from corruflow.files import cache_folder
from corruflow.simulation import cost, records, trials
from corruflow.simulation.case import Case
from corruflow.simulation.trials import (
    HEAT,
    KNOWN,
    RESOLVED,
    RESOLVED_HEAT,
    STEADY,
    TWO_RANKS,
    UNCACHED,
)
from corruflow.solver import dictionaries
from corruflow.solver.fingerprint import fingerprint
from corruflow.solver.installation import CHOICE, find_openfoam, other_installations
from corruflow.solver.physics import RANS_MODELS
from corruflow.solver.process import Meter, allowed_silence

MOST_ERROR = 0.01
_PROGRAMS = {
    STEADY: ("checkMesh", "simpleFoam"),
    HEAT: ("scalarTransportFoam",),
    RESOLVED: ("pimpleFoam",),
    RESOLVED_HEAT: ("pimpleFoam",),
    TWO_RANKS: ("decomposePar", "mpirun"),
}
_MPI_REMEDY = "load the MPI with which OpenFOAM was built, or set 'ranks: 1' in the study"


class Figure(TypedDict):
    found: float
    known: float


class Proof(TypedDict):
    """What provenance.json holds of one build."""

    openfoam: str
    fingerprint: str
    trials: dict[str, dict[str, Figure]]


def trials_for(cases: Iterable[Case], ranks: int) -> list[str]:
    """The trials of all that these cases may ask of OpenFOAM."""
    needed = {STEADY, TWO_RANKS} if ranks > 1 else {STEADY}
    for case in cases:
        model = case.flow_model
        disturbed = model == "laminar" and cost.is_near_onset(case)
        if model in RANS_MODELS:
            needed.add(model)
        elif model == "resolved" or disturbed:
            needed.add(RESOLVED)
        if case.prandtl or case.schmidt:
            needed.add(HEAT)
            if model != "laminar" or (disturbed and case.model == "auto"):
                needed.add(RESOLVED_HEAT)
    return [name for name in KNOWN if name in needed]


def require(names: Collection[str]) -> None:
    """Raise SetupError unless the programs for these trials are there. Nothing is solved."""
    found = find_openfoam()
    allowed_silence()
    programs = dict.fromkeys(program for name in names for program in _PROGRAMS.get(name, ()))
    if absent := [program for program in programs if not found.which(program)]:
        remedy = _MPI_REMEDY if absent == ["mpirun"] else "install the whole of it"
        raise SetupError(f"OpenFOAM {found.version} lacks {', '.join(absent)}; {remedy}")
    if RESOLVED_HEAT in names and not found.function_objects_work():
        raise SetupError(
            "heat transfer and mixing near or above the onset need OpenFOAM's function objects, "
            f"which are broken in this {found.version}. Install gcc, with which corruflow mends "
            f"the usual fault, or set {CHOICE} to another installation{other_installations()}"
        )


def prove(names: Collection[str], *, again: bool = False, meter: Meter | None = None) -> Proof:
    """Run the trials that this build has not yet passed, or with `again` all that are named.

    Raises SetupError if the build fails any. Only a pass is remembered.
    """
    require(names)
    build, numbers = _outcomes(names, again, meter or Meter())
    return {
        "openfoam": find_openfoam().version,
        "fingerprint": build,
        "trials": {
            name: {
                label: {"found": numbers[name][label], "known": known}
                for label, known in KNOWN[name].items()
            }
            for name in names
        },
    }


def needs_cached_gradient() -> bool:
    """Whether this build gives a wrong stress where the gradient of velocity is not cached."""
    _, numbers = _outcomes([UNCACHED], False, Meter())
    return _first_miss(UNCACHED, numbers[UNCACHED]) is not None


def _outcomes(
    names: Collection[str], again: bool, meter: Meter
) -> tuple[str, dict[str, trials.Figures]]:
    programs = dict.fromkeys(program for listed in _PROGRAMS.values() for program in listed)
    build = fingerprint(find_openfoam(), programs)
    key = hashlib.sha256(build.encode() + _own_source()).hexdigest()
    memory = cache_folder() / "proofs" / f"{key}.json"
    numbers: dict[str, trials.Figures] = {}
    with suppress(OSError):  # the cache may be out of reach, and then the trials are run each time
        numbers = records.read_record(memory, key) or {}
    if numbers.pop(records.CHECKSUM, None) is None:
        numbers = {}
    if missing := [name for name in names if again or name not in numbers]:
        if not (again or UNCACHED in names):
            print("Trying this OpenFOAM on a few tiny cases, once.", file=forgiving(sys.stderr))
        with tempfile.TemporaryDirectory(prefix="corruflow-proof-") as scratch:
            runner = trials.Trials(Path(scratch), meter)
            try:
                numbers |= {name: _passed(runner, name) for name in missing}
            except SetupError:
                with suppress(OSError):
                    memory.unlink()
                raise
        with suppress(OSError):
            memory.parent.mkdir(parents=True, exist_ok=True)
            records.write_record(memory, numbers, key)
    return build, numbers


def _own_source() -> bytes:
    """A proof holds only for the trials and dictionaries with which it was made."""
    files = [Path(trials.__file__), *sorted(Path(dictionaries.__file__).parent.glob("*.py"))]
    return b"".join(path.read_bytes() for path in files)


def _passed(runner: trials.Trials, name: str) -> trials.Figures:
    openfoam = find_openfoam()
    build = f"OpenFOAM {openfoam.version} at {Path(openfoam.which('simpleFoam') or '').parent}"
    remedy = (
        "use another build, such as Debian's or the one of envs/environment.yml, or compile this "
        f"one with less optimisation. {CHOICE} chooses among installations{other_installations()}"
    )
    try:
        numbers = runner.run(name)
    except (CaseError, OSError, ValueError, IndexError, ArithmeticError) as error:
        if name == TWO_RANKS:
            problem = f"mpirun cannot start two ranks of {build}; {_MPI_REMEDY}"
            raise SetupError(f"{problem}. {_what_happened(error)}") from None
        problem = f"{build} cannot solve a tiny case of {name}. {_what_happened(error)}"
        raise SetupError(f"{problem}\nMend that, or {remedy}") from None
    if name != UNCACHED and (miss := _first_miss(name, numbers)):
        raise SetupError(
            f"{build} is refused: in {name} it gives {miss}, and {MOST_ERROR:.0%} is the most. "
            f"Its results would be wrong, so {_MPI_REMEDY if name == TWO_RANKS else remedy}"
        )
    return numbers


def _first_miss(name: str, numbers: trials.Figures) -> str | None:
    for label, known in KNOWN[name].items():
        if not (error := abs(numbers[label] / known - 1)) <= MOST_ERROR:
            seen = f"{numbers[label]:.4g} for the {label}"
            return f"{seen}, where {known:.4g} is right. That is {error:.1%} out"
    return None


def _what_happened(error: Exception) -> str:
    """The error with the solver's own words, since the log goes with the scratch folder."""
    if not isinstance(error, CaseError):
        return f"What happened: {getattr(error, 'strerror', None) or repr(error)}"
    said = error.log.read_text(errors="replace") if error.log else ""
    fatal = re.search(r"FOAM FATAL.{,300}", said, re.DOTALL)
    return " ".join(
        [f"What happened: {error.cause}:", *(fatal[0] if fatal else said[-300:]).split()]
    )
