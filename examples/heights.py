"""Reads a mesh of any format, checks it, and saves it for ParaView with each point's height.

Usage: python heights.py INPUT OUTPUT.vtu
"""

import sys

import meshport

mesh = meshport.read(sys.argv[1])
print(len(mesh.cells_dict["tetra"]), "tetrahedra")

report = meshport.check(mesh)
if not report:
    sys.exit("\n".join(report.faults))

mesh.point_data["height"] = mesh.points[:, 2]
meshport.write(sys.argv[2], meshport.reorder(mesh), compress=True)
