"""Single-phase fluids: their names, properties and limits. SI units, kelvin."""

from corruflow.models.properties.fluid import Fluid, Properties
from corruflow.models.properties.library import coolprop
from corruflow.models.properties.substances import celsius

__all__ = ["Fluid", "Properties", "celsius", "coolprop"]
