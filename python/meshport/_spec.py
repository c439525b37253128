"""The types of MshIO's interface. They follow the sections of an MSH file of version 4.1."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from . import _native


def _list() -> Any:
    return field(default_factory=list, repr=False)


@dataclass
class MeshFormat:
    """`version` is "2.2" or "4.1", and `file_type` is 1 for binary."""

    version: str = "4.1"
    file_type: int = 0
    data_size: int = 8


@dataclass
class NodeBlock:
    """`data` has each node's x, y and z, and its parameters if it is parametric."""

    entity_dim: int = 0
    entity_tag: int = 0
    parametric: int = 0
    num_nodes_in_block: int = 0
    tags: list[int] = _list()
    data: list[float] = _list()


@dataclass
class Nodes:
    """$Nodes"""

    num_entity_blocks: int = 0
    num_nodes: int = 0
    min_node_tag: int = 0
    max_node_tag: int = 0
    entity_blocks: list[NodeBlock] = _list()


@dataclass
class ElementBlock:
    """`data` has each element's tag, and then those of its nodes."""

    entity_dim: int = 0
    entity_tag: int = 0
    element_type: int = 0
    num_elements_in_block: int = 0
    data: list[int] = _list()


@dataclass
class Elements:
    """$Elements"""

    num_entity_blocks: int = 0
    num_elements: int = 0
    min_element_tag: int = 0
    max_element_tag: int = 0
    entity_blocks: list[ElementBlock] = _list()


@dataclass
class DataHeader:
    """First come the name, the time, and the step with the numbers of components and entries."""

    string_tags: list[str] = field(default_factory=list)
    real_tags: list[float] = field(default_factory=list)
    int_tags: list[int] = field(default_factory=list)


@dataclass
class DataEntry:
    """The values on one node or element. MshIO spells its count so in Python."""

    tag: int = 0
    num_nodes_per_elements: int = 0
    data: list[float] = _list()


@dataclass
class Data:
    """$NodeData, $ElementData or $ElementNodeData"""

    header: DataHeader = field(default_factory=DataHeader)
    entries: list[DataEntry] = _list()


@dataclass
class PointEntity:
    """A point of the model."""

    tag: int = 0
    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    physical_group_tags: list[int] = _list()


@dataclass
class _Boxed:
    tag: int = 0
    min_x: float = 0.0
    min_y: float = 0.0
    min_z: float = 0.0
    max_x: float = 0.0
    max_y: float = 0.0
    max_z: float = 0.0
    physical_group_tags: list[int] = _list()


@dataclass
class CurveEntity(_Boxed):
    """A curve of the model."""

    boundary_point_tags: list[int] = _list()


@dataclass
class SurfaceEntity(_Boxed):
    """A surface of the model."""

    boundary_curve_tags: list[int] = _list()


@dataclass
class VolumeEntity(_Boxed):
    """A volume of the model."""

    boundary_surface_tags: list[int] = _list()


@dataclass
class Entities:
    """$Entities"""

    points: list[PointEntity] = _list()
    curves: list[CurveEntity] = _list()
    surfaces: list[SurfaceEntity] = _list()
    volumes: list[VolumeEntity] = _list()

    def empty(self) -> bool:
        """Whether there is none of any dimension."""
        return not (self.points or self.curves or self.surfaces or self.volumes)


@dataclass
class PhysicalGroup:
    """A row of $PhysicalNames."""

    dim: int = 0
    tag: int = 0
    name: str = ""


@dataclass
class MshSpec:
    """A whole file. `other_sections` has what else a loaded one holds, such as $Periodic.

    It is saved again, so set it to None after a change of the tags, which it names.
    """

    mesh_format: MeshFormat = field(default_factory=MeshFormat)
    nodes: Nodes = field(default_factory=Nodes)
    elements: Elements = field(default_factory=Elements)
    entities: Entities = field(default_factory=Entities)
    physical_groups: list[PhysicalGroup] = field(default_factory=list)
    node_data: list[Data] = field(default_factory=list)
    element_data: list[Data] = field(default_factory=list)
    element_node_data: list[Data] = field(default_factory=list)
    other_sections: _native.Rest | None = field(default=None, repr=False, compare=False)
