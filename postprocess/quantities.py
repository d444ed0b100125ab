"""Each quantity that is observed, its columns in a table, and which values may enter a law."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import pandas as pd

_DECLARED: dict[str, "Quantity"] = {}


@dataclass(frozen=True, eq=False)
class Quantity:
    """A number that is taken from the solved fields, and how closely it must be known."""

    name: str
    _: KW_ONLY
    measure: Literal["relative", "absolute"] = "relative"
    """How its errors are measured. Those of a share from 0 to 1 are absolute."""
    slack: float = 1
    """The uncertainty that it may have, over the study's tolerance."""
    settling: float | None = None
    """How far it may still move when a steady solver stops, over how far f may."""
    settles_below: float | None = None
    """Of an error that a steady solver removes: the most that may be left."""
    imbalance: tuple[float, float] = (0, 0)
    """Of a balance: how far it may be out, and how much further in time-resolved flow."""
    symbol: str = ""
    law_columns: tuple[str, ...] = ()
    """The columns of results.csv that hold it, if laws are fitted to it."""
    field: str = ""
    """The temperature that it belongs to, if any."""

    def __post_init__(self) -> None:
        _DECLARED[self.stored_name] = self

    def of(self, field: str) -> "Quantity":
        """The same quantity, taken from one temperature field."""
        return _DECLARED.get(f"{field}/{self.name}") or replace(self, field=field)

    @property
    def stored_name(self) -> str:
        return f"{self.field}/{self.name}" if self.field else self.name

    @property
    def column(self) -> str:
        return self.law_columns[0] if self.law_columns else self.name

    @property
    def uncertainty_column(self) -> str:
        return f"{self.name}_uncertainty"

    @property
    def verdict_column(self) -> str:
        return f"{self.name}_status"


Numbers = dict[Quantity, float]

FRICTION = Quantity(
    "friction", settling=1, symbol="f", law_columns=("friction_darcy", "friction_fanning")
)
RATIO = Quantity(
    "mass_transfer_ratio",
    measure="absolute",
    slack=2,
    settling=3,
    law_columns=("mass_transfer_ratio",),
)
# The thermal layers are thinner than those of the flow.
NUSSELT = Quantity("nusselt", slack=3, symbol="Nu", law_columns=("nusselt", "colburn_j"))
MIXING_INDEX = Quantity("mixing_index", measure="absolute", settling=1)
MIXING_LENGTH = Quantity("mixing_length", law_columns=("mixing_length_m",))
MIXING = (MIXING_INDEX, MIXING_LENGTH)
JUDGED = (FRICTION, RATIO, NUSSELT, *MIXING)
"""Each has a verdict of its own in a row."""

REYNOLDS = Quantity("reynolds_achieved")
MASS_IMBALANCE = Quantity("mass_imbalance", settles_below=1e-3, imbalance=(1e-3, 0.009))
UNBALANCED_FRICTION = Quantity("unbalanced_friction")
"""The part of f that the walls do not take up. Unlike a ratio, it can be averaged."""
CROSS_FLOW = Quantity("cross_flow")
VELOCITY_CHANGE = Quantity("travel")
"""The root-mean-square changes of the velocity from sample to sample, added up."""
UNSTEADINESS, PASSES = Quantity("unsteadiness"), Quantity("passes")
BLOW_UPS = Quantity("blow_ups")
"""How often a time-resolved grid blew up, before more damping let it finish."""

RESISTANCE = Quantity("resistance", settling=2)
"""1 / Nu. Unlike Nu, it is linear in the temperature and starts from zero."""
HEAT_BALANCE = Quantity("balance", settling=2, imbalance=(0.01, 0.01))
"""The heat through the walls, over the heat that is carried off."""
HEAT_SUPPLY = Quantity("supply")
"""That balance at the end of a time-resolved run, with no allowance for the heat being stored."""
LAG = Quantity("lag")
"""The time in which the flow would carry off the heat that the fluid lacks."""
FIN_EFFICIENCY = Quantity("fin_efficiency")

