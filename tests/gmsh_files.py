"""Has Gmsh make and read files, and gives a mesh in one form whoever has read it."""

import contextlib
from collections import defaultdict

import gmsh
import numpy as np

from capi import api, filled

FORMATS = [(2.2, 0), (2.2, 1), (4.1, 0), (4.1, 1)]


@contextlib.contextmanager
def session(path=None):
    """Gmsh, perhaps with a file open. It must not complain."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.logger.start()
        gmsh.option.setNumber("Mesh.IgnorePeriodicity", 0)
        if path:
            gmsh.open(str(path))
        complaints = [line for line in gmsh.logger.get() if line.startswith(("Warning", "Error"))]
        assert not complaints, complaints
        yield gmsh.model
    finally:
        gmsh.logger.stop()
        gmsh.finalize()


def save(path, version=4.1, binary=0, **options):
    for name, value in {"MshFileVersion": version, "Binary": binary, **options}.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.write(str(path))
    return path


def mixed(order=1, groups=True):
    """Hexahedra, prisms, and tetrahedra that meet the hexahedra through pyramids."""
    geo = gmsh.model.geo
    points = [geo.addPoint(x, y, 0, 1.3) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1), (2, 0.5)]]
    ends = [(0, 1), (1, 2), (2, 3), (3, 0), (1, 4), (4, 2)]
    lines = [geo.addLine(points[start], points[end]) for start, end in ends]
    square = geo.addPlaneSurface([geo.addCurveLoop(lines[:4])])
    triangle = geo.addPlaneSurface([geo.addCurveLoop([lines[4], lines[5], -lines[1]])])
    for line in lines:
        geo.mesh.setTransfiniteCurve(line, 2)
    geo.mesh.setTransfiniteSurface(square)
    geo.mesh.setRecombine(2, square)
    top, hexahedra, *_ = geo.extrude([(2, square)], 0, 0, 1, [2], recombine=True)
    prisms = geo.extrude([(2, triangle)], 0, 0, 1, [2], recombine=True)[1]
    free = geo.extrude([top], 0, 0, 1)[1]
    geo.synchronize()
    if groups:
        gmsh.model.addPhysicalGroup(3, [hexahedra[1], prisms[1]], 7, "solid part")
        gmsh.model.addPhysicalGroup(3, [free[1]], 8, "flüssig $")
        gmsh.model.addPhysicalGroup(2, [square, triangle], 7, "floor")
        gmsh.model.addPhysicalGroup(1, lines[:2], 3)
        gmsh.model.addPhysicalGroup(0, points[:1], 5, "origin")
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(order)


def box(size=0.3, periodic=False):
    gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    gmsh.model.occ.synchronize()
    gmsh.model.mesh.setSize(gmsh.model.getEntities(0), size)
    if periodic:
        gmsh.model.mesh.setPeriodic(2, [2], [1], [1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1])
    gmsh.model.addPhysicalGroup(3, [1], 1, "inside")
    gmsh.model.addPhysicalGroup(2, [1, 2], 2, "ends")
    gmsh.model.mesh.generate(3)


def seen_by_gmsh(path):
    """Coordinates by tag; and for each type and group, 0 for all, the sorted rows of node tags."""
    with session(path) as model:
        tags, coordinates, _ = model.mesh.getNodes()
        cells = defaultdict(set)
        for dimension, entity in model.getEntities():
            groups = model.getPhysicalGroupsForEntity(dimension, entity)
            for kind, own, nodes in zip(*model.mesh.getElements(dimension, entity), strict=True):
                for group in [0, *groups]:
                    rows = nodes.reshape(len(own), -1).tolist()
                    cells[int(kind), abs(int(group))].update(map(tuple, rows))
        names = {group: model.getPhysicalName(*group) for group in model.getPhysicalGroups()}
        points = dict(zip(tags.tolist(), coordinates.reshape(-1, 3).tolist(), strict=True))
        return points, {key: sorted(rows) for key, rows in cells.items()}, names


def listed(file, which, index=0, kind="i8"):
    count = api.MshGetList(file, which, index, None).count
    return filled(api.MshGetList, file, which, index, shape=count, kind=kind).tolist()


def seen_by_us(path):
    file = api.MshOpen(path)
    api.MshValidate(file)
    count = api.MshCountNodes(file)
    tags = filled(api.MshGetNodeTags, file, 0, count, shape=count, kind="i8")
    coordinates = filled(api.MshGetNodes, file, 0, count, shape=(count, 3))
    groups = [api.MshGetGroup(file, index) for index in range(api.MshCount(file, api.MshGroups))]
    cells = {}
    for kind in listed(file, api.MshElementTypes):
        about = api.MshStatElementType(kind)
        for group in [0] + [group.tag for group in groups if group.dimension == about.dimension]:
            if count := api.MshCountElements(file, kind, group or -1):
                shape = (count, about.node_count)
                call = (api.MshGetElements, file, kind, group or -1, 1, 0, count)
                rows = tags[filled(*call, shape=shape, kind="i4") - 1]
                cells[kind, group] = sorted(map(tuple, rows.tolist()))
    api.MshClose(file)
    names = {(group.dimension, group.tag): group.result for group in groups}
    return dict(zip(tags.tolist(), coordinates.tolist(), strict=True)), cells, names


def by_position(seen):
    """The same, free of tags."""
    points, cells, names = seen
    placed = {
        key: sorted(tuple(tuple(np.round(points[tag], 9)) for tag in row) for row in rows)
        for key, rows in cells.items()
    }
    return sorted(np.round(list(points.values()), 9).tolist()), placed, names
