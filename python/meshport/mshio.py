"""MshIO's interface: an MSH file as its sections have it. `from meshport import mshio` replaces
`import mshio`. Lists are Python's own, so a change in place counts.
"""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._errors import Error, ReadError, WriteError, raising, warn
from ._spec import (
    CurveEntity,
    Data,
    DataEntry,
    DataHeader,
    ElementBlock,
    Elements,
    Entities,
    MeshFormat,
    MshSpec,
    NodeBlock,
    Nodes,
    PhysicalGroup,
    PointEntity,
    SurfaceEntity,
    VolumeEntity,
)

if TYPE_CHECKING:
    from ._native import DataRecord, FileRecord, Id


__all__ = [
    "CurveEntity",
    "Data",
    "DataEntry",
    "DataHeader",
    "ElementBlock",
    "Elements",
    "Entities",
    "MeshFormat",
    "MshSpec",
    "NodeBlock",
    "Nodes",
    "PhysicalGroup",
    "PointEntity",
    "SurfaceEntity",
    "VolumeEntity",
    "get_element_dim",
    "load_msh",
    "nodes_per_element",
    "save_msh",
    "validate_spec",
]

_VERSIONS = {"2.2": 22, "4.1": 41}
_ELEMENT_NODE_DATA = 2

# For the dimensions from 1: the list of entities, their class, and the name of their boundary.
_BOXED: list[tuple[str, Any, str]] = [
    ("curves", CurveEntity, "boundary_point_tags"),
    ("surfaces", SurfaceEntity, "boundary_curve_tags"),
    ("volumes", VolumeEntity, "boundary_surface_tags"),
]
_BOX = ["min_x", "min_y", "min_z", "max_x", "max_y", "max_z"]


def nodes_per_element(element_type: int) -> int:
    """For any of Gmsh's types that has a fixed number."""
    return _described(element_type)[1]


def get_element_dim(element_type: int) -> int:
    """From 0 for a point to 3 for a volume."""
    return _described(element_type)[0]


def _described(element_type: int) -> tuple[int, int]:
    found = _native.element_type(element_type)
    if found is None:
        raise Error(
            f"element type {element_type} is not one with a fixed number of nodes", "Unsupported"
        )
    return found


def load_msh(filename: str | os.PathLike[str]) -> MshSpec:
    """Reads a file of any version and encoding."""
    with raising(ReadError):
        file, blemishes = _native.load_blocks(filename)
    warn(blemishes)

    spec = MshSpec(other_sections=file["rest"])
    spec.mesh_format = MeshFormat(str(file["version"] / 10), int(file["is_binary"]))
    spec.physical_groups = [PhysicalGroup(*group, name) for group, name in file["names"]]

    for (dimension, tag), box, groups, boundary in file["entities"]:
        if dimension == 0:
            spec.entities.points.append(PointEntity(tag, box[0], box[1], box[2], groups))
        else:
            attribute, make, _ = _BOXED[dimension - 1]
            getattr(spec.entities, attribute).append(make(tag, *box, groups, boundary))

    nodes = [
        NodeBlock(*entity, int(parameters > 0), len(tags), tags.tolist(), values.tolist())
        for entity, parameters, tags, values in file["nodes"]
    ]
    spec.nodes = Nodes(len(nodes), *_counted(file["nodes"]), nodes)

    elements = []
    for entity, code, tags, of_nodes in file["elements"]:
        rows = np.column_stack([tags, of_nodes.reshape(len(tags), nodes_per_element(code))])
        elements.append(ElementBlock(*entity, code, len(tags), rows.ravel().tolist()))
    spec.elements = Elements(len(elements), *_counted(file["elements"]), elements)

    for data in file["data"]:
        _lists_of_data(spec)[data["kind"]].append(_data_of(data))
    return spec


def _counted(blocks: list[Any]) -> tuple[int, int, int]:
    """How many tags they have, the least and the greatest."""
    filled = [tags for _, _, tags, _ in blocks if len(tags)]

    least = min((int(tags.min()) for tags in filled), default=0)
    greatest = max((int(tags.max()) for tags in filled), default=0)
    return sum(map(len, filled)), least, greatest


def _lists_of_data(spec: MshSpec) -> list[list[Data]]:
    return [spec.node_data, spec.element_data, spec.element_node_data]


def _data_of(record: DataRecord) -> Data:
    tags, values = record["tags"].tolist(), record["values"].tolist()
    integers = [record["step"], record["components"], len(tags), *record["other_integers"]]
    data = Data(DataHeader(record["strings"], record["reals"], integers))

    start = 0
    for tag, nodes in zip(tags, record["node_counts"] or [0] * len(tags), strict=True):
        end = start + max(nodes, 1) * record["components"]
        data.entries.append(DataEntry(tag, nodes, values[start:end]))
        start = end
    return data


def save_msh(filename: str | os.PathLike[str], spec: MshSpec) -> None:
    """Writes a spec as it is. The previous file stays until the new one is whole."""
    with raising(WriteError):
        losses = _native.save_blocks(filename, _record_of(spec))
    warn(f"{os.fspath(filename)}: {loss}" for loss in losses)