DEVELOPED_FRICTION = Quantity("friction_developed", settling=1)
ENTRANCE_LENGTH, UNEVEN_SHARE = Quantity("entrance_length_m"), Quantity("uneven_share")
DROP_IN_CELLS = Quantity("pressure_drop_in_cells")
CROSSING_LENGTHS = {0.9: Quantity("crossing_90_m"), 0.95: Quantity("crossing_95_m")}
"""By the share of the flow that has then crossed a plate's centre line."""

MIXING_RATE, DIFFUSED_SHARE = Quantity("mixing_rate"), Quantity("diffused_share")
TRACER_BALANCE = Quantity("tracer_balance", settling=1, imbalance=(1e-3, 0))
TRACER_OVERSHOOT = Quantity("tracer_overshoot", settles_below=1e-4)
TRACER_SHARE = Quantity("tracer_share")
WASHED_OUT = Quantity("washout")

_BY_COLUMN = {
    name: each for each in (FRICTION, NUSSELT, RATIO, MIXING_LENGTH) for name in each.law_columns
}
UNCERTAINTIES = {name: each.uncertainty_column for name, each in _BY_COLUMN.items()}
VERDICTS = {name: each.verdict_column for name, each in _BY_COLUMN.items()}

SETTINGS = "settings"
"""The column that names a study's own OpenFOAM entries."""

STATUSES = ("ok", "unconverged", "failed")
"""Of a row, from the best to the worst."""
OK, IMPRECISE, UNSOUND = "ok", "imprecise", "unsound"
"""An imprecise value has only missed its tolerance. An unsound one has no error bar to trust."""
MOST_UNCERTAINTY = 0.35
"""No value that is less certain is ok, whatever the study asks for."""


def declared_columns() -> set[str]:
    """Every column that a quantity may fill."""
    return {
        name
        for each in _DECLARED.values()
        for name in (each.column, *each.law_columns, each.uncertainty_column, each.verdict_column)
    }


def stored_numbers(numbers: Numbers) -> dict[str, float]:
    """The numbers under the names that files hold them by.

    >>> stored_numbers({FRICTION: 2.0, RESISTANCE.of("T_Pr5"): 0.1})
    {'friction': 2.0, 'T_Pr5/resistance': 0.1}
    """
    return {quantity.stored_name: value for quantity, value in numbers.items()}


def restored_numbers(stored: Mapping[str, float]) -> Numbers:
    """The inverse of `stored_numbers`. A name that no quantity has is passed over."""
    numbers = {}
    for stored_name, value in stored.items():
        field, _, name = stored_name.rpartition("/")
        if quantity := _DECLARED.get(name):
            numbers[quantity.of(field) if field else quantity] = value
    return numbers


def verdicts(rows: "pd.DataFrame", quantity: str) -> "pd.Series[str]":
    """Each row's verdict on one quantity. Where it gives none, the row's status decides."""
    given = rows.reindex(columns=["status", VERDICTS[quantity]]).astype(object)
    status, own = given["status"].fillna(OK), given[VERDICTS[quantity]]
    of_row = status.where(status == OK, UNSOUND)
    return own.where(own.isin([OK, IMPRECISE, UNSOUND]) & (status == "unconverged"), of_row)


def count_cases(rows: "pd.DataFrame") -> dict[str, int]:
    """How many cases have each status, each case by the worst of its rows."""
    worst = rows["status"].map(STATUSES.index).groupby(rows["case"]).max()
    return {status: int((worst == place).sum()) for place, status in enumerate(STATUSES)}


def sound(rows: "pd.DataFrame", quantity: str) -> "pd.DataFrame":
    """The rows whose value of the quantity enters a law."""
    return rows[verdicts(rows, quantity) != UNSOUND]
