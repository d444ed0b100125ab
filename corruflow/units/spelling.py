"""The spellings of units in the trade, rewritten for pint."""

import re
import unicodedata
from functools import cache

from corruflow.errors import InputError

_NAME = r"(?:[^\W\d]|°)+(?:2O|_\w+)?"
_TERM = re.compile(rf"({_NAME}|%)(?:\^?([+-]?\d)|\^\(([+-]?\d)\))?(?![\w°])")
LONGEST = 100

# Letter case is forgiven only in names that have no other meaning for a heat exchanger.
_ANY_CASE = (
    "m mm cm um in inch ft g kg lb s min h l ml K degC degF deg Pa kPa bar mbar psi W kW J kJ "
    "cP cSt gpm igpm gph lpm lph lps cfm atm Btu kBtu MMBtu MBH TR kgf"
)
_SPELLINGS = {name.lower(): name for name in _ANY_CASE.split()} | {
    **dict.fromkeys(("c", "°c", "oc", "celsius"), "degC"),
    **dict.fromkeys(("f", "°f", "fahrenheit"), "degF"),
    **dict.fromkeys(("°k", "degk", "kelvin"), "K"),
    **dict.fromkeys(("degree", "degrees"), "deg"),
    **dict.fromkeys(("mil", "mils"), "thou"),
    **dict.fromkeys(("hr", "hrs"), "h"),
    **dict.fromkeys(("lbs", "lbm"), "lb"),
    **dict.fromkeys(("lt", "ltr"), "l"),
    **dict.fromkeys(("rt", "usrt"), "TR"),
    **dict.fromkeys(("t", "mt"), "tonne"),
    **{"cal": "cal_it", "kcal": "kcal_it", "gcal": "Gcal_it", "btus": "Btu", "cps": "cP"},
    **{"kwth": "kW", "usgpm": "gpm", "ukgpm": "igpm", "psid": "psi", "acfm": "cfm"},
}
_WHOLE_UNITS = {'"': "in", "′′": "in", "-": "", "1": ""} | dict.fromkeys(
    ("MPA", "Mpa", "mpa"), "MPa"
)
DEFINITIONS = (
    "gpm = gallon / minute",
    "igpm = imperial_gallon / minute",
    "gph = gallon / hour",
    "lps = liter / second",
    "lpm = liter / minute",
    "lph = liter / hour",
    "cfm = foot ** 3 / minute",
    "MMBtu = 1e6 * Btu",
    "MBH = 1000 * Btu / hour",
    "TR = 12000 * Btu / hour",
    "water_column = 9806.65 * pascal / meter",
    "mercury_column = 133322.387 * pascal / meter",
    "normal_cubic_metre = 44.615 * mole",  # of an ideal gas at 0 °C and one atmosphere
)
_WATER_COLUMN = r" ?(?:of )?(?:H2O|water(?: column| gauge)?|w\.? ?[cgs]\.?|c\.?e\.?|aq)$"
_PHRASES = {
    r"^(mm|cm|m|in|ft)(?:ch|ches)?\.?" + _WATER_COLUMN: r"\1 water_column",
    r"^f(?:ee|oo)t" + _WATER_COLUMN: "ft water_column",
    r'^(?:"|′′)' + _WATER_COLUMN: "in water_column",
    r"^(mm|cm|in) ?Hg$": r"\1 mercury_column",
    r"^(?:tons? (?:of )?refrigeration|refrigeration tons?)$": "TR",
    r"btuh\b": "Btu/h",
    r"\bsq\.? ?(ft|in|m)\b\.?": r"\g<1>2",
    r"\bcu\.? ?(ft|in|m)\b\.?": r"\g<1>3",
    r"^N ?m\^?3(?=/)": "normal_cubic_metre",
    r"^kg/cm\^?2$": "kgf/cm2",
    r"^lbs?/in\^?2$": "psi",
    r"^US ?(?=gal|gpm)": "",
    r"^(?:imp\.?|imperial|UK) ?gal(?:lons?)?\b": "imperial_gallon",
    r"^k pa$": "kPa",
    r"^cmh$": "m3/h",
    r"^cbm(?=/)": "m3",
    r"^ata$": "kgf/cm2",
    r"^deg(?:rees?|\.) ?(C|F|Celsius|Fahrenheit)$": r"\1",
    r"^pph$": "lb/h",
    r" per ": "/",
}
_AMBIGUOUS = {
    r"\bm ?btu": "its M is a thousand to some and a million to others; write MBH (thousands of "
    "Btu/h) or MMBtu/h (millions)",
    r"\bm+lbs?\b": "its M is a thousand to some and a million to others; write lb/h",
    r"^(?:tons?\b(?! of| refr)|tph$)": "write TR for tons of refrigeration, t/h for tonnes an "
    "hour, or lb/h",
    r"^(?:scf[mh]|slp?m|sm\^?3)\b": "standard conditions differ from trade to trade; write a "
    "mass flow, or Nm3/h (at 0 °C and one atmosphere)",
    r"^(?:bbl|barrels?|bpd)\b": "a barrel is 31.5 or 42 gallons; write gpm or m3/h",
    r"^bhp$": "it is boiler or brake horsepower; write kW",
    r"^(?:ft|feet|m) (?:of )?(?:head|hd)$": "a head depends on the fluid; write ft H2O or kPa",
}


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")


