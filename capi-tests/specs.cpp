// A program for MshIO's interface. It prints all that a file's spec holds, one part to a line.
// With more words it first saves the spec, and prints what it loads from that.
// Usage: specs PATH [SAVED VERSION IS_BINARY], where SAVED is a path or "-" for a stream.

#include <mshio/mshio.h>

#include <fstream>
#include <sstream>

template <typename Value> static void print_one(const Value &value) {
    std::cout << ' ' << value;
}

template <typename Value> static void print_one(const std::vector<Value> &values) {
    std::cout << " [";
    for (const Value &value : values) print_one(value);
    std::cout << " ]";
}

template <typename... Values> static void print(const char *name, const Values &...values) {
    std::cout << name;
    (void)std::initializer_list<int>{(print_one(values), 0)...};
    std::cout << '\n';
}

template <typename Entity>
static void print_entity(const char *name, const Entity &own, const std::vector<int> &boundary) {
    print(name, own.tag, own.min_x, own.min_y, own.min_z, own.max_x, own.max_y, own.max_z,
          own.physical_group_tags, boundary);
}

static void print_data(const char *name, const std::vector<mshio::Data> &all) {
    for (const auto &data : all) {
        print(name, data.header.string_tags, data.header.real_tags, data.header.int_tags);
        for (const auto &entry : data.entries)
            print("entry", entry.tag, entry.num_nodes_per_element, entry.data);
    }
}

static void print_spec(const mshio::MshSpec &spec) {
    print("format", spec.mesh_format.version, spec.mesh_format.file_type);
    for (const auto &group : spec.physical_groups) print("group", group.dim, group.tag, group.name);

    for (const auto &own : spec.entities.points)
        print("point", own.tag, own.x, own.y, own.z, own.physical_group_tags);
    for (const auto &own : spec.entities.curves)
        print_entity("curve", own, own.boundary_point_tags);
    for (const auto &own : spec.entities.surfaces)
        print_entity("surface", own, own.boundary_curve_tags);
    for (const auto &own : spec.entities.volumes)
        print_entity("volume", own, own.boundary_surface_tags);

    const auto &nodes = spec.nodes;
    print("nodes", nodes.num_entity_blocks, nodes.num_nodes, nodes.min_node_tag,
          nodes.max_node_tag);
    for (const auto &block : nodes.entity_blocks) {
        print("node_block", block.entity_dim, block.entity_tag, block.parametric,
              block.num_nodes_in_block, block.tags, block.data);
    }

    const auto &all = spec.elements;
    print("elements", all.num_entity_blocks, all.num_elements, all.min_element_tag,
          all.max_element_tag);
    for (const auto &block : all.entity_blocks) {
        print("element_block", block.entity_dim, block.entity_tag, block.element_type,
              block.num_elements_in_block, block.data);
    }

    print_data("node_data", spec.node_data);
    print_data("element_data", spec.element_data);
    print_data("element_node_data", spec.element_node_data);
}

static mshio::MshSpec saved_and_loaded(mshio::MshSpec spec, char **words) {
    spec.mesh_format.version = words[1];
    spec.mesh_format.file_type = std::stoi(words[2]);

    if (std::string(words[0]) != "-") {
        mshio::save_msh(words[0], spec);
        return mshio::load_msh(words[0]);
    }

    std::stringstream stream;
    mshio::save_msh(stream, spec);
    return mshio::load_msh(stream);
}

int main(int count, char **words) {
    std::cout.precision(17);

    try {
        const mshio::MshSpec spec = mshio::load_msh(words[1]);
        mshio::validate_spec(spec);
        print_spec(count > 2 ? saved_and_loaded(spec, words + 2) : spec);
        return 0;
    } catch (const mshio::InvalidFormat &failure) {
        print("InvalidFormat", failure.what());
    } catch (const mshio::UnsupportedFeature &failure) {
        print("UnsupportedFeature", failure.what());
    } catch (const mshio::CorruptData &failure) {
        print("CorruptData", failure.what());
    } catch (const std::runtime_error &failure) {
        print("runtime_error", failure.what());
    }
    return 1;
}
