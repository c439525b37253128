//! `GmfEvaluateNumbering` of `libmeshb8_helpers.h`: how well a mesh's numbering suits a cache.

use std::ffi::c_int;

/// libMeshb's model of a cache, in which a node's lowest bits pick its one place.
const CACHE_ENTRIES: usize = 256;

/// The percentage of nodes that are found in that cache, element by element. `first` and `last`
/// are the nodes of the first element and of the last.
#[unsafe(no_mangle)]
unsafe extern "C" fn GmfEvaluateNumbering(
    elements: c_int,
    nodes: c_int,
    first: *const c_int,
    last: *const c_int,
) -> f32 {
    if elements < 1 || nodes < 1 || first.is_null() || last < first {
        return 0.0;
    }

    let elements = elements as usize;
    let nodes = nodes as usize;
    let distance = (last.addr() - first.addr()) / size_of::<c_int>();
    let stride = distance.checked_div(elements - 1).unwrap_or(0);

    let mut cache = [0; CACHE_ENTRIES];
    let mut hits = 0usize;
    for element in 0..elements {
        for corner in 0..nodes {
            // SAFETY: each element lies between the first and the last, and has this many nodes.
            let node = unsafe { first.add(element * stride + corner).read() };

            let entry = &mut cache[node as usize % CACHE_ENTRIES];
            if *entry == node {
                hits += 1;
            }
            *entry = node;
        }
    }
    (100.0 * hits as f64 / (elements * nodes) as f64) as f32
}
