"""Loading CoolProp.

Most of its seconds go into a fitted saturation curve, or superancillary, for each of its fluids.
Without that curve, some states near the critical point come out in the wrong phase. So corruflow's
own command loads CoolProp with no curves, and adds them for the fluids that it uses. In any other
process CoolProp belongs to the caller, and is loaded whole.
"""

import ctypes
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any

_SWITCH = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"
_incomplete: set[str] = set()
"""The fluids that still lack their curves."""


@cache
def coolprop() -> Any:
    """CoolProp's functions. Loading them takes seconds, so check all other input first."""
    ours = bool(sys.argv) and Path(sys.argv[0]).name == "corruflow"
    quick = ours and "CoolProp" not in sys.modules
    with _without_curves() if quick else nullcontext():
        from CoolProp import CoolProp
    if quick:
        _incomplete.update(CoolProp.FluidsList())
    return CoolProp


def complete(fluid: str) -> None:
    """Make a pure fluid, by CoolProp's own name, ready for use."""
    library = coolprop()
    if fluid in _incomplete:
        _incomplete.remove(fluid)
        definition = library.get_fluid_param_string(fluid, "JSON")
        library.set_config_bool(library.OVERWRITE_FLUIDS, True)
        library.add_fluids_as_JSON("HEOS", definition)
        # Its viscosity and conductivity may be scaled from those of another fluid.
        for other in re.findall(r'"reference_fluid":\s*"([^"]+)"', definition):
            complete(library.get_fluid_param_string(other, "name"))


@contextmanager
def _without_curves() -> Iterator[None]:
    """CoolProp announces the switch on the standard output, where the answer belongs."""
    os.environ[_SWITCH] = "1"
    with Path(os.devnull).open("w") as nowhere:
        output = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            ctypes.CDLL(None).fflush(None)  # the line may still be in C's buffer
            os.dup2(output, 1)
            os.close(output)
            del os.environ[_SWITCH]
