// MshIO's interface to meshport, for C++14. A program links libmeshport and nothing else.

#ifndef MESHPORT_MSHIO_HPP
#define MESHPORT_MSHIO_HPP

// Programs rely on MshIO's header for this one.
#include <iostream>

#include "load.hpp"
#include "save.hpp"

namespace mshio {

inline MshSpec load_msh(const std::string &filename) {
    return detail::load(filename.c_str());
}

// Reads the stream to its end.
inline MshSpec load_msh(std::istream &in) {
    constexpr std::streamsize BATCH = 1 << 20;

    std::string bytes;
    while (in) {
        const std::size_t before = bytes.size();
        bytes.resize(before + BATCH);
        in.read(&bytes[before], BATCH);
        bytes.resize(before + detail::to_size(in.gcount()));
    }
    if (in.bad() || !in.eof()) throw std::runtime_error("the stream cannot be read");

    const detail::Handle memory(
        MeshportMemoryCreate("stream.msh", bytes.data(), detail::length(bytes)));
    std::string().swap(bytes);
    return detail::load(MeshportMemoryGetPath(memory));
}

// The previous file stays until the new one is whole.
inline void save_msh(const std::string &filename, const MshSpec &spec) {
    detail::save(filename.c_str(), spec);
}

inline void save_msh(std::ostream &out, const MshSpec &spec) {
    const detail::Handle memory(MeshportMemoryCreate("stream.msh", nullptr, 0));
    detail::save(MeshportMemoryGetPath(memory), spec);

    int64_t size = 0;
    detail::checked(MeshportMemoryRead(memory, &size, nullptr, 0));
    std::vector<char> bytes(detail::to_size(size));
    detail::checked(MeshportMemoryRead(memory, nullptr, bytes.data(), size));

    if (!out.write(bytes.data(), size).flush())
        throw std::runtime_error("the stream cannot be written");
}

} // namespace mshio

#endif
