// From a spec to a file.

#ifndef MESHPORT_MSHIO_SAVE_HPP
#define MESHPORT_MSHIO_SAVE_HPP

#include "validate.hpp"

namespace mshio {
namespace detail {

inline void save_list(int64_t file, int list, const std::vector<int> &values) {
    checked(MshSetList(file, list, length(values), MeshportInt32, values.data(), length(values)));
}

template <typename Entity>
void save_entity(int64_t file, int dimension, const Entity &entity,
                 const std::vector<int> &boundary) {
    const double box[] = {entity.min_x, entity.min_y, entity.min_z,
                          entity.max_x, entity.max_y, entity.max_z};

    checked(MshAddEntity(file, dimension, entity.tag, box, -1, 0));
    save_list(file, MshEntityGroups, entity.physical_group_tags);
    save_list(file, MshEntityBoundary, boundary);
}

inline void save_entities(int64_t file, const Entities &entities) {
    for (const PointEntity &point : entities.points) {
        const double box[] = {point.x, point.y, point.z, point.x, point.y, point.z};
        checked(MshAddEntity(file, 0, point.tag, box, -1, 0));
        save_list(file, MshEntityGroups, point.physical_group_tags);
    }

    for (const auto &curve : entities.curves)
        save_entity(file, 1, curve, curve.boundary_point_tags);
    for (const auto &surface : entities.surfaces)
        save_entity(file, 2, surface, surface.boundary_curve_tags);
    for (const auto &volume : entities.volumes)
        save_entity(file, 3, volume, volume.boundary_surface_tags);
}

inline void save_nodes(int64_t file, const NodeBlock &block) {
    const std::vector<int64_t> tags(block.tags.begin(), block.tags.end());

    checked(MshAddNodeBlock(file, block.entity_dim, block.entity_tag, parameters_of(block),
                            length(tags), tags.data(), MeshportDouble, block.data.data(),
                            length(block.data)));
}

inline void save_elements(int64_t file, const ElementBlock &block) {
    const auto count = static_cast<int64_t>(block.num_elements_in_block);

    checked(MshAddElementBlockRows(file, block.entity_dim, block.entity_tag, block.element_type,
                                   count, TAGS, block.data.data(), length(block.data)));
}

inline void save_data(int64_t file, int kind, const Data &data) {
    const DataHeader &header = data.header;
    require(header.int_tags.size() >= 3, "a data section has fewer than 3 int_tags");
    const int components = header.int_tags[1];

    std::vector<int64_t> tags;
    std::vector<int> node_counts;
    std::vector<double> values;
    for (const DataEntry &entry : data.entries) {
        const int node_count = kind == MshElementNodeData ? entry.num_nodes_per_element : 1;
        require(length(entry.data) == int64_t{node_count} * components,
                "a data entry has another number of values than its header says");

        tags.push_back(static_cast<int64_t>(entry.tag));
        node_counts.push_back(node_count);
        values.insert(values.end(), entry.data.begin(), entry.data.end());
    }
    checked(MshAddDataRows(file, kind, header.int_tags[0], components, length(tags), tags.data(),
                           node_counts.data(), MeshportDouble, values.data(), length(values)));

    for (const std::string &text : header.string_tags)
        checked(MshAddDataString(file, text.c_str()));
    checked(MshSetList(file, MshDataReals, length(header.real_tags), MeshportDouble,
                       header.real_tags.data(), length(header.real_tags)));
    save_list(file, MshDataIntegers, {header.int_tags.begin() + 3, header.int_tags.end()});
}

inline void save(const char *path, const MshSpec &spec) {
    const MeshFormat &format = spec.mesh_format;
    if (format.version != "2.2" && format.version != "4.1") {
        throw UnsupportedFeature("MSH version " + format.version + " cannot be written");
    }
    validate_sizes(spec);

    Handle file(MshCreateVerbatim(path, format.version == "2.2" ? 22 : 41, format.file_type));
    for (const PhysicalGroup &group : spec.physical_groups) {
        checked(MshAddGroupName(file, group.dim, group.tag, group.name.c_str()));
    }
    save_entities(file, spec.entities);

    for (const NodeBlock &block : spec.nodes.entity_blocks) save_nodes(file, block);
    for (const ElementBlock &block : spec.elements.entity_blocks) save_elements(file, block);

    for (const Data &data : spec.node_data) save_data(file, MshNodeData, data);
    for (const Data &data : spec.element_data) save_data(file, MshElementData, data);
    for (const Data &data : spec.element_node_data) save_data(file, MshElementNodeData, data);

    if (spec.other_sections) checked(MshAddRest(file, *spec.other_sections));
    checked(MshClose(file.release()));
}

} // namespace detail
} // namespace mshio

#endif
