"""A stream's keys: its fluid, and any sufficient set of its flow and temperatures."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Annotated, Any, cast

import pandas as pd
from pydantic import BeforeValidator, model_validator
from scipy.optimize import brentq

from corruflow.design.files.values import Pressure, PressureDrop, Temperature, reader
from corruflow.errors import InputError, WrongUnit, under
from corruflow.inputs.names import folded, shown
from corruflow.inputs.schema import Section
from corruflow.models.exchangers.rig import Side
from corruflow.models.exchangers.streams import Stream
from corruflow.models.properties import Fluid, celsius
from corruflow.models.properties.substances import PureFluid
from corruflow.models.properties.tables import Kinematic, Tabulated

_TEMPERATURES = (1.0, 2500.0)
_TWO_PHASE_KEYS = ("quality", "superheat", "saturat", "evaporat", "boiling", "condensing")
_read_temperature = reader("K", *_TEMPERATURES, "20 °C")


def _either(value: Any, readers: Mapping[str, Callable[[Any], float]]) -> tuple[float, str]:
    """A number, and the name of the first reader whose unit suits it."""
    for name, read in readers.items():
        with suppress(WrongUnit):
            return read(value), name
    raise InputError(f"is {shown(value)}; its unit must be that of a {' or a '.join(readers)}")


def _varying(readers: Mapping[str, Callable[[Any], float]]) -> BeforeValidator:
    """One value, or a table of values against temperature."""

    def parse(given: Any) -> float | Tabulated | Kinematic:
        value: float | Tabulated
        if isinstance(given, pd.DataFrame):
            given = _by_temperature(given)
        if isinstance(given, Mapping):
            rows = []
            for temperature, entry in given.items():
                with under(shown(temperature).strip("'")):
                    rows.append((_read_temperature(temperature), *_either(entry, readers)))
            rows.sort()
            value = Tabulated(tuple(row[0] for row in rows), tuple(row[1] for row in rows))
            if any(row[2] != (kind := rows[0][2]) for row in rows):
                raise InputError("mixes kinematic and dynamic viscosities; give all in one unit")
        else:
            value, kind = _either(given, readers)
        return Kinematic(value) if kind == "kinematic viscosity" else value

    return BeforeValidator(parse)


def _by_temperature(table: pd.DataFrame) -> dict[str, str]:
    """A DataFrame of a property, as a file would give it."""
    units = [re.fullmatch(r".*?[\[(](.*)[\])]\s*", str(heading)) for heading in table.columns]
    if len(units) != 2 or not (units[0] and units[1]):
        raise InputError("must have two columns with units, such as 'T (°C)' and 'viscosity (cSt)'")
    if table.iloc[:, 0].duplicated().any():
        raise InputError("gives one temperature twice; keep one")
    rows = table.to_numpy().tolist()
    return {f"{at} {units[0][1]}": f"{value} {units[1][1]}" for at, value in rows}


_VISCOSITIES = {
    "dynamic viscosity": reader("Pa s", 1e-7, 1e4, "1 mPa s or 46 cSt"),
    "kinematic viscosity": reader("m2/s", 1e-9, 10, "46 cSt"),
}
_FLOWS = {
    "mass flow": reader("kg/s", 1e-9, 1e5, "0.5 kg/s or 30 l/min"),
    "volume flow": reader("m3/s", 1e-12, 1e5, "30 l/min"),
    "molar flow": reader("mol/s", 1e-9, 1e7, "500 Nm3/h"),
}


def _property(name: str, unit: str, low: float, high: float, example: str) -> BeforeValidator:
    return _varying({f"{name}, such as {unit}": reader(unit, low, high, f"{example} {unit}")})


class FluidKeys(Section):
    fluid: str | None = None
    pressure: Pressure | None = None
    density: Annotated[Any, _property("density", "kg/m3", 1e-6, 3e4, "998")] = None
    viscosity: Annotated[Any, _varying(_VISCOSITIES)] = None
    conductivity: Annotated[Any, _property("conductivity", "W/(m K)", 1e-4, 1e5, "0.6")] = None
    heat_capacity: Annotated[Any, _property("heat capacity", "J/(kg K)", 10, 1e6, "4180")] = None

    def as_fluid(self) -> Fluid:
        stated = {name: getattr(self, name) for name in FluidKeys.model_fields if name != "fluid"}
        return Fluid(name=self.fluid, **stated)


class StreamKeys(FluidKeys):
    flow: Annotated[Any, BeforeValidator(lambda value: _either(value, _FLOWS))] = None
    inlet: Temperature | None = None
    outlet: Temperature | None = None
    fouling: Annotated[float, BeforeValidator(reader("m2 K/W", 0, 0.1, "1e-4 m2 K/W"))] = 0.0
    max_pressure_drop: PressureDrop | None = None

    @model_validator(mode="before")
    @classmethod
    def _one_phase(cls, data: Any) -> Any:
        for key in data if isinstance(data, Mapping) else ():
            if folded(key).startswith(_TWO_PHASE_KEYS):
                raise InputError(
                    "is for a stream that changes phase. Boiling is not covered; a vapour that "
                    "condenses goes under 'vapour' in a plate-condenser",
                    shown(key).strip("'"),
                )
        return data

    @property
    def complete(self) -> bool:
        """Whether the stream is known without a duty."""
        return self.flow is not None and self.inlet is not None

    def duty(self, warming: int) -> float | None:
        """The duty that the stream's own keys imply. `warming` is 1 if it is heated, else -1."""
        if self.inlet is None or self.outlet is None:
            return None
        if warming * (self.outlet - self.inlet) <= 0:
            where = f"{'above' if warming > 0 else 'below'} the inlet, {celsius(self.inlet)}"
            raise InputError(f"is {celsius(self.outlet)}; it must be {where}", "outlet")
        self.as_fluid().check_single_phase(self.inlet, self.outlet)
        return None if self.flow is None else self.mass_flow(self.inlet) * self._change(self.inlet)

    def as_stream(self, duty: float | None, warming: int) -> Stream:
        """A missing flow or inlet follows from the duty and the outlet."""
        missing = [key for key in ("flow", "inlet", "outlet") if getattr(self, key) is None]
        if not self.complete and (duty is None or len(missing) > 1):
            needs = " and ".join(missing[1:] + (["the duty"] if duty is None else []))
            raise InputError(f"is missing; add it, or {needs} for it to follow from", missing[0])
        fluid, inlet = self.as_fluid(), self.inlet or self._inlet(cast(float, duty), warming)
        fluid.check_single_phase(inlet, inlet)
        fluid.at(inlet)
        flow = (
            float(self.mass_flow(inlet)) if self.flow else cast(float, duty) / self._change(inlet)
        )
        return Stream(fluid=fluid, mass_flow=flow, inlet=inlet, fouling=self.fouling)

    def _change(self, inlet: float) -> float:
        """Of the enthalpy, from an inlet to the stated outlet."""
        first, last = self.as_fluid().enthalpy([inlet, cast(float, self.outlet)]).tolist()
        return float(abs(last - first))

    def mass_flow(self, inlet: Any) -> Any:
        """The stated flow in kg/s. A flow by volume is at the inlet's temperature, or at each."""
        (flow, kind), fluid = self.flow, self.as_fluid()
        if kind == "molar flow":
            if not isinstance(fluid.substance, PureFluid):
                raise InputError("is in moles or Nm3, which needs a named pure fluid", "flow")
            return float(flow * fluid.substance.molar_mass)
        return flow * fluid.look_up("density", inlet)[()] if kind == "volume flow" else flow

    def _inlet(self, duty: float, warming: int) -> float:
        fluid, outlet = self.as_fluid(), cast(float, self.outlet)
        fluid.check_single_phase(outlet, outlet)
        limit = fluid.span_of_phase(outlet)[warming < 0]
        limit = min(max(limit, _TEMPERATURES[0]), _TEMPERATURES[1])

        def excess(inlet: float) -> float:
            return float(self.mass_flow(inlet)) * self._change(inlet) - duty

        if excess(limit) < 0:
            raise InputError(
                f"is too small for {duty / 1000:.4g} kW: the stream would have to enter beyond "
                f"{celsius(limit)}, outside its phase or its known properties; raise it",
                "flow",
            )
        return float(brentq(excess, outlet, limit, xtol=1e-9))


def fluid_notes(streams: Mapping[str, Stream | Side]) -> list[str]:
    """How each fluid's name was taken."""
    return [
        f"The {side} fluid, {stream.fluid.name}, is taken as {substance.remark}."
        for side, stream in streams.items()
        if (substance := stream.fluid.substance) and substance.remark
    ]


def fluid_values(streams: Mapping[str, Stream]) -> dict[str, Any]:
    """The names and the pressures that are stated."""
    return {
        f"{side}_{key}": value
        for side, stream in streams.items()
        for key, value in (("fluid", stream.fluid.name), ("pressure_Pa", stream.fluid.pressure))
        if value
    }
