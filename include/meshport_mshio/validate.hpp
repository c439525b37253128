// Whether the parts of a spec fit together.

#ifndef MESHPORT_MSHIO_VALIDATE_HPP
#define MESHPORT_MSHIO_VALIDATE_HPP

#include "calls.hpp"

namespace mshio {
namespace detail {

inline void require(bool holds, const char *fault) {
    if (!holds) throw CorruptData(fault);
}

inline int parameters_of(const NodeBlock &block) {
    return block.parametric > 0 ? block.entity_dim : 0;
}

// What a file cannot be written without.
inline void validate_sizes(const MshSpec &spec) {
    for (const NodeBlock &block : spec.nodes.entity_blocks) {
        const std::size_t count = block.num_nodes_in_block;
        const auto width = static_cast<std::size_t>(3 + parameters_of(block));

        require(block.tags.size() == count, "a node block's tags are not num_nodes_in_block");
        require(block.data.size() == count * width, "a node block's data does not fit its tags");
    }

    for (const ElementBlock &block : spec.elements.entity_blocks) {
        const std::size_t width = 1 + nodes_per_element(block.element_type);
        require(block.data.size() == block.num_elements_in_block * width,
                "an element block's data does not fit num_elements_in_block");
    }
}

inline void require_within(std::size_t tag, std::size_t least, std::size_t greatest,
                           const char *what) {
    if (tag >= least && tag <= greatest) return;

    throw CorruptData(std::string(what) + " tag " + std::to_string(tag) + " is not within " +
                      std::to_string(least) + " to " + std::to_string(greatest));
}

} // namespace detail

// Throws CorruptData unless the counts are right, and each tag is within its section's range.
inline void validate_spec(const MshSpec &spec) {
    using detail::require;
    const Nodes &nodes = spec.nodes;
    const Elements &elements = spec.elements;

    require(nodes.num_entity_blocks == nodes.entity_blocks.size(),
            "the nodes' num_entity_blocks is wrong");
    require(elements.num_entity_blocks == elements.entity_blocks.size(),
            "the elements' num_entity_blocks is wrong");
    require(nodes.min_node_tag <= nodes.max_node_tag, "min_node_tag is above max_node_tag");
    require(elements.min_element_tag <= elements.max_element_tag,
            "min_element_tag is above max_element_tag");
    detail::validate_sizes(spec);

    const auto require_node = [&](std::size_t tag) {
        detail::require_within(tag, nodes.min_node_tag, nodes.max_node_tag, "node");
    };
    for (const NodeBlock &block : nodes.entity_blocks) {
        for (const std::size_t tag : block.tags) require_node(tag);
    }

    for (const ElementBlock &block : elements.entity_blocks) {
        const std::size_t width = 1 + nodes_per_element(block.element_type);

        for (std::size_t start = 0; start < block.data.size(); start += width) {
            detail::require_within(block.data[start], elements.min_element_tag,
                                   elements.max_element_tag, "element");
            for (std::size_t node = 1; node < width; node++) require_node(block.data[start + node]);
        }
    }
}

} // namespace mshio

#endif
