"""Block-structured planforms, meshed by gmsh.

Refining such a mesh changes nothing but its spacing, which grid extrapolation relies on.
"""

import pickle
import resource
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from corruflow.errors import CaseError
from corruflow.geometry.mesh.passage import Planform

Point = tuple[float, float]

_START = ("gmsh", "-v", "0", "-noenv", "-nolocale", "-no_signal_handler")
"""Without these, gmsh changes the process's PATH, PYTHONPATH and locale, and the PETSc inside it
resets the signal handlers. gmsh obeys them but warns that they are unknown, which -v 0 hides."""
_SESSION = threading.Lock()


@dataclass(frozen=True, kw_only=True)
class Edge:
    """The shape and spacing of a block's side. The default is straight and even.

    Examples:
        A quarter circle about the origin, whose cells double in length along it:

        ```python
        edges = {((1e-3, 0), (0, 1e-3)): Edge(centre=(0, 0), growth=2)}
        ```
    """

    centre: Point | None = None
    """The centre, in m, of an arc: of a circle, or of an ellipse with axes along x and y."""
    through: Sequence[Point] = ()
    """The inner points, in m, of a spline."""
    growth: float = 1
    """Spacing at the end over that at the start."""
    ends: float = 1
    """Spacing at both ends over that in the middle. Not together with growth."""


Edges = dict[tuple[Point, Point], Edge]


@dataclass(frozen=True)
class Block:
    """A four-sided patch of a planform, to be filled with a structured mesh by `mesh_blocks`.

    Examples:
        >>> square = Block(((0, 0), (1e-3, 0), (1e-3, 1e-3), (0, 1e-3)), counts=(4, 4))
    """

    corners: tuple[Point, Point, Point, Point]
    """The (x, y) of each corner in m, in order round the block."""
    counts: tuple[int, int]
    """Cells from the first corner to the second, and from the second to the third."""
    tag: int = 0
    """A label that the block's cells carry in the planform, such as 1 for solid."""


@contextmanager
def _gmsh_model() -> Iterator[Any]:
    import gmsh

    stack = resource.getrlimit(resource.RLIMIT_STACK)
    gmsh.initialize(list(_START), readConfigFiles=False, interruptible=False)
    try:
        resource.setrlimit(resource.RLIMIT_STACK, stack)  # no option stops gmsh from raising it
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.Smoothing", 0)
        gmsh.option.setNumber("Geometry.AutoCoherence", 0)
        yield gmsh.model
    finally:
        gmsh.finalize()


@dataclass
class _Sketch:
    geo: Any
    scale: float
    edges: Edges
    points: dict[Point, int] = field(default_factory=dict)
    curves: dict[tuple[Point, Point], int] = field(default_factory=dict)

    def point(self, at: Point) -> int:
        if at not in self.points:
            self.points[at] = self.geo.addPoint(at[0] / self.scale, at[1] / self.scale, 0)
        return self.points[at]

    def curve(self, start: Point, end: Point, count: int) -> int:
        if (end, start) in self.curves or (end, start) in self.edges:
            return -self.curve(end, start, count)
        if (start, end) not in self.curves:
            edge = self.edges.get((start, end), Edge())
            tag = self.curves[start, end] = self._shape(start, end, edge)
            spacing = ("Progression", edge.growth ** (1 / count))
            self.geo.mesh.setTransfiniteCurve(
                tag, count + 1, *(spacing if edge.ends == 1 else ("Bump", edge.ends))
            )
        return self.curves[start, end]

    def _shape(self, start: Point, end: Point, edge: Edge) -> int:
        first, last = self.point(start), self.point(end)
        if edge.through:
            return int(self.geo.addSpline([first, *map(self.point, edge.through), last]))
        if edge.centre is None:
            return int(self.geo.addLine(first, last))
        radii = [np.hypot(*np.subtract(at, edge.centre)) for at in (start, end)]
        if np.isclose(radii[0], radii[1], rtol=1e-9, atol=0):
            return int(self.geo.addCircleArc(first, self.point(edge.centre), last))
        on_axis = self.point((edge.centre[0] + self.scale, edge.centre[1]))
        return int(self.geo.addEllipseArc(first, self.point(edge.centre), on_axis, last))

    def surface(self, block: Block) -> int:
        loop = [
            self.curve(block.corners[side], block.corners[(side + 1) % 4], block.counts[side % 2])
            for side in range(4)
        ]
        tag = self.geo.addPlaneSurface([self.geo.addCurveLoop(loop)])
        self.geo.mesh.setTransfiniteSurface(tag)
        self.geo.mesh.setRecombine(2, tag)
        return int(tag)


def mesh_blocks(blocks: Sequence[Block], edges: Edges | None = None) -> Planform:
    """Mesh blocks in the x-y plane with quadrilaterals.

    Args:
        blocks: The blocks, in m. Neighbours must share their corners exactly.
        edges: The sides that are curved or graded, each under its (start, end) corners.

    Examples:
        >>> block = Block(((0, 0), (2e-3, 0), (2e-3, 1e-3), (0, 1e-3)), counts=(4, 2))
        >>> mesh_blocks([block]).quads.shape
        (8, 4)
    """
    import gmsh

    if _SESSION.acquire(blocking=False):
        try:
            if not gmsh.isInitialized():
                return _in_this_process(blocks, edges)
        finally:
            _SESSION.release()
    return _in_another_process(blocks, edges)


def _in_this_process(blocks: Sequence[Block], edges: Edges | None) -> Planform:
    # gmsh's tolerances are absolute, so it is given a shape of size 1.
    scale = float(np.ptp([block.corners for block in blocks], axis=(0, 1)).max())
    with _gmsh_model() as model:
        sketch = _Sketch(model.geo, scale, edges or {})
        surfaces = [sketch.surface(block) for block in blocks]
        model.geo.synchronize()
        model.mesh.generate(2)
        nodes, coordinates, _ = model.mesh.getNodes()
        parts = [model.mesh.getElementsByType(3, tag)[1].reshape(-1, 4) for tag in surfaces]
    by_node = np.empty((int(nodes.max()) + 1, 2))
    by_node[nodes] = coordinates.reshape(-1, 3)[:, :2] * scale
    used, quads = np.unique(np.concatenate(parts), return_inverse=True)
    points, quads = by_node[used], quads.reshape(-1, 4)
    tags = np.repeat([block.tag for block in blocks], [len(part) for part in parts])
    first, second = (points[quads[:, k + 2]] - points[quads[:, k]] for k in (0, 1))
    clockwise = first[:, 0] * second[:, 1] < first[:, 1] * second[:, 0]
    quads[clockwise] = quads[clockwise, ::-1]
    return Planform(points, quads, tags)


def _in_another_process(blocks: Sequence[Block], edges: Edges | None) -> Planform:
    """A process has one gmsh session, which the caller or another thread may be using."""
    script = (
        "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
        f"from {__name__} import mesh_blocks; "
        "pickle.dump(mesh_blocks(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)"
    )
    given = pickle.dumps(sys.path) + pickle.dumps((list(blocks), edges))
    done = subprocess.run([sys.executable, "-P", "-c", script], input=given, capture_output=True)
    if done.returncode:
        raise CaseError(f"meshing failed: {done.stderr.decode(errors='replace').strip()[-300:]}")
    planform: Planform = pickle.loads(done.stdout)
    return planform
