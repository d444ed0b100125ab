import numpy as np
import pytest

from corruflow.geometry.mesh.faces import build_grid
from corruflow.geometry.mesh.passage import Motion, Passage, Planform, extrude, plane


@pytest.fixture(scope="session")
def box():
    """Makes the grid of a box of unit width, which is periodic along x or has an inlet."""

    def grid(counts, *, length=1.0, heights=(0, 1), inlet=False, sides="wall", shear=0.0):
        x, y = np.linspace(0, length, counts[0] + 1), np.linspace(0, 1, counts[1] + 1)
        corners = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)
        first = np.arange(len(corners)).reshape(len(x), len(y))[:-1, :-1].reshape(-1, 1)
        quads = first + np.array([0, len(y), len(y) + 1, 1])
        planform = Planform(corners, quads, np.zeros(len(quads), np.int64))
        points, hexes = extrude(planform, np.linspace(*heights, counts[2] + 1))
        points[:, 0] += shear * points[:, 2]
        boundaries = [] if sides == "wall" else [plane(sides, 1, 0), plane(sides, 1, 1)]
        if inlet:
            boundaries += [plane("inlet", 0, 0), plane("outlet", 0, length)]
        periods = () if inlet else (Motion((length, 0, 0)),)
        passage = Passage(points=points, hexes=hexes, periods=periods, boundaries=tuple(boundaries))
        return build_grid(passage, period=length, flow_area=heights[1] - heights[0])

    return grid
