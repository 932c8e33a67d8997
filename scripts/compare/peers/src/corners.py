"""usage: corners.py MESH OUTPUT

Keeps the corners of a gzipped Gmsh mesh of quadratic simplices, and prints its dimension.
OUTPUT is a Gmsh mesh if its name ends in .msh, and otherwise a list of cells for mpmetis.
"""
import gzip
import sys
import tempfile
from pathlib import Path

import meshio
import numpy as np

SIMPLICES = {"line3": "line", "triangle6": "triangle", "tetra10": "tetra"}

source, output = map(Path, sys.argv[1:])
with tempfile.NamedTemporaryFile() as plain:
    Path(plain.name).write_bytes(gzip.decompress(source.read_bytes()))
    mesh = meshio.read(plain.name, "gmsh")

dimension = max(block.dim for block in mesh.cells)
corners = [block.data[:, :block.dim + 1] for block in mesh.cells]
kept = np.unique(np.concatenate([nodes.ravel() for nodes in corners]))
blocks = [meshio.CellBlock(SIMPLICES[block.type], np.searchsorted(kept, nodes)) for block, nodes in zip(mesh.cells, corners)]

if output.suffix == ".msh":
    straight = meshio.Mesh(mesh.points[kept], blocks, cell_data=mesh.cell_data, field_data=mesh.field_data)
    meshio.write(output, straight, "gmsh22", binary=False)
else:
    cells = np.concatenate([block.data for block in blocks if block.dim == dimension])
    np.savetxt(output, cells + 1, "%d", header=str(len(cells)), comments="")
print(dimension)
