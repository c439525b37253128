//! The work that is done while memory runs out: reading, checking, converting and building.

use std::path::{Path, PathBuf};

use meshport::mesh::{File, Mesh, Options, Reordering, convert, diff};
use meshport::{ColumnsMut, Encoding, Error, ErrorKind, hybmesh, msh, sth};

use crate::allocator::LARGE;
use crate::{calls, samples};

/// So many rows that one 32-bit value for each makes a large array.
pub const ROWS: usize = LARGE / 4 + 50;

/// So many groups that one index for each makes a large array.
const GROUPS: usize = LARGE / 8 + 50;

/// So many that their small allocations add up to several mebibytes.
const MANY: usize = 20_000;

/// An error, from Rust or from C.
#[derive(Debug, PartialEq)]
pub struct Failure {
    pub is_limit: bool,
    pub message: String,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { is_limit: error.kind() == ErrorKind::Limit, message: error.to_string() }
    }
}

pub type Outcome = Result<(), Failure>;

pub struct Job {
    pub name: String,
    /// The file that it replaces, if any.
    pub target: Option<PathBuf>,
    pub work: Box<dyn Fn() -> Outcome>,
}

impl Job {
    fn reading(path: PathBuf, read: fn(&Path) -> Outcome) -> Self {
        let name = format!("reading {}", name_of(&path));
        Self { name, target: None, work: Box::new(move || read(&path)) }
    }

    fn writing(path: PathBuf, write: impl Fn(&Path) -> Outcome + 'static) -> Self {
        let name = format!("writing {}", name_of(&path));
        Self { name, target: Some(path.clone()), work: Box::new(move || write(&path)) }
    }

    /// The target's name chooses the options: "binary", "text", "zlib", "2.2", "flat", "first",
    /// "hilbert" and "rcm".
    fn converting(source: PathBuf, target: &str) -> Self {
        let mut options = Options::default();
        options.allow_loss = true;
        options.flat = target.contains("flat");
        options.encoding = target.contains("binary").then_some(Encoding::Binary);
        if target.contains("text") {
            options.encoding = Some(Encoding::Text);
        }
        options.compress = target.contains("zlib");
        options.reorder = target.split(['-', '.']).find_map(|word| word.parse().ok());
        options.version = target.contains("2.2").then(|| "2.2".to_owned());
        options.object = target.contains("first").then(|| "0".to_owned());

        let name = format!("{} to {target}", name_of(&source));
        let job = Self::writing(source.with_file_name(target), move |target| {
            convert(&source, target, &options, &|_| {})?;
            Ok(())
        });
        Self { name, ..job }
    }
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap().display().to_string()
}

/// Writes the samples into a folder, and returns the jobs on them.
pub fn on_large_meshes(folder: &Path) -> Vec<Job> {
    let path = |name: &str| folder.join(name);
    let save = |name: &str, content: &[u8]| std::fs::write(path(name), content).unwrap();
    save("plane.mesh", samples::plane(ROWS).as_bytes());
    save("volume.mesh", samples::volume(ROWS).as_bytes());
    save("curved.mesh", samples::curved(ROWS).as_bytes());
    save("groups.mesh", samples::groups(GROUPS, GROUPS).as_bytes());
    save("scattered.mesh", samples::groups(10_100, 2).as_bytes());
    save("notes.mesh", samples::notes(ROWS).as_bytes());
    save("sparse.msh", samples::sparse_tags(ROWS).as_bytes());
    save("repeated.msh", samples::repeated_elements(ROWS).as_bytes());
    save("project.hmp", &samples::project(GROUPS / 4));
    samples::spline(&path("spline.iga"), ROWS / 16);

    let conversions = [
        ("plane.mesh", "plane.meshb"),
        ("notes.mesh", "notes.meshb"),
        ("plane.mesh", "plane-binary.msh"),
        ("plane.mesh", "plane.smsh"),
        ("plane.mesh", "plane.stl"),
        ("plane.mesh", "plane.hmg"),
        ("plane.mesh", "plane-text.vtu"),
        ("volume.mesh", "volume-zlib.vtu"),
        ("volume.mesh", "volume-binary.hmg"),
        ("groups.mesh", "groups.msh"),
        ("groups.mesh", "groups-2.2-binary.msh"),
    ];
    for (source, target) in conversions {
        (Job::converting(path(source), target).work)().unwrap();
    }

    let mut jobs = Vec::new();
    for source in ["plane.meshb", "plane-binary.msh", "plane.smsh", "plane.hmg", "spline.iga"] {
        jobs.push(Job::reading(path(source), check));
        for target in ["to.meshb", "to.msh", "to.smsh", "to.hmd"] {
            jobs.push(Job::converting(path(source), target));
        }
    }

    let special: [(&str, &[&str]); 20] = [
        ("plane.stl", &["to.meshb", "to-binary.stl"]),
        ("plane-text.vtu", &["to.meshb", "to-zlib.vtu"]),
        ("volume-zlib.vtu", &["to.meshb", "to-hilbert.vtu"]),
        ("plane.meshb", &["to-text.vtu", "to.pvd", "to-rcm.meshb", "to-hilbert.smsh"]),
        ("notes.mesh", &["to.meshb"]),
        ("notes.meshb", &["to.mesh"]),
        ("plane.mesh", &["to.mesh", "to-binary.hmp", "to-2.2-binary.msh"]),
        ("plane-binary.msh", &["to-flat.meshb", "to-rcm-binary.msh"]),
        ("volume.mesh", &["to.hmg", "to.stl", "to.vtu"]),
        ("volume-binary.hmg", &["to.meshb"]),
        ("curved.mesh", &["to-binary.msh"]),
        ("groups.mesh", &["to.msh", "to.hmp"]),
        ("groups.msh", &["to.meshb", "to-binary.msh"]),
        ("groups-2.2-binary.msh", &["to-binary.msh"]),
        ("scattered.mesh", &["to-binary.msh"]),
        ("sparse.msh", &["to.meshb", "to-binary.msh", "to-2.2-binary.msh"]),
        ("repeated.msh", &["to-binary.msh", "to-2.2-binary.msh"]),
        ("project.hmp", &["to.hmp", "to.hmd", "to.hmg", "to.meshb"]),
        ("plane.hmg", &["to.hmp"]),
        ("spline.iga", &["to.iga", "to-first.iga"]),
    ];
    for (source, targets) in special {
        jobs.push(Job::reading(path(source), check));
        jobs.extend(targets.iter().map(|target| Job::converting(path(source), target)));
    }

    jobs.extend([
        Job::reading(path("sparse.msh"), read_as_a_solver),
        Job::reading(path("sparse.msh"), calls::read_partition),
        Job::reading(path("plane-binary.msh"), load),
        Job::reading(path("volume.mesh"), examine),
        Job::reading(path("plane.meshb"), examine),
        Job::reading(path("plane.meshb"), compare),
        Job::reading(path("plane.smsh"), read_listed_cells),
        Job::reading(path("plane.hmg"), derive_cells),
        Job::reading(path("plane.hmg"), calls::read_hybmesh),
        Job::writing(path("built.msh"), calls::write_msh),
        Job::writing(path("built.hmg"), calls::write_hybmesh),
        Job::writing(path("built.iga"), calls::write_iga),
        Job::writing(path("drafted.msh"), calls::write_as_gmf),
    ]);
    jobs
}

