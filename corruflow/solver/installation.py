"""Find the OpenFOAM that this machine has, and the environment in which it runs.

Every case's job calls this, and set-up calls it before any dependency is installed, so it
needs only the standard library.
"""

import hashlib
import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from corruflow.errors import SetupError
from corruflow.files import cache_folder, replacing

OLDEST_RELEASE = 1912
_REMEDY = (
    f"corruflow needs OpenFOAM v{OLDEST_RELEASE} or later from openfoam.com. Load its module or "
    "source its etc/bashrc; on Debian or Ubuntu, run: sudo apt-get install openfoam"
)
_USUAL_PLACES = (
    "/usr/lib/openfoam/openfoam*",
    "/opt/[Oo]pen[Ff][Oo][Aa][Mm]*",
    "/opt/OpenFOAM/OpenFOAM-*",
    "~/OpenFOAM/OpenFOAM-*",
)
CHOICE = "CORRUFLOW_OPENFOAM"
_SHA1_FIX = "sha1_overflow"
_WITNESS = "foamDictionary"
"""Every line of OpenFOAM has this program, and it loads few libraries."""
_PATIENCE = 120
_SETTINGS = {
    "FOAM_FILEHANDLER": "uncollated",  # we read each rank's own files
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    # Several cases share a machine, so no rank is bound to a core. Open MPI 4's names, then 5's.
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_mpi_yield_when_idle": "1",
}

_PROBE_CASE = {
    "controlDict": "startTime 0; endTime 1; deltaT 1; writeInterval 1;"
    ' functions { probe { type writeCellCentres; libs ("libfieldFunctionObjects.so"); } }',
    "blockMeshDict": "vertices ((0 0 0) (1 0 0) (1 1 0) (0 1 0) (0 0 1) (1 0 1) (1 1 1) (0 1 1));"
    " blocks (hex (0 1 2 3 4 5 6 7) (1 1 1) simpleGrading (1 1 1));"
    " defaultPatch { name walls; type wall; } boundary ();",
    "fvSchemes": "ddtSchemes {} gradSchemes {} divSchemes {} laplacianSchemes {}"
    " interpolationSchemes {} snGradSchemes {}",
    "fvSolution": "",
}


class OpenFoamMissing(SetupError):
    """None is in use and none that is supported lies about, so installing one would help."""


@dataclass(frozen=True, eq=False)
class OpenFoam:
    version: str
    """The release and its patch, such as v1912.200626."""
    environment: dict[str, str] = field(repr=False)

    def function_objects_work(self) -> bool:
        """Whether they run, as they are or with `sha1_fix`."""
        return _probe_function_objects(self) is not None

    def sha1_fix(self) -> bytes | None:
        """What to preload, in a build whose function objects die of a 'sha1' stream error."""
        return _probe_function_objects(self) or None

    def which(self, program: str) -> str | None:
        return shutil.which(program, path=self.environment.get("PATH"))

    def libraries_of(self, program: str | Path) -> list[Path]:
        """The shared libraries that a program loads as it starts. A script has none."""
        listing = _output(["ldd", str(program)], self.environment)
        return [Path(found) for found in re.findall(r"(?:=> |^\s)(/.*) \(0x", listing, re.M)]

    def parallel_libraries(self) -> list[str]:
        """What each rank must preload, in a build whose programs would load the dummy Pstream."""
        return _find_parallel_pstream(self)


@cache
def find_openfoam() -> OpenFoam:
    """The OpenFOAM that the user chose, else that on PATH, else the newest in a usual place."""
    if chosen := os.environ.get(CHOICE):
        return _identify(_chosen(chosen))
    if shutil.which(_WITNESS):
        return _identify(dict(os.environ))
    refusals = []
    for bashrc in _bashrc_files():
        try:
            return _identify(_sourced(bashrc))
        except SetupError as refusal:
            refusals.append(str(refusal))
    raise OpenFoamMissing(refusals[0] if refusals else f"OpenFOAM was not found. {_REMEDY}")


