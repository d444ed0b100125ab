"""The thermal conductivities of plate and fin metals, near room temperature."""

import re

from corruflow.errors import InputError

# W/(m K), and the names. The first of them is the one that messages give.
_METALS = (
    # EN 10088-1
    (15.0, ("316L", "316", "1.4401", "1.4404", "stainless steel")),
    (15.0, ("304", "304L", "321", "1.4301", "1.4306", "1.4307", "1.4541")),
    (14.0, ("254 SMO", "SMO 254", "SMO", "254", "1.4547")),
    (15.0, ("duplex 2205", "2205", "duplex", "1.4462")),
    # Roberge (2008), table 8.9
    (21.6, ("titanium", "Ti", "titanium grade 1", "titanium grade 2", "Ti Gr 1", "Ti Gr 2")),
    (11.0, ("AL-6XN", "N08367")),
    (44.9, ("CuNi 90/10", "90/10 CuNi", "cupronickel 90/10", "90/10 cupronickel")),
    (29.4, ("CuNi 70/30", "70/30 CuNi", "cupronickel 70/30", "70/30 cupronickel")),
    # Special Metals' bulletin on alloy C-276
    (9.8, ("C-276", "Hastelloy C-276", "N10276", "2.4819")),
    # EN 12524
    (160.0, ("aluminium", "aluminum", "Al", "aluminium 3003", "aluminum 3003", "3003")),
    (380.0, ("copper", "Cu")),
    (50.0, ("carbon steel", "mild steel")),
)


def metal_conductivity(name: str) -> float:
    """In W/(m K).

    >>> metal_conductivity("AISI 316L stainless steel"), metal_conductivity("Titanium")
    (15.0, 21.6)
    """
    for conductivity, names in _METALS:
        if _key(name) in map(_key, names):
            return conductivity
    known = ", ".join(names[0] for _, names in _METALS)
    why = ", and alloys of one metal differ widely" if "alloy" in name.lower() else ""
    raise InputError(f"is {name[:60]!r}{why}; choose from {known}, or state conductivity instead")


def _key(name: str) -> str:
    plain = re.sub(r"[\W_]+", "", name.lower())
    grade = re.sub(r"stainless(steel)?|aisi|alloy|type|^(sus|ss|en|uns)|ss$", "", plain)
    # Those words may stand beside a grade. Beside a bare metal they make another material of it.
    if grade.isalpha() and grade != "duplex":
        return plain
    return grade or ("stainless" if re.search("stainless|^ss$", plain) else plain)