def _record_of(spec: MshSpec) -> FileRecord:
    version = spec.mesh_format.version
    _require(version in _VERSIONS, f"MSH version {version} cannot be written")
    _validate_sizes(spec)

    file: FileRecord = {
        "version": _VERSIONS[version],
        "is_binary": bool(spec.mesh_format.file_type),
        "names": [((group.dim, group.tag), group.name) for group in spec.physical_groups],
        "entities": _entities_of(spec.entities),
        "nodes": [],
        "elements": [],
        "data": [
            _data_record(kind, data)
            for kind, own in enumerate(_lists_of_data(spec))
            for data in own
        ],
        "rest": spec.other_sections,
    }

    for nodes in spec.nodes.entity_blocks:
        arrays = np.array(nodes.tags, np.int64), np.array(nodes.data, np.float64)
        file["nodes"].append(((nodes.entity_dim, nodes.entity_tag), _parameters_of(nodes), *arrays))

    for block in spec.elements.entity_blocks:
        rows = _rows_of(block)
        entity = block.entity_dim, block.entity_tag
        file["elements"].append(
            (entity, block.element_type, rows[:, 0].copy(), rows[:, 1:].flatten())
        )
    return file


def _entities_of(entities: Entities) -> list[tuple[Id, list[float], list[int], list[int]]]:
    found: list[tuple[Id, list[float], list[int], list[int]]] = [
        ((0, point.tag), [point.x, point.y, point.z] * 2, point.physical_group_tags, [])
        for point in entities.points
    ]

    for dimension, (attribute, _, boundary) in enumerate(_BOXED, 1):
        for entity in getattr(entities, attribute):
            box = [getattr(entity, side) for side in _BOX]
            found.append(
                (
                    (dimension, entity.tag),
                    box,
                    entity.physical_group_tags,
                    getattr(entity, boundary),
                )
            )
    return found


def _data_record(kind: int, data: Data) -> DataRecord:
    _require(len(data.header.int_tags) >= 3, "a data section has fewer than 3 int_tags")
    step, components, _, *others = data.header.int_tags

    is_at_nodes = kind == _ELEMENT_NODE_DATA
    for entry in data.entries:
        count = components * (entry.num_nodes_per_elements if is_at_nodes else 1)
        _require(
            len(entry.data) == count, f"the data entry for {entry.tag} must have {count} values"
        )

    return {
        "kind": kind,
        "strings": data.header.string_tags,
        "reals": data.header.real_tags,
        "step": step,
        "components": components,
        "other_integers": others,
        "tags": np.array([entry.tag for entry in data.entries], np.int64),
        "node_counts": [entry.num_nodes_per_elements for entry in data.entries if is_at_nodes],
        "values": np.array([value for entry in data.entries for value in entry.data], np.float64),
    }


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise Error(fault)


def _parameters_of(block: NodeBlock) -> int:
    return block.entity_dim if block.parametric else 0


def _rows_of(block: ElementBlock) -> Any:
    return np.array(block.data, np.int64).reshape(-1, 1 + nodes_per_element(block.element_type))


def _validate_sizes(spec: MshSpec) -> None:
    for nodes in spec.nodes.entity_blocks:
        count = nodes.num_nodes_in_block
        _require(len(nodes.tags) == count, "a node block's tags are not num_nodes_in_block")
        _require(
            len(nodes.data) == count * (3 + _parameters_of(nodes)),
            "a node block's data does not fit its tags",
        )

    for block in spec.elements.entity_blocks:
        length = block.num_elements_in_block * (1 + nodes_per_element(block.element_type))
        _require(len(block.data) == length, "an element block's data does not fit its count")


def validate_spec(spec: MshSpec) -> None:
    """Fails unless the counts are right, and each tag is within its section's range."""
    nodes, elements = spec.nodes, spec.elements
    _require(
        nodes.num_entity_blocks == len(nodes.entity_blocks), "the nodes' num_entity_blocks is wrong"
    )
    _require(
        elements.num_entity_blocks == len(elements.entity_blocks),
        "the elements' num_entity_blocks is wrong",
    )
    _validate_sizes(spec)

    all_rows = [_rows_of(block) for block in elements.entity_blocks]
    node_tags = [np.array(block.tags) for block in nodes.entity_blocks] + [
        rows[:, 1:] for rows in all_rows
    ]
    _require_within("node", node_tags, nodes.min_node_tag, nodes.max_node_tag)
    _require_within(
        "element",
        [rows[:, 0] for rows in all_rows],
        elements.min_element_tag,
        elements.max_element_tag,
    )


def _require_within(what: str, arrays: list[Any], least: int, greatest: int) -> None:
    _require(least <= greatest, f"min_{what}_tag is above max_{what}_tag")

    for tags in arrays:
        outside = tags[(tags < least) | (tags > greatest)]
        if len(outside):
            raise Error(f"{what} tag {outside[0]} is not within {least} to {greatest}")