def _chosen(name: str) -> dict[str, str]:
    place = Path(os.path.expanduser(name))  # noqa: PTH111
    if place.is_absolute():  # jobs run in other folders
        if (place / "bin" / _WITNESS).is_file():  # a distribution's prefix, or conda's
            path = f"{place / 'bin'}:{os.environ.get('PATH', '')}"
            return dict(os.environ) | {"PATH": path, "WM_PROJECT_DIR": str(place)}
        for bashrc in (place, place / "etc/bashrc"):
            if bashrc.is_file():
                return _sourced(bashrc)
    raise SetupError(
        f"{CHOICE} is {name!r}; it must be the absolute path of a folder that holds etc/bashrc or "
        f"bin/{_WITNESS}, such as /usr/lib/openfoam/openfoam2412 or /usr"
    )


def other_installations() -> str:
    """Those in the usual places besides the one in use, to end a sentence with."""
    used = find_openfoam().environment.get("WM_PROJECT_DIR")
    folders = sorted({str(bashrc.parents[1]) for bashrc in _bashrc_files()} - {used})
    return f" (also here: {', '.join(folders)})" if folders else ""


def _bashrc_files() -> Iterator[Path]:
    found = [
        folder
        for place in (Path(os.path.expanduser(place)) for place in _USUAL_PLACES)  # noqa: PTH111
        for folder in place.parent.glob(place.name)
    ]
    found.sort(key=lambda folder: int("0" + re.sub(r"\D", "", folder.name)[:4]), reverse=True)
    if named := os.environ.get("WM_PROJECT_DIR"):
        found.insert(0, Path(named))
    return (bashrc for folder in found if (bashrc := folder / "etc/bashrc").is_file())


def _sourced(bashrc: Path) -> dict[str, str]:
    # The path goes in $0, as the bashrc would take any further argument for a setting.
    command = ["bash", "-c", 'source "$0" >/dev/null 2>&1; env -0', str(bashrc)]
    listing = _output(command, dict(os.environ))
    environment = dict(entry.split("=", 1) for entry in listing.split("\0") if "=" in entry)
    program = shutil.which(_WITNESS, path=environment.get("PATH", ""))
    # Else an installation that was never built would pass for the one that is on PATH anyway.
    loaded = os.environ.get("WM_PROJECT_DIR") == environment.get("WM_PROJECT_DIR", "")
    if not program or (program == shutil.which(_WITNESS) and not loaded):
        raise SetupError(f"{bashrc} does not put OpenFOAM's programs on PATH. {_REMEDY}")
    return environment


def _identify(environment: dict[str, str]) -> OpenFoam:
    program = Path(shutil.which(_WITNESS, path=environment.get("PATH")) or _WITNESS)
    # A distribution's build has no bashrc to source, and conda's may not have been activated.
    prefix = program.resolve().parent.parent
    for project in (prefix, prefix / "share/openfoam"):
        if (project / "etc/controlDict").is_file():
            environment["WM_PROJECT_DIR"] = str(project)
    banner = _output([str(program), "-help"], environment)
    defaults = Path(environment.get("WM_PROJECT_DIR", "/"), "etc/controlDict")
    if not banner.strip() and defaults.is_file():
        # A user's own controlDict has silenced all output, and we read what checkMesh says.
        environment["FOAM_CONTROLDICT"] = defaults.read_text(errors="replace")
        banner = _output([str(program), "-help"], environment)
    using = re.search(r"^Using: *(\S+)(.*)", banner, re.MULTILINE)
    if using is None:
        raise SetupError(f"{program} does not run: {banner.strip()[-500:]}\n{_REMEDY}")
    if "openfoam.com" not in using[0].lower():
        line = "the openfoam.org line" if "openfoam.org" in using[0].lower() else "a fork"
        raise SetupError(
            f"{program} is {using[1]} of {line}, which is not supported: its solvers and files "
            f"differ. Use a shell in which it is not loaded. {_REMEDY}"
        )
    release = re.search(r"\((\d{4})\)", using[2]) or re.search(r"(\d{4})", using[1])
    if release is None or int(release[1]) < OLDEST_RELEASE:
        raise SetupError(f"{program} is {using[1]}, which is too old. {_REMEDY}")
    patch = re.search(r"patch=([1-9]\d*)", banner)
    version = f"v{release[1]}" + (f".{patch[1]}" if patch else "")
    # Snakemake's executor passes on part of Slurm's variables, which Open MPI takes for a broken
    # allocation. With none, a launcher starts its ranks here, on the cores that it was given.
    unwanted = ("FOAM_IORANKS", "SLURM_")
    kept = {name: value for name, value in environment.items() if not name.startswith(unwanted)}
    return OpenFoam(version, kept | _SETTINGS)