def normalised(text: str) -> str:
    """Typographic spaces, signs and powers in their plain forms."""
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text.replace("º", "°").replace("˚", "°"))
    text = unicodedata.normalize("NFKC", text)
    return " ".join(re.sub("[−–]", "-", re.sub("[\u200b\ufeff]", "", text)).split())


@cache
def expression(unit: str) -> str:
    """Rewrite an engineer's unit for pint, which is never handed arithmetic to evaluate.

    >>> expression("W/m2 K"), expression("kJ/(kg.°C)"), expression("µm")
    ('W/(m**2*K)', 'kJ/(kg*degC)', 'um')
    """
    text = normalised(unit).replace("**", "^").replace("μ", "u")
    for pattern, reason in _AMBIGUOUS.items():
        if re.search(pattern, text, re.IGNORECASE):
            raise InputError(f"{quoted(unit)} is ambiguous: {reason}")
    for pattern, plain in _PHRASES.items():
        text = re.sub(pattern, plain, text, flags=re.IGNORECASE)
    text = re.sub(r"(?<=\w)-(?=[A-Za-z°])", " ", text)  # W/m-K; but m-2 is a power
    text = re.sub(r"(?i)(°|\bdeg) ([CFK])\b", r"\1\2", text)
    text = re.sub(r"(?<=\d)(?=[A-NP-Za-z])|(?<=\w)(?=°)", " ", text)  # m2K, kg°C; not mmH2O
    text = re.sub(r"(?i)\b(m|kg|g)([KC])\b|(Pa)(s)\b", r"\1\3 \2\4", text)  # W/mK, mPas
    text = _WHOLE_UNITS.get(text, text)
    groups: list[str] = []
    for group in text.split("/") if text else ():
        words = re.split(r"[ *·⋅.]+", re.sub(r"^\((.*)\)$", r"\1", group.strip()).strip())
        terms = [_TERM.fullmatch(word) for word in words if word not in ("", "1")]
        if not all(terms) or len(text) > LONGEST or (groups and not terms):
            raise InputError(f"{quoted(unit)} is not a unit that is known")
        product = "*".join(_power(term) for term in terms if term) or "1"
        groups.append(f"({product})" if groups and len(terms) > 1 else product)
    return "/".join(groups)


def _power(term: re.Match[str]) -> str:
    name = _SPELLINGS.get(term[1].lower(), term[1])
    exponent = term[2] or term[3]
    return f"{name}**{exponent}" if exponent else name
