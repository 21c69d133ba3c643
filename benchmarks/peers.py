"""Reading other programs' results."""

from typing import Any

import numpy as np
from matplotlib.tri import Triangulation


def cells_at(mesh: Any, x: Any, z: Any) -> Any:
    """The cell of a pyGIMLi mesh of triangles at each point, or -1."""
    nodes = np.array(mesh.positions())
    triangles = Triangulation(nodes[:, 0], nodes[:, 1], [list(cell.ids()) for cell in mesh.cells()])
    return np.asarray(triangles.get_trifinder()(x, z))