/// As [`on_large_meshes`], with meshes that have very many groups, names or commands. A job may
/// read what an earlier one has written.
pub fn on_many_small_parts(folder: &Path) -> Vec<Job> {
    let path = |name: &str| folder.join(name);
    std::fs::write(path("groups.mesh"), samples::groups(MANY / 5, MANY)).unwrap();
    std::fs::write(path("project.hmp"), samples::project(MANY / 5)).unwrap();
    vec![
        Job::converting(path("groups.mesh"), "groups-binary.msh"),
        Job::converting(path("groups-binary.msh"), "groups-2.2-binary.msh"),
        Job::converting(path("groups-2.2-binary.msh"), "to.meshb"),
        Job::converting(path("project.hmp"), "to.hmd"),
    ]
}

fn check(path: &Path) -> Outcome {
    match File::open(path)?.check(&|_| {}).into_iter().next() {
        Some(fault) => Err(fault.into()),
        None => Ok(()),
    }
}

fn load(path: &Path) -> Outcome {
    Mesh::open(path, &Options::default())?;
    Ok(())
}

fn examine(path: &Path) -> Outcome {
    let (mut mesh, _) = Mesh::open(path, &Options::default())?;

    // A mesh in memory has no file for its errors to name.
    let outcome = mesh.check().and_then(|_| mesh.reorder(Reordering::Rcm));
    outcome.map(drop).map_err(|error| {
        let message = format!("{}: {error}", path.display());
        Failure { message, ..error.into() }
    })
}

fn compare(path: &Path) -> Outcome {
    diff(path, path.with_file_name("plane-binary.msh"), &Options::default(), 1e-9)?;
    Ok(())
}

// The arrays of these jobs are on the stack, where the allocator does not see them.

fn read_as_a_solver(path: &Path) -> Outcome {
    let reader = msh::Reader::open(path)?;
    let mut tags = [0; ROWS];
    let mut points = [0.0; 3 * ROWS];
    reader.read_sorted_node_tags(0, ColumnsMut::new().with(&mut tags, 1))?;
    reader.read_listed_nodes(&tags, ColumnsMut::new().with(&mut points, 3))?;

    reader.tags_of(None)?;
    reader.node_values(&reader.field("heat", None)?)?;
    reader.load()?;
    Ok(())
}

fn read_listed_cells(path: &Path) -> Outcome {
    let rows: [u64; ROWS] = std::array::from_fn(|row| (ROWS - 1 - row) as u64);
    let mut cells = [0; 3 * ROWS];
    let target = ColumnsMut::new().with(&mut cells, 3);
    Ok(sth::Reader::open(path)?.read_listed(sth::Part::Cells, &rows, target)?)
}

fn derive_cells(path: &Path) -> Outcome {
    let grid = hybmesh::Document::open(path)?.object_named("plane")?;
    grid.cell_vertices()?;
    grid.find_sides(&grid.cell_sides()?)?;
    Ok(())
}
