"""Friction and heat-transfer laws of plate and plate-fin heat exchangers, by OpenFOAM.

The names here, and those that the manual documents, are the public interface.
"""

from importlib import import_module
from typing import Any

import lazy_loader

# The names are listed in __init__.pyi, and loaded on first use: a per-case job must not pay for
# pandas or pyvista.
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("corruflow")
    return _load(name)
