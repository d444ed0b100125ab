"""The substance that a fluid's name stands for, as engineers write it or as CoolProp does."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from corruflow.errors import InputError
from corruflow.models.properties.library import coolprop
from corruflow.models.properties.oils import GRADES, MineralOil
from corruflow.models.properties.substances import INCOMPRESSIBLE, Liquid, PureFluid, Substance

# CoolProp's code, and the solute's names. MEA and MMA are not among them: they are amines.
_SOLUTES = {
    "MEG": ("ethylene glycol", "monoethylene glycol", "MEG", "EG", "EGW", "ethanediol"),
    "MPG": ("propylene glycol", "monopropylene glycol", "MPG", "PG", "PGW"),
    "MGL": ("glycerol", "glycerin", "glycerine"),
    "MEA": ("ethanol", "ethyl alcohol"),
    "MMA": ("methanol", "methyl alcohol"),
    "MAM": ("ammonia",),
    "MCA": ("calcium chloride", "CaCl2"),
    "MNA": ("sodium chloride", "NaCl", "salt"),
    "MMG": ("magnesium chloride", "MgCl2"),
    "MLI": ("lithium chloride", "LiCl"),
    "MKA": ("potassium acetate",),
    "MKF": ("potassium formate",),
    "MKC": ("potassium carbonate", "K2CO3"),
    "MITSW": ("seawater", "sea"),
}
_BY_VOLUME = {"MEG": "AEG", "MPG": "APG"}
_SEA_SALINITY = 0.035
_THERMAL_OILS = {
    "Therminol 66": "T66",
    "Therminol 72": "T72",
    "Therminol D12": "TD12",
    "Therminol VP-1": "TVP1",
    "Dowtherm J": "DowJ",
    "Dowtherm Q": "DowQ",
    "Syltherm 800": "S800",
    "Syltherm XLT": "XLT",
}
_PURE = {
    "Water": r"steam|(tap|fresh|pure|hot|cold|warm|chilled|cooling|ice|city|drinking|potable"
    r"|distilled|di|demin|de(ioni|minerali)[sz]ed)water",
    "Air": "(dry|compressed)air",
}
_SHARE = re.compile(
    r"(?<![\d.,])(\d+(?:[.,]\d+)?) ?(?:(?:wt|vol|mass)\.? ?-?)?(%|per ?cent|‰|g/kg|ppt|psu)"
)
_VOLUME = r"(?<![a-z])(vol|volume|v/v)\b"
_FILLER = r"\b(in|by|and|with|water|aqueous|aq|solution|brine|mix|mixture|wt|weight|mass|w/w|m/m)\b"
_OR_STATE = "state density, viscosity, conductivity and heat_capacity"


@cache
def find_substance(name: str) -> Substance:
    """The substance of this name. An unknown name is refused, and never taken for a similar one.

    >>> find_substance("30 % propylene glycol").code, find_substance("R-744").name
    ('INCOMP::MPG[0.300000]', 'CarbonDioxide')
    """
    text = " ".join(unicodedata.normalize("NFKC", name).lower().split())
    try:
        if text.startswith(INCOMPRESSIBLE.lower()):
            return _by_code(text[len(INCOMPRESSIBLE) :])
        return _oil(text) or _solution(text) or _pure(text)
    except InputError as error:
        raise InputError(f"is {name[:60]!r}, {error.problem}", "fluid") from None


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.lower())


def _oil(text: str) -> Substance | None:
    for name, code in _THERMAL_OILS.items():
        if _key(name) == _key(text):
            return Liquid(code)
    plain = re.sub("mineral|hydraulic|turbine|gear|lubricating|lube|oil", "", _key(text))
    if graded := re.fullmatch(r"(?:isovg|iso|vg|hlp)(\d{1,4})", plain):
        if (grade := int(graded[1])) not in GRADES:
            raise InputError(f"but the known grades are {', '.join(map(str, GRADES))}")
        return MineralOil(f"ISO VG {grade}", grade)
    if not plain and "oil" in text:
        raise InputError(f"which needs its grade: add 'ISO VG' and the number, or {_OR_STATE}")
    return None


def _solution(text: str) -> Substance | None:
    text = re.sub(r"\b50 ?[/:-] ?50\b(?! ?%)", "50 %", text)
    shares = _SHARE.findall(text)
    if len(shares) > 1:
        raise InputError("which has several concentrations; give the solute's alone")
    share = None
    if shares:
        share = float(shares[0][0].replace(",", ".")) / (
            100 if shares[0][1][:3] in ("%", "per") else 1000
        )
    words = re.sub(_FILLER, " ", re.sub(_VOLUME, " ", _SHARE.sub(" ", text)))
    solute = _key(re.sub(r"(?<![a-z])[\d.,/:]+", "", words))
    if solute in ("glycol", "antifreeze"):
        raise InputError("which may be ethylene glycol or propylene glycol; name it, and its share")
    if not solute and "brine" in text:
        raise InputError("which may be of any salt; name the salt and its concentration")
    codes = {_key(name): code for code, names in _SOLUTES.items() for name in names}
    if (code := codes.get(solute)) is None:
        if hint := _hint(solute, (name for names in _SOLUTES.values() for name in names)):
            raise InputError(f"which is not known; {hint}")
        return None
    if share is None and code == "MITSW" and not re.search(r"\d", text):
        share = _SEA_SALINITY
    undiluted = share == 1 or (share is None and _key(text) == solute)
    # Pure propylene glycol is rarely meant, so it takes 100 % or CoolProp's own spelling.
    if (
        undiluted
        and solute in _pure_names()
        and (code != "MPG" or share or text == "propyleneglycol")
    ):
        return PureFluid(_pure_names()[solute])
    if not re.search(_VOLUME, text):
        return _diluted(code, share, f"{_SOLUTES[code][0]} {{}} %", "mass")
    if code not in _BY_VOLUME:
        raise InputError("but it is known only by mass; give the concentration by mass")
    return _diluted(_BY_VOLUME[code], share, f"{_SOLUTES[code][0]} {{}} % by volume", "volume")


def _by_code(text: str) -> Substance:
    parts = re.fullmatch(r"(\w+)(?: ?-? ?(\d+(?:\.\d+)?) ?%|\[(\d*\.?\d+)\])?", text)
    for kind in ("pure", "solution"):
        for code in coolprop().get_global_param_string(f"incompressible_list_{kind}").split(","):
            if parts and parts[1] == code.lower():
                if kind == "pure":
                    return Liquid(code)
                share = float(parts[2]) / 100 if parts[2] else float(parts[3]) if parts[3] else None
                return _diluted(code, share, f"{INCOMPRESSIBLE}{code}-{{}}%")
    raise InputError(
        "which CoolProp does not know; a brine is written INCOMP::, its code, and -20%"
    )


def _diluted(code: str, share: float | None, example: str, basis: str | None = None) -> Liquid:
    """`example` has {} where a message puts a concentration."""
    low, high = (coolprop().PropsSI(f"fraction_{end}", Liquid(code).code) for end in ("min", "max"))
    known = f"{100 * low:g} to {100 * high:g} %"
    if share is None:
        example = example.format(round(50 * (low + high)))
        raise InputError(f"which needs its concentration in water, {known}, as in {example!r}")
    if not low <= share <= high:
        raise InputError(f"but its properties are known at a concentration of {known}; {_OR_STATE}")
    return Liquid(code, share, basis)


@cache
def _pure_names() -> dict[str, str]:
    library = coolprop()
    return {
        _key(alias): fluid
        for fluid in library.FluidsList()
        for alias in (*library.get_aliases(fluid), fluid)
    }


def _pure(text: str) -> Substance:
    key, known = _key(text), _pure_names()
    for name, pattern in _PURE.items():
        if re.fullmatch(pattern, key):
            return PureFluid(name)
    if key in known:
        return PureFluid(known[key])
    if blend := re.fullmatch(r"r([45])\d\d[a-z]?(mix)?", key):
        if key + "a" in known:  # the letter tells apart blends of the same components
            raise InputError(f"which lacks its letter, as in {known[key + 'a']}")
        what = "a blend with a glide" if blend[1] == "4" else "a blend with no equation of its own"
        raise InputError(f"{what}, which is not covered. For a stream in one phase, {_OR_STATE}")
    hint = _hint(key, known, known)
    raise InputError(f"which is not known; {hint or 'check the spelling, or ' + _OR_STATE}")


def _hint(typed: str, names: Iterable[str], meanings: dict[str, str] | None = None) -> str:
    """The one name of which this is a slip: a letter dropped, doubled or swapped with the next.

    A changed letter or digit makes another substance (hexene, R134), so it is never a slip.

    >>> _hint("amonia", ["ammonia"]), _hint("hexene", ["hexane"])
    ("did you mean 'ammonia'?", '')
    """
    if len(typed) < 4 or not typed.isalpha():
        return ""
    found = {
        (meanings or {}).get(name, name)
        for name in names
        for key in [_key(name)]
        for n in range(len(key) if key.isalpha() else 0)
        for middle in ("", 2 * key[n])
        if typed in (key[:n] + middle + key[n + 1 :], key[:n] + key[n : n + 2][::-1] + key[n + 2 :])
    }
    return f"did you mean {found.pop()!r}?" if len(found) == 1 else ""
