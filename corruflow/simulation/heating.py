"""Runs in a steady flow with isothermal walls or with metal, which are solved without OpenFOAM."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from corruflow.errors import CaseError
from corruflow.geometry.domains import Pair
from corruflow.geometry.export import export_regions
from corruflow.geometry.mesh.faces import build_grid
from corruflow.geometry.mesh.passage import Passage
from corruflow.postprocess import quantities as q
from corruflow.postprocess.observables import flux_of
from corruflow.simulation.case import Heating
from corruflow.simulation.runner import Runner
from corruflow.simulation.runs import FIELDS, FLOW, RunResult
from corruflow.solver.heat.region import Region
from corruflow.solver.heat.system import System, Temperatures

_NOISE = 1e-5


def solve_heating(runner: Runner, heating: Heating) -> RunResult:
    if runner.model != "laminar":
        raise CaseError(
            "the flow has proved unsteady, and isothermal walls and metal need a steady one"
        )
    runner.progress.begin(runner.mesh.level, heating.name)
    started, system = time.process_time(), _system(runner, heating)
    found = system.decaying() if heating.wall == "isothermal" else system.rising()
    numbers = _measured(runner, system, found)
    seconds = time.process_time() - started
    (folder := runner.store.folder(heating.name)).mkdir(parents=True, exist_ok=True)
    if runner.keeps_fields:
        _export(system, found, folder / FIELDS)
    named = {each.of(heating.name): float(value) for each, value in numbers.items()}
    noise = {each: _NOISE * abs(value) for each, value in named.items()}
    return RunResult(named, noise, found.settled, seconds)


def _export(system: System, found: Temperatures, path: Path) -> None:
    """Write the plates' temperature less the local one, over the same of the bulk."""
    scaled, grids = found.values / _bulk(system, found), [each.grid for each in system.regions]
    cells = [
        scaled[: nodes[0]][-len(grid.hexes) :]
        for grid, nodes in zip(grids, system.wall_nodes, strict=True)
    ]
    export_regions(grids, cells, system.image, path)


def _system(runner: Runner, heating: Heating) -> System:
    surface, domain, level = runner.case.surface, runner.case.domain, runner.mesh.level
    diffusivity = runner.flow.viscosity / runner.case.solved_prandtl(heating)
    ratio = heating.conductivity_ratio
    flux = flux_of(runner.last_state(FLOW, ["p"]))
    fluid = Region(runner.grid, diffusivity, flux, uneven_walls=ratio is not None)
    if ratio is None:
        return System([fluid])

    def metal(passage: Passage, share: float = 1) -> Region:
        grid = build_grid(replace(passage, unfolding=runner.grid.unfolding), 1, 1)
        if not (grid.volumes > 0).all():
            raise CaseError("the metal's mesh has inverted cells")
        return Region(grid, share * ratio * diffusivity)

    if isinstance(domain, Pair):
        spots, sheet, image = surface.metal_of_pair(level, domain.sheet_thickness)
        # The sheet and its image fill the same place, each on the grid of its own channel.
        return System([fluid, metal(spots), metal(sheet, 0.5)], image)
    return System([fluid, metal(surface.metal(runner.grid, level))])


def _bulk(system: System, found: Temperatures) -> float:
    fluid = system.regions[0]
    return float(fluid.carried @ found.values[: fluid.size] / fluid.carried.sum())


def _measured(runner: Runner, system: System, found: Temperatures) -> q.Numbers:
    fluid, walls, bulk = system.regions[0], system.wall_nodes[0], _bulk(system, found)
    per_area = fluid.diffusivity / runner.flow.diameter / found.needed
    if system.image:
        sheet = runner.case.surface.developed_sheet_area
        return {
            q.RESISTANCE: -2 * bulk * sheet * per_area,
            q.HEAT_BALANCE: 2 * found.supplied[system.far_side].sum() / found.needed,
        }
    areas, excess = fluid.grid.sizes(fluid.walls), found.values[walls] - bulk
    numbers = {
        q.RESISTANCE: float(areas @ excess) * per_area,
        q.HEAT_BALANCE: found.supplied[walls].sum() / found.needed,
    }
    if (on_fin := system.touching[walls]).any():
        numbers[q.FIN_EFFICIENCY] = np.average(excess, weights=areas * on_fin) / -bulk
    return numbers
