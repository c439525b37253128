//! Times `msh::Mesh::add_nodes` and `add_elements` for a number of small calls, and for ten times
//! as many. Each line is a count of calls and its median seconds, which should grow tenfold.
//!
//! Usage: `msh_calls [CALLS]`

use std::time::Instant;

use meshport::msh::{ElementType, Mesh};
use meshport::{Columns, Result};

const USUAL_CALLS: i64 = 20_000;
const RUNS: usize = 5;

/// Builds a strip of separate triangles, each with a call for its nodes and one for itself.
fn seconds_for(calls: i64) -> Result<f64> {
    let triangle = ElementType::from_code(2).expect("Gmsh has triangles");
    let mut mesh = Mesh::default();
    let start = Instant::now();

    for call in 0..calls {
        let left = call as f64;
        let corners = [left, 0.0, left + 1.0, 0.0, left, 1.0];
        mesh.add_nodes(Columns::new().with(&corners, 2))?;

        let nodes = [3 * call, 3 * call + 1, 3 * call + 2];
        mesh.add_elements(triangle, 0, Columns::new().with(&nodes, 3), &[1])?;
    }

    let seconds = start.elapsed().as_secs_f64();
    mesh.check_tags()?;
    Ok(seconds)
}

fn main() -> Result<()> {
    // Cargo passes flags of its own.
    let given = std::env::args().find_map(|argument| argument.parse().ok());
    let calls = given.unwrap_or(USUAL_CALLS);

    for calls in [calls, 10 * calls] {
        let mut times = (0..RUNS).map(|_| seconds_for(calls)).collect::<Result<Vec<_>>>()?;
        times.sort_by(f64::total_cmp);
        println!("{calls} {:.6}", times[RUNS / 2]);
    }
    Ok(())
}
