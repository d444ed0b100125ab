"""Studies of one geometry each, drawn over the whole ranges of the keys and a little beyond."""

import math

import numpy as np

from corruflow.errors import InputError
from corruflow.inputs.study import load_study
from corruflow.simulation import cost
from corruflow.simulation.meshes import get_mesh

PROFILES = ("sine", "trapezoid", "measured")
FINS = ("plain-fin", "offset-strip-fin", "wavy-fin", "perforated-fin", "pin-fin")
DOMAINS = ("cell", "cell", "band", "band", "strip", "plate")
_NUMBERS = ("angle", "flat_fraction", "flute_amplitude", "open_fraction")


def between(rng, low, high):
    """Even in the logarithm, but often at a limit, where meshes are worst."""
    return low * (high / low) ** float(np.clip(rng.uniform(-0.15, 1.15), 0, 1))


def fin_dimensions(rng, shape):
    size = between(rng, 1e-4, 0.1)
    if shape["kind"] == "pin-fin":
        height = rng.choice([None, size * between(rng, 0.2, 100)])
        keys = {"diameter": size, "plate_spacing": height}
        if shape["section"] == "fluted":
            keys |= {"flutes": int(rng.integers(3, 17))}
            keys |= {"flute_amplitude": between(rng, 0.02, 0.35)}
            size *= 1 + keys["flute_amplitude"]
        farthest = rng.choice([3, 30])
        return keys | {
            "transverse_pitch": size * between(rng, 1.05, farthest),
            "longitudinal_pitch": size * between(rng, 0.525, farthest),
        }
    thickness = size * between(rng, 0.005, 0.45)
    gap = size - thickness
    height, wavelength = gap * between(rng, 0.02, 50), gap * between(rng, 1, 100)
    return {"pitch": size, "thickness": thickness, "plate_spacing": height + thickness} | {
        "plain-fin": {},
        "offset-strip-fin": {"strip_length": size * between(rng, 0.2, 50)},
        "wavy-fin": {
            "wavelength": wavelength,
            "double_amplitude": wavelength * between(rng, 0.01, 0.5),
        },
        "perforated-fin": {
            "hole_diameter": height * between(rng, 0.005, 0.95),
            "open_fraction": between(rng, 1e-4, 0.7),
        },
    }[shape["kind"]]


def _measured(rng):
    """A lopsided wave with flats of any width: by its corners alone, or as a noisy scan."""
    x = np.cumsum([0, *(between(rng, least, 1) for least in (0.02, 0.2) * 2)])
    x, z = x / x[-1], np.array([0, 0, 1, 1, 0.0])
    if rng.random() < 0.6:
        even = np.linspace(0, 1, round(between(rng, 8, 400)))
        x, z = even, np.interp(even, x, z)
        z = np.sin(np.pi / 2 * z) ** 2 if rng.random() < 0.5 else z
        z += rng.normal(0, between(rng, 1e-4, 0.02), len(z))
    return {"points": np.column_stack([x, z]).tolist()}


def _chevron(rng, profile):
    pitch, angle = between(rng, 1e-3, 0.05), float(np.clip(rng.uniform(10, 80), 15, 75))
    keys = {"kind": "chevron", "angle": angle, "pitch": pitch}
    keys |= {"depth": pitch * between(rng, 0.1, 0.6), "profile": profile}
    if rng.random() < 0.8:
        keys["contact_diameter"] = pitch * between(rng, 0.05, 0.8)
    if profile == "trapezoid":
        keys["flat_fraction"] = between(rng, rng.choice([1e-4, 0.05, 0.05]), 0.3)
    return keys | ({"profile": _measured(rng)} if profile == "measured" else {})


def _domain(rng, kind, surface):
    if kind == "plate":
        port = getattr(surface, "pitch", surface.span) * between(rng, 1.51, 3)
        return {
            "length": max(port + 4 * surface.period, 3 * port) * between(rng, 1.001, 1.3),
            "width": max(4 * surface.span, port / 0.45) * between(rng, 1.001, 1.5),
            "port_diameter": port,
            "ports": str(rng.choice(["same-side", "diagonal"])),
        }
    least = 2 if surface.kind == "chevron" else 1
    keys = {"width": surface.span * rng.uniform(least - 0.05, least + 2)}
    keys |= {"sides": str(rng.choice(["walls", "wall-and-symmetry"]))}
    length = surface.period * rng.uniform(3.95, 5)
    return {"cell": {}, "band": keys, "strip": keys | {"length": length}}[kind]


def _written(keys):
    return {
        name: f"{float(value)!r} m" if isinstance(value, float) and name not in _NUMBERS else value
        for name, value in keys.items()
        if value is not None
    }


def draw(seed, most_cells):
    """The case of a seed, or the error with which its study is refused.

    Half are chevrons. One whose level 2 has over `most_cells` gives way to another of its kind.
    """
    rng = np.random.default_rng(seed)
    shape = FINS[seed // 2 % 5] if seed % 2 else PROFILES[seed // 2 % 3]
    while True:
        if shape in PROFILES:
            keys = _chevron(rng, shape)
        else:
            keys = {"kind": shape}
            if shape == "pin-fin":
                keys["section"] = str(rng.choice(["round", "triangular", "fluted"]))
                keys["pattern"] = str(rng.choice(["inline", "staggered"]))
            keys |= fin_dimensions(rng, keys)
        study = {"surface": _written(keys), "flow": {"reynolds": 1}}
        kind = str(rng.choice(DOMAINS if shape in PROFILES else DOMAINS[:-1]))
        try:
            [case] = load_study(study).cases
            domain = {"kind": kind} | _written(_domain(rng, kind, case.surface))
            [case] = load_study(study | {"domain": domain}).cases
        except InputError as error:
            return error
        if cost.cell_count(case, 2, "resolved") <= most_cells:
            return case


def mesh_all(case, seed, most_cells, folder):
    """Build and check a steady and a time-resolved grid: of level 2, and of a drawn level."""
    rng = np.random.default_rng(seed)
    first, second = rng.permutation(["laminar", "resolved"]).tolist()
    room = 2 * math.cbrt(most_cells / cost.cell_count(case, 2, second))
    level = int(rng.choice([level for level in (2, 3, 4, 6, 8) if level <= room]))
    return [get_mesh(case, folder, *grid) for grid in ((2, first), (level, second))]
