"""`corruflow reduce` for a plate condenser's runs, its infrared profile, and wall probes."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from corruflow.design.condensers.results import labelled, numbers_of, profiled, with_units
from corruflow.design.files.condenser_rigs import (
    INFRARED,
    PROBES,
    CondenserRigKeys,
    InfraredKeys,
    ProbeKeys,
    read_plate_runs,
)
from corruflow.design.output.plot import Panel
from corruflow.design.result import Result
from corruflow.errors import InputError, under
from corruflow.inputs.tables.reader import read_table
from corruflow.inputs.tables.sources import TableSource, name_of
from corruflow.models.condensation import infrared
from corruflow.models.condensation.plate_reduction import PlateRun, reduce_plate
from corruflow.models.condensation.wall_probe import reduce_wall_probe
from corruflow.models.exchangers.streams import Stream
from corruflow.models.laws.ranges import merged_warnings

_PROJECTED = "Heat fluxes and coefficients are on the projected area."


def reduce_plate_rig(keys: CondenserRigKeys, table: TableSource) -> Result:
    plate = keys.as_plate()
    laws = keys.stated_laws(plate)
    with under("vapour"):
        fluid = keys.vapour.as_fluid()
    coolant = keys.coolant.as_fluid()
    runs = read_plate_runs(table, coolant)

    def reduce_run(row: dict[str, Any]) -> dict[str, Any]:
        if "pressure" in row:
            state = fluid.at_pressure(row["pressure"])
        else:
            state = fluid.at_temperature(row["saturation_temperature"])
        run = PlateRun(
            fluid=fluid,
            pressure=state.pressure,
            superheat=row.get("superheat", row.get("vapour_in", 0) - state.temperature),
            outlet_temperature=row["liquid_out"],
            coolant=Stream(fluid=coolant, mass_flow=row["coolant_flow"], inlet=row["coolant_in"]),
            coolant_outlet_temperature=row["coolant_out"],
            condensing_length=row["condensing_length"],
            pressure_drop=row["pressure_drop"],
            sensor_reading=keys.pressure_drop == "sensor",
        )
        return with_units(numbers_of(reduce_plate(plate, laws, run)))

    return labelled(
        f"Plate condenser runs, {fluid.name}",
        {"runs": len(runs), "properties": fluid.source},
        notes=[_PROJECTED, "The vapour's flow is inferred from the coolant's duty."],
        table=_each_row(runs, reduce_run, table),
        panels=[
            Panel(x="mass_flux_kg_m2s", y=(name,), joined=False)
            for name in ("coefficient_W_m2K", "condensing_pressure_drop_Pa")
        ],
    )


def reduce_infrared(keys: InfraredKeys, table: TableSource) -> Result:
    plate = keys.as_plate()
    laws = keys.stated_laws(plate)
    profile = read_table(table, INFRARED)
    positions, temperatures = profile["position"], profile["coolant_temperature"].to_numpy()
    if ("calibration_factor" in profile) != (keys.ambient is not None):
        raise InputError("goes with a column calibration_factor; give both or neither", "ambient")
    if keys.ambient is not None:
        temperatures = infrared.corrected_temperature(
            temperatures, factor=profile["calibration_factor"], ambient=keys.ambient
        )
    length = keys.condensing_length
    if length is None:
        if "vapour_side_temperature" not in profile:
            raise InputError(
                "is missing; add it, or a column vapour_side_temperature", "condensing_length"
            )
        length = infrared.condensing_length_from_kink(positions, profile["vapour_side_temperature"])
    vapour = keys.vapour.as_vapour(plate.vapour_flow_area)
    found = infrared.reduce_infrared(
        plate,
        laws,
        vapour,
        positions,
        temperatures,
        coolant=keys.coolant.as_fluid(),
        coolant_flow=keys.coolant.flow,
        condensing_length=length,
        **keys.model_dump(include={"pressure_drop", "desuperheating", "steps"}),
    )
    more = {"condensing_length": length, "properties": vapour.fluid.source}
    notes = [_PROJECTED, "The parabola is not tuned: outlet_quality is near 0 if all agrees."]
    return profiled(f"Infrared profile, {vapour.fluid.name}", found, more, notes=notes)


def reduce_wall_probes(keys: ProbeKeys, table: TableSource) -> Result:
    uncertainty = keys.uncertainty.model_dump(exclude_defaults=True)
    wall = keys.model_dump(exclude={"uncertainty"})

    def reduce_run(row: dict[str, Any]) -> dict[str, Any]:
        found = reduce_wall_probe(**wall, **row, uncertainty=uncertainty)
        columns = with_units(
            {
                name: getattr(found, name)
                for name in ("heat_flux", "wall_temperature", "coefficient")
            }
        )
        columns["wall_subcooling_K"] = row["saturation_temperature"] - found.wall_temperature
        if uncertainty:
            columns |= {
                "heat_flux_W_m2_uncertainty": found.heat_flux_uncertainty / found.heat_flux,
                "coefficient_W_m2K_uncertainty": found.coefficient_uncertainty / found.coefficient,
                "wall_temperature_uncertainty_K": found.wall_temperature_uncertainty,
            }
        return columns

    runs = read_table(table, PROBES)
    return labelled(
        "Wall probes",
        {"runs": len(runs)},
        notes=[
            "Uncertainties with no unit are relative, at the confidence of those stated."
            if uncertainty
            else "No uncertainty is stated, so none is given."
        ],
        table=_each_row(runs, reduce_run, table),
        panels=[Panel(x="wall_subcooling_K", y=("coefficient_W_m2K",), joined=False)],
    )


def _each_row(
    runs: pd.DataFrame, reduce_run: Callable[[dict[str, Any]], dict[str, Any]], table: TableSource
) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    with merged_warnings():
        for number, cells in zip(runs.index, runs.to_dict("records"), strict=True):
            row = {str(name): value for name, value in cells.items()}
            label = {"run": row.pop("run", len(rows) + 1)}
            try:
                rows.append(label | reduce_run(row))
            except InputError as error:
                place = ", ".join(filter(None, (f"row {number}", error.key)))
                raise InputError(error.problem, place, name_of(table)) from None
    return pd.DataFrame(rows)
