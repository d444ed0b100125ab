import numpy as np

from corruflow.geometry import Chevron
from corruflow.models.laws import Point
from corruflow.models.laws.tabulated import tabulated


def test_a_tabulated_law_does_not_depend_on_what_was_asked_before():
    def law(point):
        return 0.3 * point.reynolds**0.7 * point.prandtl**0.33

    plate = Chevron(angle=55, depth=2e-3, pitch=6e-3)
    points = Point(plate, np.geomspace(300, 3000, 50), np.geomspace(2, 7, 50), None)
    fresh = tabulated(law, points)
    tabulated(law, Point(plate, np.array([0.01]), np.array([0.01]), None))
    np.testing.assert_array_equal(tabulated(law, points), fresh)
