// The types of MshIO's interface. They follow the sections of an MSH file of version 4.1.

#ifndef MESHPORT_MSHIO_SPEC_HPP
#define MESHPORT_MSHIO_SPEC_HPP

#include <cstddef>
#include <cstdint>
#include <exception>
#include <memory>
#include <string>
#include <vector>

namespace mshio {

struct MeshFormat {
    std::string version = "4.1"; // Or "2.2".
    int file_type = 0;           // 1 for binary.
    int data_size = sizeof(std::size_t);
};

struct NodeBlock {
    int entity_dim = 0;
    int entity_tag = 0;
    int parametric = 0;
    std::size_t num_nodes_in_block = 0;
    std::vector<std::size_t> tags;
    // Each node's x, y and z, and if it is parametric one more for each dimension of the entity.
    std::vector<double> data;
};

struct Nodes {
    std::size_t num_entity_blocks = 0;
    std::size_t num_nodes = 0;
    std::size_t min_node_tag = 0;
    std::size_t max_node_tag = 0;
    std::vector<NodeBlock> entity_blocks;
};

struct ElementBlock {
    int entity_dim = 0;
    int entity_tag = 0;
    int element_type = 0;
    std::size_t num_elements_in_block = 0;
    // Each element's tag, and then those of its nodes.
    std::vector<std::size_t> data;
};

struct Elements {
    std::size_t num_entity_blocks = 0;
    std::size_t num_elements = 0;
    std::size_t min_element_tag = 0;
    std::size_t max_element_tag = 0;
    std::vector<ElementBlock> entity_blocks;
};

struct DataHeader {
    // The first is the name.
    std::vector<std::string> string_tags;
    // The first is the time.
    std::vector<double> real_tags;
    // The step, the number of components and that of entries, and any more.
    std::vector<int> int_tags;
};

struct DataEntry {
    std::size_t tag = 0;
    // It counts only in element_node_data.
    int num_nodes_per_element = 0;
    std::vector<double> data;
};

struct Data {
    DataHeader header;
    std::vector<DataEntry> entries;
};

// These share no base, since a program may list their members in braces.

struct PointEntity {
    int tag = 0;
    double x = 0, y = 0, z = 0;
    std::vector<int> physical_group_tags;
};

struct CurveEntity {
    int tag = 0;
    double min_x = 0, min_y = 0, min_z = 0, max_x = 0, max_y = 0, max_z = 0;
    std::vector<int> physical_group_tags;
    std::vector<int> boundary_point_tags;
};

struct SurfaceEntity {
    int tag = 0;
    double min_x = 0, min_y = 0, min_z = 0, max_x = 0, max_y = 0, max_z = 0;
    std::vector<int> physical_group_tags;
    std::vector<int> boundary_curve_tags;
};

struct VolumeEntity {
    int tag = 0;
    double min_x = 0, min_y = 0, min_z = 0, max_x = 0, max_y = 0, max_z = 0;
    std::vector<int> physical_group_tags;
    std::vector<int> boundary_surface_tags;
};

struct Entities {
    std::vector<PointEntity> points;
    std::vector<CurveEntity> curves;
    std::vector<SurfaceEntity> surfaces;
    std::vector<VolumeEntity> volumes;

    bool empty() const {
        return points.size() + curves.size() + surfaces.size() + volumes.size() == 0;
    }
};

struct PhysicalGroup {
    int dim = 0;
    int tag = 0;
    std::string name;
};

namespace detail {
class Handle;

class Failure : public std::exception {
  public:
    Failure(const std::string &message) : message_(message) {
    }
    const char *what() const noexcept override {
        return message_.c_str();
    }

  private:
    std::string message_;
};
} // namespace detail

struct MshSpec {
    MeshFormat mesh_format;
    Nodes nodes;
    Elements elements;
    Entities entities;
    std::vector<PhysicalGroup> physical_groups;
    std::vector<Data> node_data;
    std::vector<Data> element_data;
    std::vector<Data> element_node_data;

    // What a loaded file has beyond those, such as $Periodic, for save_msh to write again. Reset it
    // after a change of the tags, which it names. MshIO has no such member.
    std::shared_ptr<const detail::Handle> other_sections;
};

// The file breaks the rules of its format.
struct InvalidFormat : detail::Failure {
    using Failure::Failure;
};

// The version or the element type is not known.
struct UnsupportedFeature : detail::Failure {
    using Failure::Failure;
};

// The parts of a spec do not fit together.
struct CorruptData : detail::Failure {
    using Failure::Failure;
};

} // namespace mshio

#endif
