import numpy as np
import pytest
from scipy.spatial import cKDTree

from gpu_cvrp.engine.nearby import nearest_others

RNG = np.random.default_rng(5)
LAYOUTS = {
    "even": RNG.random((900, 2)),
    "very many": RNG.random((16_000, 2)),
    "in space": RNG.random((500, 3)),
    "fewer than a cell": RNG.random((12, 2)),
    "on a line": np.stack([RNG.random(400), np.zeros(400)], 1),
    "a town and far farms": np.concatenate([RNG.random((600, 2)), 1e5 * RNG.random((40, 2))]),
    "a grid, full of ties": np.indices((25, 25)).reshape(2, -1).T.astype(float),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("metric", "norm"), [("euclidean", 2), ("manhattan", 1), ("maximum", np.inf)]
)
def test_the_nearest_others_are_as_near_as_those_of_a_tree(layout, metric, norm):
    points = LAYOUTS[layout]
    found = nearest_others(points, 10, metric)
    apart = np.linalg.norm(points[found] - points[:, None], norm, axis=2)
    assert np.sort(apart) == pytest.approx(cKDTree(points).query(points, 11, p=norm)[0][:, 1:])
    assert all(len(set(row)) == 10 for row in found.tolist())
