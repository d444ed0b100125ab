"""`corruflow rate` for a comparison of fluids in one plate channel."""

import pandas as pd

from corruflow.design.condensers.results import labelled
from corruflow.design.files.condensers import ScreeningKeys
from corruflow.design.output.plot import Panel
from corruflow.design.result import Result
from corruflow.models.condensation.screening import GROUPS, screen_fluids


def rate_fluid_screening(keys: ScreeningKeys) -> Result:
    found = screen_fluids(
        keys.state(keys.reference, "reference"),
        [keys.state(name, "candidates") for name in keys.candidates],
        **keys.model_dump(include={"heat_flux", "length", "depth", "quality"}),
    )
    table = pd.DataFrame(
        {
            "fluid": each.flow.state.fluid,
            "pressure_Pa": each.flow.state.pressure,
            "mass_flux_kg_m2s": each.flow.mass_flux,
            **{name: getattr(each.flow, name) for name in GROUPS},
            "ruling_force": each.ruling_force,
            **{f"{name}_deviation": value for name, value in each.deviations.items()},
        }
        for each in found
    )
    return labelled(
        f"Fluids against {found[0].flow.state.fluid}",
        {"heat_flux_W_m2": keys.heat_flux, "quality": keys.quality},
        notes=[
            "--table and --json add each property's and group's deviation from the reference's; "
            "0.1 is 10 % above. The source sets no threshold for a pass."
        ],
        table=table,
        shown=[name for name in table.columns if not name.endswith("_deviation")],
        panels=[Panel(x="bond", y=("weber",), by="fluid", joined=False, log=True)],
    )
