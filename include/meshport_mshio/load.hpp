// From a file to a spec.

#ifndef MESHPORT_MSHIO_LOAD_HPP
#define MESHPORT_MSHIO_LOAD_HPP

#include <algorithm>
#include <limits>

#include "calls.hpp"

namespace mshio {
namespace detail {

inline std::size_t to_size(int64_t count) {
    return static_cast<std::size_t>(count);
}

// The least and the greatest of some tags, which are both 0 while there is none.
struct TagRange {
    std::size_t least = std::numeric_limits<std::size_t>::max();
    std::size_t greatest = 0;

    void add(const std::size_t *tags, std::size_t count, std::size_t stride) {
        for (std::size_t at = 0; at < count * stride; at += stride) {
            least = (std::min)(least, tags[at]);
            greatest = (std::max)(greatest, tags[at]);
        }
    }

    std::size_t first() const {
        return (std::min)(least, greatest);
    }
};

template <typename Value>
std::vector<Value> load_list(int64_t file, int list, int64_t index, int type) {
    int64_t count = 0;
    checked(MshGetList(file, list, index, &count, type, nullptr, 0));

    std::vector<Value> values(to_size(count));
    checked(MshGetList(file, list, index, nullptr, type, values.data(), count));
    return values;
}

inline void load_nodes(int64_t file, Nodes &nodes) {
    nodes.num_entity_blocks = to_size(MshCount(file, MshNodeBlocks));
    nodes.entity_blocks.resize(nodes.num_entity_blocks);

    TagRange range;
    int64_t index = 0;
    for (NodeBlock &block : nodes.entity_blocks) {
        int parameters = 0;
        int64_t count = 0;
        checked(MshStatNodeBlock(file, index, &block.entity_dim, &block.entity_tag, &parameters,
                                 &count));
        block.parametric = parameters > 0;
        block.num_nodes_in_block = to_size(count);

        block.tags.resize(to_size(count));
        block.data.resize(to_size(count * (3 + parameters)));
        checked(MshGetNodeBlockTags(file, index, 0, count, TAGS, block.tags.data(), count));
        checked(MshGetNodeBlockValues(file, index, 0, count, MeshportDouble, block.data.data(),
                                      length(block.data)));

        range.add(block.tags.data(), block.tags.size(), 1);
        nodes.num_nodes += block.num_nodes_in_block;
        index++;
    }

    nodes.min_node_tag = range.first();
    nodes.max_node_tag = range.greatest;
}

// A vector clears what it grows by. So it grows by a batch that is still in the cache when it is
// filled, and when its tags are looked at.
inline void load_rows(int64_t file, int64_t index, int64_t count, int64_t width,
                      std::vector<std::size_t> &rows, TagRange &range) {
    constexpr int64_t BATCH_VALUES = 1 << 19;
    const int64_t step = 1 + BATCH_VALUES / width;
    rows.reserve(to_size(count * width));

    for (int64_t first = 0; first < count; first += step) {
        const int64_t some = (std::min)(step, count - first);
        rows.resize(to_size((first + some) * width));

        std::size_t *batch = rows.data() + first * width;
        checked(MshGetElementBlockRows(file, index, first, some, TAGS, batch, some * width));
        range.add(batch, to_size(some), to_size(width));
    }
}

inline void load_elements(int64_t file, Elements &elements) {
    elements.num_entity_blocks = to_size(MshCount(file, MshElementBlocks));
    elements.entity_blocks.resize(elements.num_entity_blocks);

    TagRange range;
    int64_t index = 0;
    for (ElementBlock &block : elements.entity_blocks) {
        int node_count = 0;
        int64_t count = 0;
        checked(MshStatElementBlock(file, index, &block.entity_dim, &block.entity_tag,
                                    &block.element_type, &node_count, &count));
        load_rows(file, index++, count, 1 + node_count, block.data, range);

        block.num_elements_in_block = to_size(count);
        elements.num_elements += block.num_elements_in_block;
    }

    elements.min_element_tag = range.first();
    elements.max_element_tag = range.greatest;
}

inline void load_entities(int64_t file, Entities &entities) {
    const int64_t count = MshCount(file, MshEntities);

    for (int64_t index = 0; index < count; index++) {
        int dimension = 0;
        int tag = 0;
        int parent_dimension = 0;
        double box[6];
        checked(MshGetEntity(file, index, &dimension, &tag, box, &parent_dimension, nullptr));
        if (parent_dimension >= 0) continue;

        const auto groups = load_list<int>(file, MshEntityGroups, index, MeshportInt32);
        const auto boundary = load_list<int>(file, MshEntityBoundary, index, MeshportInt32);
        const auto add_to = [&](auto &all) {
            all.push_back({tag, box[0], box[1], box[2], box[3], box[4], box[5], groups, boundary});
        };

        if (dimension == 0) entities.points.push_back({tag, box[0], box[1], box[2], groups});
        if (dimension == 1) add_to(entities.curves);
        if (dimension == 2) add_to(entities.surfaces);
        if (dimension == 3) add_to(entities.volumes);
    }
}

inline void load_groups(int64_t file, std::vector<PhysicalGroup> &groups) {
    const int64_t count = MshCount(file, MshGroups);

    for (int64_t index = 0; index < count; index++) {
        PhysicalGroup group;
        group.name = checked(MshGetGroup(file, index, &group.dim, &group.tag));
        if (!group.name.empty()) groups.push_back(group);
    }
}

inline std::vector<DataEntry> load_entries(int64_t file, int64_t section, int kind, int64_t count,
                                           int components) {
    std::vector<std::size_t> tags(to_size(count));
    std::vector<int> node_counts(to_size(count));
    checked(MshGetDataTags(file, section, 0, count, TAGS, tags.data(), count));
    checked(
        MshGetDataNodeCounts(file, section, 0, count, MeshportInt32, node_counts.data(), count));

    int64_t places = 0;
    for (const int node_count : node_counts) places += node_count;
    std::vector<double> values(to_size(places * components));
    checked(
        MshGetDataValues(file, section, 0, count, MeshportDouble, values.data(), length(values)));

    std::vector<DataEntry> entries(to_size(count));
    const double *next = values.data();
    for (std::size_t row = 0; row < entries.size(); row++) {
        const double *end = next + node_counts[row] * components;
        entries[row] = {tags[row], kind == MshElementNodeData ? node_counts[row] : 0, {next, end}};
        next = end;
    }
    return entries;
}

inline void load_data(int64_t file, int64_t section, MshSpec &spec) {
    int kind = 0;
    int step = 0;
    int components = 0;
    int64_t count = 0;
    checked(MshStatData(file, section, &kind, &step, nullptr, &components, &count));

    Data data;
    int64_t string_count = 0;
    checked(MshGetDataString(file, section, 0, &string_count));
    for (int64_t index = 0; index < string_count; index++) {
        data.header.string_tags.push_back(checked(MshGetDataString(file, section, index, nullptr)));
    }

    data.header.real_tags = load_list<double>(file, MshDataReals, section, MeshportDouble);
    data.header.int_tags = load_list<int>(file, MshDataIntegers, section, MeshportInt32);
    data.header.int_tags.insert(data.header.int_tags.begin(),
                                {step, components, static_cast<int>(count)});
    data.entries = load_entries(file, section, kind, count, components);

    if (kind == MshNodeData) spec.node_data.push_back(std::move(data));
    else if (kind == MshElementData) spec.element_data.push_back(std::move(data));
    else spec.element_node_data.push_back(std::move(data));
}

inline MshSpec load(const char *path) {
    MshSpec spec;
    int version = 0;
    int64_t rest = 0;
    const Handle file(MshOpenVerbatim(path, &version, &spec.mesh_format.file_type, &rest));

    if (rest) spec.other_sections = std::make_shared<const Handle>(rest);
    spec.mesh_format.version = version == 22 ? "2.2" : "4.1";

    load_groups(file, spec.physical_groups);
    load_entities(file, spec.entities);
    load_nodes(file, spec.nodes);
    load_elements(file, spec.elements);

    const int64_t section_count = MshCount(file, MshDataSections);
    for (int64_t section = 0; section < section_count; section++) load_data(file, section, spec);
    return spec;
}

} // namespace detail
} // namespace mshio

#endif
