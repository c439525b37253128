//! The calls of `meshport_job.h`, on which the MPI layer builds its files.
//!
//! A job is some processes that write one file together. Until it is whole, their files have the
//! job's number in their names. So neither another job, nor a client of a network file system that
//! remembers an earlier file's name, can mistake them.

use std::convert::Infallible;
use std::ffi::{c_char, c_int};
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::family::Format;
use super::pointers::{self, natural};
use super::{errors, gmf, handles, library, mesh};
use crate::Loss;
use crate::error::{Error, Result};
use crate::gmf::Sharing;
use crate::io::Location;
use crate::mesh::Pieces;

/// A job's number has twelve hexadecimal digits.
const NUMBERS: u64 = 1 << 48;

struct Job {
    path: PathBuf,
    location: Location,
    /// The number, as names have it.
    mark: String,
    pieces: Pieces,
}

impl Format for Job {
    const NAME: &str = "job";
    const DESCRIPTION: &str = "a job";
    type Reader = Self;
    type Writer = Infallible;

    fn finish(writer: Infallible) -> Result<Vec<Loss>> {
        match writer {}
    }
}

impl Job {
    fn new(path: &Path, number: u64) -> Result<Self> {
        let location = Location::of(path).map_err(|cause| Error::io(path, "create", &cause))?;
        let mark = format!("{:012x}", number % NUMBERS);
        let pieces = Pieces::new(path, location.clone(), &mark)?;

        Ok(Self { path: path.to_owned(), location, mark, pieces })
    }

    fn sharing(&self) -> Sharing {
        Sharing::of_job(&self.mark)
    }
}

/// A random number for a new job. One process draws it, and tells the others.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportJobDrawNumber() -> i64 {
    // A forked process has its parent's keys.
    let drawn = RandomState::new().hash_one((std::process::id(), SystemTime::now()));
    (drawn % NUMBERS) as i64
}

/// Takes part in the job with a number, which is to write `path`. Nothing is written yet. From now on
/// a `chdir` does no harm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportJobOpen(path: *const c_char, number: i64) -> i64 {
    // SAFETY: the caller passes a terminated string.
    let path = unsafe { pointers::path(path) };

    Job::open(path, |path| Job::new(path, natural(number, "the number")?))
}

/// Leaves a job.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportJobClose(handle: i64) -> c_int {
    Job::close(handle)
}

/// As `GmfOpenMesh` with `GmfWrite`, for a binary GMF file. If `is_shared` becomes 1, libMeshb's
/// parallel protocol goes on with `MeshportJobJoin`. Otherwise the folder allows no second file, and
/// only this handle can write it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn MeshportJobCreate(
    handle: i64,
    version: c_int,
    dimension: c_int,
    is_shared: *mut c_int,
) -> i64 {
    handles::open(|| {
        let (path, sharing) = Job::with(handle, |job| Ok((job.path.clone(), job.sharing())))?;
        let (file, has_shared) = gmf::File::create_shared(&path, version, dimension, sharing)?;

        // SAFETY: the place is null or writable.
        unsafe { pointers::give(is_shared, has_shared.into()) };
        Ok(file)
    })
}

/// As `GmfOpenMesh` with `GmfStartParallelWrite` or `GmfStopParallelWrite`, for the job's file.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportJobJoin(
    handle: i64,
    mode: c_int,
    version: c_int,
    dimension: c_int,
) -> i64 {
    handles::open(|| {
        Job::with(handle, |job| {
            let place = (job.path.as_path(), job.location.clone());
            gmf::File::join(place, job.sharing(), mode, version, dimension)
        })
    })
}

/// Writes a mesh of `meshport_mesh.h` as a piece of the job's `.pvtu` file. The pieces count from 0,
/// and must have the same fields. A scalar field named `vtkGhostType` is 1 for another piece's
/// vertex or cell. Closing the job leaves the piece.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportJobWritePiece(handle: i64, piece: i64, mesh: i64) -> c_int {
    let mut warnings = Vec::new();

    let status = Job::read(handle, |job| {
        let options = library::options(&job.path)?;
        let mesh = mesh::shared(mesh)?;

        let losses = job.pieces.write(natural(piece, "the piece")?, &mesh, &options)?;
        warnings = Loss::as_warnings(&losses, &job.path);
        Ok(())
    });

    warnings.iter().for_each(errors::warn);
    status
}

/// Removes a piece of a job that has failed.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportJobRemovePiece(handle: i64, piece: i64) -> c_int {
    Job::read(handle, |job| {
        job.pieces.remove(natural(piece, "the piece")?);
        Ok(())
    })
}

/// Writes the `.pvtu` file once all `count` pieces are there, and then removes those of the file
/// that it replaces.
#[unsafe(no_mangle)]
pub extern "C" fn MeshportJobListPieces(handle: i64, count: i64, ghost_layers: c_int) -> c_int {
    Job::read(handle, |job| {
        job.pieces.list(natural(count, "the count")?, natural(ghost_layers, "the layers")?)
    })
}
