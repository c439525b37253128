//! What must hold for any bytes at all. The fuzz targets use this too.

use std::alloc::{GlobalAlloc, Layout, System};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use meshport::gmf::{Keyword, Reader};
use meshport::mesh::{File, Mesh, Options, Reordering, Solution, convert, diff};
use meshport::{Encoding, Error, ErrorKind, stl};

/// No file of a few kilobytes may cause a larger request.
const LARGEST_REQUEST: usize = 64 << 20;
static LARGEST_SO_FAR: AtomicUsize = AtomicUsize::new(0);

struct Watched;

#[global_allocator]
static ALLOCATOR: Watched = Watched;

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST_SO_FAR.fetch_max(layout.size(), Ordering::Relaxed);
        // SAFETY: the caller's promise is passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        LARGEST_SO_FAR.fetch_max(layout.size(), Ordering::Relaxed);
        // SAFETY: the caller's promise is passed on.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise is passed on.
        unsafe { System.dealloc(memory, layout) }
    }
}

/// Reads, checks and converts a file. Each step fails with an error that names a file, or gives
/// a mesh that agrees with itself. Returns whether the file passed its check.
pub fn exercise(path: &Path) -> bool {
    let is_sound = read(path).inspect_err(expect_clear).is_ok();
    let largest = LARGEST_SO_FAR.swap(0, Ordering::Relaxed);
    assert!(largest <= LARGEST_REQUEST, "{largest} bytes were requested");
    is_sound
}

fn expect_clear(error: &Error) {
    assert!(error.path().is_some() && error.kind() != ErrorKind::Internal, "{error}");
}

fn read(path: &Path) -> Result<(), Error> {
    if path.extension().is_some_and(|extension| extension == "stl") {
        read_stl(path)?;
    }

    let mut options = Options::default();
    (options.allow_loss, options.solution) = (true, Solution::Inside);
    let file = File::open(path)?;
    let faults = file.check(&|_| {});
    faults.iter().for_each(expect_clear);
    match file.into_mesh(&options) {
        Ok((mesh, _)) => read_tables(&mesh, faults.is_empty()),
        Err(error) => expect_clear(&error),
    }

    let own = path.extension().unwrap().to_str().unwrap();
    for extension in ["mesh", "meshb", "msh", "smsh", "hmp", "vtu", own] {
        let target = path.with_file_name("converted").with_extension(extension);
        match convert(path, &target, &options, &|_| {}) {
            Ok(_) => drop(File::open(&target).expect("what was written must open")),
            Err(error) => expect_clear(&error),
        }
    }

    if let Err(error) = examine(path, &options) {
        expect_clear(&error);
    }
    faults.into_iter().next().map_or(Ok(()), Err)
}

/// Any mesh can be measured and renumbered, and any file equals itself.
fn examine(path: &Path, options: &Options) -> Result<(), Error> {
    let (mut mesh, _) = Mesh::open(path, options)?;
    assert_eq!(diff(path, path, options, 0.0)?.difference, None);

    // A mesh in memory has no file for an error to name.
    let errors = [mesh.check().err(), mesh.reorder(Reordering::Rcm).err()];
    assert!(errors.iter().flatten().all(|error| error.kind() != ErrorKind::Internal));
    Ok(())
}

fn read_tables(mesh: &Reader, is_checked: bool) {
    let vertices = 1.0..=mesh.count(Keyword::Vertices) as f64;
    for keyword in mesh.sections().iter().map(|section| section.header().keyword) {
        let values = match keyword {
            _ if keyword.has_string() => mesh.strings(keyword).map(|_| Vec::new()),
            Keyword::ByteFlow => mesh.byte_flow().map(|_| Vec::new()),
            _ => mesh.table::<f64>(keyword).map(|table| table.values),
        };
        match values {
            Ok(nodes) if is_checked && keyword.element().is_some() => {
                assert!(nodes.iter().all(|node| vertices.contains(node)), "{keyword}: {nodes:?}");
            }
            Ok(_) => {}
            Err(error) => expect_clear(&error),
        }
    }
}

/// The solids cover the triangles, and as text the same surface comes back.
fn read_stl(path: &Path) -> Result<(), Error> {
    let surface = stl::Surface::open(path)?;
    let point = |vertex: u32| surface.vertices()[vertex as usize];
    let corners: Vec<_> = surface.triangles().iter().map(|triangle| triangle.map(point)).collect();

    let target = path.with_file_name("rewritten.stl");
    let mut writer = stl::Writer::create(&target, Encoding::Text)?;
    let mut covered = 0;
    for solid in surface.solids() {
        assert_eq!(solid.triangles.start, covered);
        covered = solid.triangles.end;

        writer.begin_solid(&solid.name)?;
        writer.append(&corners[solid.triangles.clone()])?;
    }
    assert_eq!(covered, corners.len());
    writer.finish()?;

    let back = stl::Surface::open(&target).expect("what was written must open");
    if let Some(fault) = surface.check().pop() {
        return Err(fault);
    }
    assert_eq!(back.vertices(), surface.vertices());
    assert_eq!(back.triangles(), surface.triangles());
    Ok(())
}
