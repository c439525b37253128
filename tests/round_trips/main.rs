//! Random meshes go through every pair of formats. What comes back is equal, or the difference
//! was named as a loss.
//!
//! `MESHPORT_ROUND_TRIPS` sets the number of meshes. A failure prints the seed of its mesh.

mod facts;
mod meshes;
mod stl_calls;

use std::path::{Path, PathBuf};

use facts::{Facts, Route};
use meshport::mesh::{Mesh, Options, Solution, convert};
use meshport::{Encoding, ErrorKind, Loss};

const USUAL_MESHES: u64 = 20;

/// A format with its choices.
#[derive(Clone, Copy, Debug)]
struct Variant {
    extension: &'static str,
    version: Option<&'static str>,
    encoding: Encoding,
}

const fn variant(
    extension: &'static str,
    version: Option<&'static str>,
    encoding: Encoding,
) -> Variant {
    Variant { extension, version, encoding }
}

const VARIANTS: &[Variant] = &[
    variant("mesh", Some("2"), Encoding::Text),
    variant("meshb", Some("4"), Encoding::Binary),
    variant("meshb", Some("1"), Encoding::Binary),
    variant("msh", Some("4.1"), Encoding::Text),
    variant("msh", Some("2.2"), Encoding::Binary),
    variant("sth", None, Encoding::Binary),
    variant("smsh", None, Encoding::Binary),
    variant("hmp", None, Encoding::Text),
    variant("hmd", None, Encoding::Binary),
    variant("hmc", None, Encoding::Text),
    variant("stl", None, Encoding::Text),
    variant("stl", None, Encoding::Binary),
    variant("vtu", None, Encoding::Text),
    variant("pvd", None, Encoding::Binary),
];

impl Variant {
    fn options(self) -> Options {
        let mut options = Options::default();
        options.allow_loss = true;
        options.solution = Solution::Inside;
        options.version = self.version.map(str::to_owned);
        options.encoding = Some(self.encoding);
        options
    }

    fn path(self, folder: &Path, stem: &str) -> PathBuf {
        folder.join(format!("{stem}.{}", self.extension))
    }

    /// What the file holds, and the losses so far with those of reading it.
    fn read(self, path: &Path, mut losses: Vec<Loss>) -> (Facts, Vec<Loss>) {
        let (mesh, more) = Mesh::open(path, &self.options()).unwrap();
        losses.extend(more);
        (Facts::of(&mesh), losses)
    }
}

#[test]
fn what_comes_back_is_equal_or_was_named() {
    let count =
        std::env::var("MESHPORT_ROUND_TRIPS").map_or(USUAL_MESHES, |count| count.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let mut trips = 0;
    let mut lossless_trips = 0;

    for seed in 0..count {
        let mesh = meshes::random(seed);
        let original = Facts::of(&mesh);

        for &first in VARIANTS {
            let source = first.path(folder.path(), "first");
            let losses = mesh.write(&source, &first.options()).unwrap();
            let (in_first, losses) = first.read(&source, losses);

            let route =
                Route { name: format!("seed {seed} to {first:?}"), extension: first.extension };
            original.compare(&in_first, &losses, &route);

            for &second in VARIANTS {
                let target = second.path(folder.path(), "second");
                let losses = convert(&source, &target, &second.options(), &|_| {}).unwrap();

                // A file for contours takes no grid from another HybMesh file, and stays empty.
                if losses.iter().any(|loss| loss.what.starts_with("GRID")) {
                    continue;
                }
                let (in_second, losses) = second.read(&target, losses);

                let name = format!("seed {seed} from {first:?} to {second:?}");
                in_first.compare(&in_second, &losses, &Route { name, extension: second.extension });

                trips += 1;
                lossless_trips += usize::from(losses.is_empty());
            }
        }
    }

    // To name a loss on every trip would excuse anything.
    assert!(lossless_trips * 4 > trips, "only {lossless_trips} of {trips} trips lost nothing");
}

#[test]
fn strict_passes_only_without_a_loss() {
    let folder = tempfile::tempdir().unwrap();

    for seed in 0..USUAL_MESHES {
        let mesh = meshes::random(seed);

        for &variant in VARIANTS {
            let losses =
                mesh.write(variant.path(folder.path(), "lenient"), &variant.options()).unwrap();

            let mut options = variant.options();
            options.allow_loss = false;
            options.strict = true;
            let path = variant.path(folder.path(), &format!("strict {seed} {:?}", variant.version));
            let _ = std::fs::remove_file(&path);
            let refusal = mesh.write(&path, &options).err().map(|error| error.kind());

            let expected = if losses.is_empty() { None } else { Some(ErrorKind::Loss) };
            assert_eq!(refusal, expected, "seed {seed} to {variant:?}");
            assert_eq!(path.exists(), losses.is_empty());
        }
    }
}
