// meshport's C calls as C++ wants them: failures are thrown, and handles close themselves.

#ifndef MESHPORT_MSHIO_CALLS_HPP
#define MESHPORT_MSHIO_CALLS_HPP

#include <stdexcept>

#include "../meshport_msh.h"
#include "spec.hpp"

namespace mshio {
namespace detail {

// The type of an array of tags.
constexpr int TAGS = sizeof(std::size_t) == sizeof(int64_t) ? MeshportInt64 : MeshportInt32;

template <typename Result> Result checked(Result result) {
    if (result) return result;

    switch (MeshportLastErrorKind()) {
    case MeshportErrorDamaged:
        throw InvalidFormat(MeshportLastError());
    case MeshportErrorUnsupported:
        throw UnsupportedFeature(MeshportLastError());
    case MeshportErrorUsage:
    case MeshportErrorOverflow:
        throw CorruptData(MeshportLastError());
    default:
        throw std::runtime_error(MeshportLastError());
    }
}

template <typename List> int64_t length(const List &list) {
    return static_cast<int64_t>(list.size());
}

// A handle that is given up at the end of its scope, unless it has been released.
class Handle {
  public:
    explicit Handle(int64_t handle) : handle_(checked(handle)) {
    }
    Handle(const Handle &) = delete;
    Handle &operator=(const Handle &) = delete;

    ~Handle() {
        if (handle_) MeshportAbandon(handle_);
    }

    operator int64_t() const {
        return handle_;
    }

    int64_t release() {
        const int64_t handle = handle_;
        handle_ = 0;
        return handle;
    }

  private:
    int64_t handle_;
};

inline void require_type(int element_type, int *dimension, int *node_count) {
    if (!MshStatElementType(element_type, dimension, nullptr, node_count) || *node_count == 0) {
        throw UnsupportedFeature("element type " + std::to_string(element_type) +
                                 " is not one with a fixed number of nodes");
    }
}

} // namespace detail

inline std::size_t nodes_per_element(int element_type) {
    int node_count = 0;
    detail::require_type(element_type, nullptr, &node_count);
    return static_cast<std::size_t>(node_count);
}

inline int get_element_dim(int element_type) {
    int dimension = 0;
    int node_count = 0;
    detail::require_type(element_type, &dimension, &node_count);
    return dimension;
}

} // namespace mshio

#endif
