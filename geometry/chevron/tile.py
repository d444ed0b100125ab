"""The planform of half a chevron cell: a rectangle with a braze spot on two opposite corners."""

import math

from corruflow.geometry.mesh.blocks import Block, Edge, Point, mesh_blocks
from corruflow.geometry.mesh.passage import Planform

OPEN, NEAR_SPOT, FAR_SPOT = 0, 1, 2
"""Tags: the quarter spots are meshed too, since a port has none."""


def mesh_tile(
    size: Point, radius: float, reach: float | None, middle: tuple[int, int], level: int
) -> Planform:
    """Three by three blocks, `middle` times `level` cells across the middle ones.

    The far spot reaches `reach` across the tile: a side wall may cut it short or draw it out.
    Without a reach there is no far spot, and a rectangle takes its place.
    """
    (length, width), (columns, rows) = size, middle
    turn = math.atan2(width, length)
    cosine, sine = math.cos(turn), math.sin(turn)
    is_round = reach is not None
    along, reach = (length / 4, width / 4) if reach is None else (radius, reach)
    near = radius * cosine, radius * sine
    far = (
        (length - along * cosine, width - reach * sine)
        if is_round
        else (length - along, width - reach)
    )
    end_column = (length - radius) / (columns + 1)
    left, right = (
        (0.0, width - (width - radius) / (rows + 1)),
        (length, (width - reach) / (rows + 1)),
    )
    bottom, top = (length - end_column, 0.0), (end_column, width)

    def crossing(row: tuple[Point, Point], column: tuple[Point, Point]) -> Point:
        """Where a row and a column from the sides to the spots' rims cross."""
        (row_side, row_rim), (column_side, column_rim) = row, column
        x = column_side[0] + (column_rim[0] - column_side[0]) / (rows + 1)
        return x, row_side[1] + (row_rim[1] - row_side[1]) / (columns + 1)

    corner = [
        [(0.0, 0.0), (0.0, radius), left, (0.0, width)],
        [(radius, 0.0), near, crossing((left, far), (top, near)), top],
        [bottom, crossing((right, near), (bottom, far)), far, (length - along, width)],
        [(length, 0.0), right, (length, width - reach), (length, width)],
    ]
    blocks = [
        Block(
            (corner[i][j], corner[i + 1][j], corner[i + 1][j + 1], corner[i][j + 1]),
            (level * (columns if i == 1 else 1), level * (rows if j == 1 else 1)),
            {(0, 0): NEAR_SPOT, (2, 2): FAR_SPOT}.get((i, j), OPEN),
        )
        for i in range(3)
        for j in range(3)
    ]
    near_rim, far_rim = Edge(centre=corner[0][0]), Edge(centre=corner[3][3])
    rims = {(corner[1][0], near): near_rim, (corner[0][1], near): near_rim}
    if is_round:
        rims |= {(corner[2][3], far): far_rim, (corner[3][2], far): far_rim}
    return mesh_blocks(blocks, rims)