@cache
def _probe_function_objects(openfoam: OpenFoam) -> bytes | None:
    """The library with which they run: empty if they need none, and None if none helps."""
    import tempfile

    with tempfile.TemporaryDirectory() as scratch:
        case = Path(scratch)
        for folder in ("system", "constant", "0"):
            (case / folder).mkdir()
        for name, body in _PROBE_CASE.items():
            header = f"FoamFile {{ version 2.0; format ascii; class dictionary; object {name}; }}"
            (case / "system" / name).write_text(f"{header}\n{body}\n")
        # This name for the folder is free of the spaces on which OpenFOAM aborts.
        environment = openfoam.environment | {"PWD": "/proc/self/cwd"}
        log = _output(["blockMesh"], environment, case)
        if not (case / "constant/polyMesh/points").exists():
            raise SetupError(f"OpenFOAM's blockMesh fails on a single cell: {log.strip()[-500:]}")
        _output(["postProcess"], environment, case)
        if (case / "0/C").exists():
            return b""
        if not (compiler := shutil.which("cc") or shutil.which("gcc")):
            return None
        source = str(Path(__file__).absolute().with_name(f"{_SHA1_FIX}.c"))
        options = ["-shared", "-fPIC", "-nostdlib", "-s", "-o", "compiled"]
        said = _output([compiler, *options, source], dict(os.environ), case)
        if not (case / "compiled").exists():
            raise SetupError(f"{compiler} cannot compile {source}: {said.strip()[-300:]}")
        library = (case / "compiled").read_bytes()
        preloaded = preloading(environment, [place_library(library, case)])
        _output(["postProcess"], environment | preloaded, case)
        return library if (case / "0/C").exists() else None


def place_library(library: bytes, case: Path) -> str:
    """Write a library where every node can load it, and return its name from within the case."""
    if _allows_programs(case):
        name = f"./constant/{_SHA1_FIX}.so"
        (case / name).write_bytes(library)
        return name
    path = cache_folder() / f"{_SHA1_FIX}-{hashlib.sha256(library).hexdigest()[:12]}.so"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        if _allows_programs(path.parent) and not re.search(r"[\s:]", str(path)):
            with replacing(path) as scratch:
                scratch.write_bytes(library)
            return str(path)
    raise SetupError(
        f"this OpenFOAM's function objects need a small library, but {case.parent} is mounted "
        f"noexec, and {path.parent} cannot hold it either; set XDG_CACHE_HOME to a folder that "
        "allows programs and has no space in its path"
    )


def _allows_programs(folder: Path) -> bool:
    return not os.statvfs(folder).f_flag & os.ST_NOEXEC


def preloading(environment: dict[str, str], libraries: Sequence[str]) -> dict[str, str]:
    listed = " ".join([*libraries, environment.get("LD_PRELOAD", "")]).strip()
    return {"LD_PRELOAD": listed} if libraries else {}


@cache
def _find_parallel_pstream(openfoam: OpenFoam) -> list[str]:
    """conda-forge's programs look for it in a folder of the wrong name, by an RPATH."""
    loaded = openfoam.libraries_of(openfoam.which(_WITNESS) or _WITNESS)
    dummy = next((path for path in loaded if path.match("dummy/libPstream.so")), None)
    if dummy is None:
        return []
    real = [
        path.resolve()
        for path in sorted(dummy.parent.parent.glob("*/libPstream.so"))
        if path.parent.name != "dummy"
    ]
    # Of several, only that of the MPI in use can work.
    family = openfoam.environment.get("FOAM_MPI", "").removeprefix("sys-").partition("-")[0]
    real.sort(key=lambda path: family not in path.parent.name)
    # It takes symbols from the core library, without which a wrapper script would not start.
    core = [path.resolve() for path in loaded if path.name == "libOpenFOAM.so"]
    return [str(path) for path in (real[0], *core)] if real else []


def _output(command: list[str], environment: dict[str, str], folder: Path | None = None) -> str:
    try:
        finished = subprocess.run(
            command,
            env=environment,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=_PATIENCE,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SetupError(f"{command[0]} does not run: {error}. {_REMEDY}") from error
    return os.fsdecode(finished.stdout)
