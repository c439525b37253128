//! Random calls of the STL writer. If they all succeed, the file is known by its content, and has
//! the solids and the triangles that were given.

use std::path::Path;

use meshport::mesh::File;
use meshport::stl::{Surface, Writer};
use meshport::{Encoding, ErrorKind, Result};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

type Triangle = [[f64; 3]; 3];

/// What could end a name, or make a file pass for another format.
const WORDS: &[&str] = &[
    " ",
    "\n",
    "\r",
    "\0",
    "\"",
    "\u{feff}",
    "solid ",
    "endsolid",
    "facet normal 0 0 1",
    "endloop ",
    "endfacet ",
    "$MeshFormat ",
    "MeshVersionFormatted 2 ",
    "<HybMeshData>",
];

#[derive(Clone, Debug)]
enum Call {
    BeginSolid(String),
    Append(Vec<Triangle>),
}

fn name() -> impl Strategy<Value = String> {
    let part = prop_oneof![4 => select(WORDS).prop_map(str::to_owned), 1 => "(?s).{0,90}"];
    vec(part, 0..6).prop_map(|parts| parts.concat())
}

fn coordinate() -> impl Strategy<Value = f64> {
    prop_oneof![
        40 => select(&[0.0, -0.0, 1.0, 0.1][..]),
        40 => any::<u32>().prop_map(|bits| f32::from_bits(bits).into()),
        2 => select(&[f64::NAN, f64::INFINITY, 5e-324][..]),
        1 => any::<u64>().prop_map(f64::from_bits),
    ]
}

fn call() -> impl Strategy<Value = Call> {
    let point = proptest::array::uniform3(coordinate());
    let triangles = vec(proptest::array::uniform3(point), 0..4);
    prop_oneof![name().prop_map(Call::BeginSolid), triangles.prop_map(Call::Append)]
}

fn write(path: &Path, encoding: Encoding, calls: &[Call]) -> Result<()> {
    let mut writer = Writer::create(path, encoding)?;
    for call in calls {
        match call {
            Call::BeginSolid(name) => writer.begin_solid(name)?,
            Call::Append(triangles) => writer.append(triangles)?,
        }
    }
    writer.finish()
}

/// The triangles of each solid that the calls ask for.
fn given(calls: &[Call], encoding: Encoding) -> Vec<Vec<Triangle>> {
    let is_text = encoding == Encoding::Text;
    let stored = |value: f64| if is_text { value } else { f64::from(value as f32) };

    let mut solids = Vec::new();
    let mut current = Vec::new();
    let mut has_begun = false;
    for call in calls {
        match call {
            Call::BeginSolid(_) if is_text => {
                if has_begun || !current.is_empty() {
                    solids.push(std::mem::take(&mut current));
                }
                has_begun = true;
            }
            Call::BeginSolid(_) => {}
            Call::Append(triangles) => {
                for triangle in triangles {
                    current.push(triangle.map(|point| point.map(stored)));
                }
            }
        }
    }

    solids.push(current);
    solids
}

fn found(surface: &Surface) -> Vec<Vec<Triangle>> {
    let point = |vertex: u32| surface.vertices()[vertex as usize];

    let solids = surface.solids().iter().map(|solid| {
        let triangles = &surface.triangles()[solid.triangles.clone()];
        triangles.iter().map(|triangle| triangle.map(point)).collect()
    });
    solids.collect()
}

/// As text, every NaN is equal to the others. The sum turns -0 into 0, as joining corners may.
fn shown(solids: &[Vec<Triangle>]) -> Vec<Vec<String>> {
    let values = solids.iter().map(|triangles| triangles.as_flattened().as_flattened());
    values.map(|values| values.iter().map(|value| format!("{:e}", value + 0.0)).collect()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1987),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn what_we_write_we_read(
        calls in vec(call(), 0..7),
        encoding in select(&[Encoding::Text, Encoding::Binary][..]),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("nameless");

        if let Err(error) = write(&path, encoding, &calls) {
            assert_eq!((encoding, error.kind()), (Encoding::Binary, ErrorKind::Overflow));
            assert!(!path.exists());
            return Ok(());
        }

        let File::Stl(surface) = File::open(&path).unwrap() else {
            panic!("it is taken for another format");
        };
        assert!(surface.blemishes().is_empty());
        assert_eq!(shown(&found(&surface)), shown(&given(&calls, encoding)));
    }
}
