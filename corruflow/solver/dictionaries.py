"""Schemes, linear solvers and controls, for steady flow, time-resolved flow and scalars."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from corruflow.geometry.mesh.grid import Grid
from corruflow.solver.physics import (
    RANS_MODELS,
    SUBGRID_PRANDTL,
    SUBGRID_PRANDTL_OF_LAYERS,
    TRACER,
    TURBULENT_PRANDTL,
    WASHOUT,
    Flow,
)
from corruflow.solver.state import FORCE

Files = dict[str, dict[str, Any]]
_NEVER = 10**9
_SLANTED = 10  # degrees


@dataclass(frozen=True, kw_only=True)
class Relaxation:
    """How steady iterations are damped. None of this changes the converged answer."""

    velocity: float
    pressure: float = 1
    consistent: bool = True
    correctors: int = 0


RELAXATIONS = (
    Relaxation(velocity=0.9),
    Relaxation(velocity=0.9, pressure=0.6, correctors=1),
    Relaxation(velocity=0.6, pressure=0.2, consistent=False, correctors=1),
)
"""Fastest first; each is safer than the last."""
SCALAR_RELAXATIONS = {False: (1, 0.99, 0.9), True: (0.95, 0.8, 0.5)}
"""Of a temperature, and of the tracer, whose limiter needs damping."""


def steady_flow(
    grid: Grid, flow: Flow, relaxation: Relaxation, scalars: Mapping[str, float], interval: int
) -> Files:
    """`scalars` gives the Prandtl or Schmidt number of each one that is solved with the flow."""
    turbulence = min(relaxation.velocity, 0.8)
    solution = {
        "solvers": {
            "p": _multigrid(0.1),
            "U": _smoother(0.1),
            '".*"': _krylov(0.1),
        },
        "SIMPLE": {
            "consistent": relaxation.consistent,
            "nNonOrthogonalCorrectors": relaxation.correctors,
            "pRefPoint": _roomiest_point(grid),
            "pRefValue": 0,
        },
        "relaxationFactors": {
            "fields": {"p": relaxation.pressure},
            "equations": {"U": relaxation.velocity, '"(k|omega|epsilon)"': turbulence}
            | dict.fromkeys(scalars, 0.98),
        },
        # Uncached, it is transposed in place, which some compilers turn into a wrong stress.
        "cache": {"grad(U)": ""},
    }
    convection = {"div(phi,U)": "bounded Gauss linearUpwind grad(U)"}
    convection |= {
        f"div(phi,{name})": "bounded Gauss limitedLinear 1" for name in flow.turbulence()
    }
    return _flow_files(grid, flow) | {
        "system/controlDict": _control("simpleFoam", interval)
        | _function_objects(flow, scalars, TURBULENT_PRANDTL, TURBULENT_PRANDTL),
        "system/fvSchemes": _schemes("steadyState", convection, {name: name for name in scalars}),
        "system/fvSolution": solution,
    }


def resolved_flow(
    grid: Grid,
    flow: Flow,
    scalars: Mapping[str, float],
    step: float,
    interval: int,
    *,
    safe: bool,
    sharp_edges: bool,
    makes_eddies: bool = False,
    damped: bool = False,
) -> Files:
    """Second order and with little damping, since damping removes the eddies that carry the heat.

    `safe` adds upwinding and shortens the steps, for a grid on which that has blown up.
    `sharp_edges` adds the upwinding alone, without which a steady flow past them would oscillate.
    `makes_eddies` is the surface's: its eddies are large, and bear longer steps than a duct's.
    `damped` keeps those steps, but adds upwinding, which thin layers on steep walls can need.
    """
    coarsest = {"nCellsInCoarsestLevel": 60}
    solution = {
        # Of two patterns that match, the later counts. Gauss-Seidel would diverge: at these
        # Courant numbers, central differences leave the matrix without a dominant diagonal.
        "solvers": {
            '".*"': _krylov(0.01),
            '"U.*"': _krylov(0.05),
            f'"({TRACER}|{WASHOUT})"': _krylov(1e-4),
            "p": _multigrid(0.1) | coarsest,
            "pFinal": _multigrid(0.05) | coarsest,
        },
        "PIMPLE": {
            "consistent": True,  # plain PISO blows up in thin cells, where viscosity rules
            "nOuterCorrectors": 1,
            "nCorrectors": 2,
            "nNonOrthogonalCorrectors": int(safe),
            "pRefPoint": _roomiest_point(grid),
            "pRefValue": 0,
        },
        "cache": {f"grad({name})": "" for name in ("U", *scalars)},
    }

    def central(name: str, share: float) -> str:
        return f"Gauss fixedBlended {share} linear linearUpwind grad({name})"

    # The flux's correction for the time derivative damps at first order. But with none of it, the
    # pressure on slanted cells rings from step to step, and adds to f and Nu.
    slanted = grid.non_orthogonality > _SLANTED
    schemes = _schemes(f"backward {0.5 * slanted}", {}, {name: name for name in scalars})
    schemes["ddtSchemes"] |= {f"ddt({name})": "Euler" for name in (TRACER, WASHOUT)}  # bounded
    momentum, courant = "Gauss linear", 3
    longest = min(_crossing_time(grid), flow.longest_step)
    # Where the flow crosses several small cells in a step, central differences blow up.
    fading = "Gauss CoBlended {} linear {} linearUpwind grad(U)".format
    if safe or sharp_edges:
        momentum = central("U", 0.75)
    elif makes_eddies:
        momentum, courant = fading(0.01 if damped else 1.2, 2.4), 9
        longest = _crossing_time(grid) * (1 if TRACER in scalars else 1.5)
    elif slanted:
        momentum, courant = fading(1, 2), 6
    if makes_eddies:  # on fine grids the pressure's whole correction for slant blows up at spots
        schemes["laplacianSchemes"]['"laplacian.*,p."'] = "Gauss linear limited 0.5"
    schemes["divSchemes"] |= {"div(phi,U)": momentum} | {
        f"div(phi,{name})": f"bounded {central(name, 0.5 if safe else 0.9)}"
        for name in scalars
        if name not in (TRACER, WASHOUT)
    }
    courant = 2 if safe or TRACER in scalars else courant
    steps = {"deltaT": step, "adjustTimeStep": True, "maxCo": courant, "maxDeltaT": longest}
    subgrid = SUBGRID_PRANDTL_OF_LAYERS if makes_eddies else SUBGRID_PRANDTL
    return _flow_files(grid, flow) | {
        "system/controlDict": _control("pimpleFoam", interval)
        | steps
        | _function_objects(flow, scalars, subgrid, SUBGRID_PRANDTL),
        "system/fvSchemes": schemes,
        "system/fvSolution": solution,
    }


def scalar_transport(
    name: str,
    diffusivity: float,
    interval: int,
    *,
    relaxation: float = 1,
    step: float | None = None,
) -> Files:
    """One scalar, called T on disk, in a frozen flow. Without a time step it is steady."""
    control = _control("scalarTransportFoam", interval) | {"deltaT": step or 1}
    schemes = _schemes("backward" if step else "steadyState", {}, {"T": name})
    return {
        "system/controlDict": control,
        "system/fvSchemes": schemes,
        "system/fvSolution": {
            "solvers": {"T": _krylov(1e-3 if step else 0.1)},
            "SIMPLE": {"nNonOrthogonalCorrectors": 0},
            "relaxationFactors": {"equations": {"T": relaxation} if relaxation < 1 else {}},
        },
        "constant/transportProperties": {"DT": f"[0 2 -1 0 0 0 0] {diffusivity!r}"},
    }


def mesh_only() -> Files:
    return {
        "system/controlDict": _control("checkMesh", 1),
        "system/fvSchemes": _schemes("steadyState", {}, {}),
        "system/fvSolution": {},
    }


def _flow_files(grid: Grid, flow: Flow) -> Files:
    turbulence: dict[str, Any] = {"simulationType": "laminar"}
    if flow.model in RANS_MODELS:
        model: dict[str, Any] = {"RASModel": RANS_MODELS[flow.model][0], "turbulence": True}
        turbulence = {"simulationType": "RAS", "RAS": model}
    elif flow.subgrid_constant:
        model = {"LESModel": "WALE", "turbulence": True, "delta": "cubeRootVol"}
        model |= {"WALECoeffs": {"Cw": flow.subgrid_constant}, "cubeRootVolCoeffs": {}}
        turbulence = {"simulationType": "LES", "LES": model}
    files: Files = {
        "constant/transportProperties": _fluid(flow),
        "constant/turbulenceProperties": turbulence,
    }
    if not grid.with_role("inlet"):
        # The force holds the mean over the fluid's volume, which is the flow rate times L / V.
        mean = grid.flow_area * grid.length / float(grid.volumes.sum())
        force = {"type": "meanVelocityForce", "selectionMode": "all", "fields": ("U",)}
        files["constant/fvOptions"] = {FORCE: force | {"Ubar": (mean, 0, 0)}}
        if flow.sideways is not None:  # Ubar also gives the force's direction, so it is never 0
            across = {"Ubar": (0, mean * flow.sideways or 1e-12, 0)}
            files["constant/fvOptions"]["sideWalls"] = force | across
    return files


def _fluid(flow: Flow) -> dict[str, Any]:
    if flow.power_law_index == 1:
        return {"transportModel": "Newtonian", "nu": flow.viscosity}
    index, (least, most) = flow.power_law_index, flow.viscosity_limits
    consistency = flow.viscosity * flow.diameter ** (index - 1)
    law = {"k": consistency, "n": index, "nuMin": least, "nuMax": most}
    return {"transportModel": "powerLaw", "powerLawCoeffs": law}


def _control(application: str, interval: int) -> dict[str, Any]:
    return {
        "application": application,
        "startFrom": "startTime",
        "startTime": 0,
        "stopAt": "endTime",
        "endTime": _NEVER,
        "deltaT": 1,
        "writeControl": "timeStep",
        "writeInterval": interval,
        "writeFormat": "binary",
        "writePrecision": 12,
        "timePrecision": 10,
        "runTimeModifiable": False,
    }


def _function_objects(
    flow: Flow, scalars: Mapping[str, float], eddy_prandtl: float, eddy_schmidt: float
) -> dict[str, Any]:
    coupled_scalars = {
        f"solve_{name}": {
            "type": "scalarTransport",
            "libs": ('"libsolverFunctionObjects.so"',),
            "field": name,
            "alphaD": 1 / ratio,
            "alphaDt": 1 / (eddy_prandtl if name in flow.temperatures else eddy_schmidt),
            "writeControl": "writeTime",
            "log": False,
        }
        for name, ratio in scalars.items()
    }
    return {"functions": coupled_scalars} if coupled_scalars else {}


def _schemes(time: str, convection: dict[str, str], scalars: dict[str, str]) -> dict[str, Any]:
    """`scalars` gives our name for each scalar field on disk."""
    carried = {f"div(phi,{name})": f"bounded Gauss linearUpwind grad({name})" for name in scalars}
    # A limited gradient keeps a tracer between 0 and 1. Flux limiters do not, on skewed cells,
    # and they never settle.
    limited = {
        f"grad({on_disk})": "cellLimited Gauss linear 1"
        for on_disk, name in scalars.items()
        if name in (TRACER, WASHOUT)
    }
    stress = {"div((nuEff*dev2(T(grad(U)))))": "Gauss linear"}
    return {
        "ddtSchemes": {"default": time},
        "gradSchemes": {"default": "Gauss linear"} | limited,
        "divSchemes": {"default": "none"} | convection | carried | stress,
        "laplacianSchemes": {"default": "Gauss linear corrected"},
        "interpolationSchemes": {"default": "linear"},
        "snGradSchemes": {"default": "corrected"},
        "wallDist": {"method": "meshWave"},
    }


def _multigrid(reduction: float) -> dict[str, Any]:
    return {
        "solver": "GAMG",
        "smoother": "DIC",
        "tolerance": 1e-12,
        "relTol": reduction,
        "maxIter": 50,
    }


def _smoother(reduction: float) -> dict[str, Any]:
    limits = {"tolerance": 1e-12, "relTol": reduction, "maxIter": 20}
    return {"solver": "smoothSolver", "smoother": "symGaussSeidel"} | limits


def _krylov(reduction: float) -> dict[str, Any]:
    limits = {"tolerance": 1e-14, "relTol": reduction, "maxIter": 200}
    return {"solver": "PBiCGStab", "preconditioner": "DILU"} | limits


def _crossing_time(grid: Grid) -> float:
    """The longest step: most of the time in which the mean flow crosses an average cell.

    In a straight duct every cell is near the largest Courant number, which is then far too long.
    """
    facing = abs(grid.face_areas[:, 0])
    through = facing.sum() + facing[: len(grid.neighbour)].sum()
    return float(0.85 * 2 * grid.volumes.sum() / through)


def _roomiest_point(grid: Grid) -> list[float]:
    """Pressure is pinned here. In a cell at a contact it would hold the rest only weakly."""
    return [float(value) for value in grid.centres[grid.volumes.argmax()]]
