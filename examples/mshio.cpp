// A program for MshIO, as it is: counts a file's elements by type, and saves it as binary 4.1.
// Usage: mshio INPUT.msh OUTPUT.msh

#include <mshio/mshio.h>

int main(int count, char **words) {
    if (count != 3) return 2;

    try {
        mshio::MshSpec spec = mshio::load_msh(words[1]);
        mshio::validate_spec(spec);

        for (const mshio::ElementBlock &block : spec.elements.entity_blocks) {
            std::cout << block.num_elements_in_block << " elements of "
                      << mshio::nodes_per_element(block.element_type) << " nodes\n";
        }

        spec.mesh_format.version = "4.1";
        spec.mesh_format.file_type = 1;
        mshio::save_msh(words[2], spec);
    } catch (const std::exception &failure) {
        std::cerr << "cannot copy: " << failure.what() << '\n';
        return 1;
    }
}
