//! A lack of memory is an error that names the file, and never the end of the process.
//!
//! At each large allocation of a job the process splits. The child is refused the memory and must
//! end the job with the error, and the parent goes on to the next allocation. Those that come
//! through the same calls fail alike, so only the first of them is tried, unless
//! `MESHPORT_EVERY_ALLOCATION` is set.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

mod allocator;
mod calls;
mod child;
mod jobs;
mod samples;

use std::backtrace::Backtrace;
use std::cell::RefCell;
use std::collections::{BTreeMap, HashSet};
use std::ffi::c_void;
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::{Mutex, PoisonError};

use allocator::{Change, watch};
use child::Side;
use jobs::{Job, Outcome};

/// How far small allocations may go beyond the most memory that a large one has found.
const SLACK: usize = 2 << 20;

const PREVIOUS: &[u8] = b"the previous file";

static TURN: Mutex<()> = Mutex::new(());

#[test]
fn a_refused_allocation_is_an_error() {
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    meshport::set_threads(1);
    let folder = tempfile::tempdir().unwrap();
    let sweep = Rc::new(RefCell::new(Sweep::new(folder.path())));

    for job in jobs::on_large_meshes(folder.path()) {
        if let Some(target) = &job.target {
            fs::write(target, PREVIOUS).unwrap();
        }
        sweep.borrow_mut().start(&job);

        let judge = Rc::clone(&sweep);
        let outcome = watch(move |change| judge.borrow_mut().grants(change), &job.work);
        if sweep.borrow().is_child {
            child::end(verdict_on_refusal(&job, outcome));
        }
        assert_eq!(outcome, Ok(()), "{}", job.name);
    }

    let sweep = sweep.borrow();
    sweep.faults.assert_none();
    assert!(sweep.tried.len() > 500, "only {} allocations were large", sweep.tried.len());
}

/// Under a limit, the allocation that fails is one that takes more memory than ever before. Small
/// ones cannot fail, so they must stay near what a large one, or the library's check of its
/// margin, has found to be there.
#[test]
fn small_allocations_do_not_pile_up_unchecked() {
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    meshport::set_threads(1);
    let folder = tempfile::tempdir().unwrap();
    let faults = Rc::new(RefCell::new(Faults::default()));

    for job in jobs::on_many_small_parts(folder.path()) {
        let faults = Rc::clone(&faults);
        let name = job.name.clone();
        let mut used = 0;
        let mut found = 0;
        let judge = move |change: Change| {
            used = usize::saturating_sub(used + change.to, change.from);
            if change.is_large_growth() {
                found = used.max(found);
            } else if used > found + SLACK {
                found = used;
                faults.borrow_mut().note_here(format!("{name}: {used} bytes are in use"));
            }
            true
        };
        assert_eq!(watch(judge, &job.work), Ok(()), "{}", job.name);
    }

    faults.borrow().assert_none();
}

fn verdict_on_refusal(job: &Job, outcome: Outcome) -> Result<(), String> {
    let Err(failure) = outcome else {
        return Err("the refusal went unnoticed".to_owned());
    };

    let names_file = Path::new(&failure.message).is_absolute();
    if !failure.is_limit || !names_file || !failure.message.contains("not enough memory") {
        return Err(format!("the error is wrong: {failure:?}"));
    }

    if job.target.as_ref().is_some_and(|target| fs::read(target).unwrap() != PREVIOUS) {
        return Err("the previous file is gone".to_owned());
    }
    Ok(())
}

/// The refusal of one large allocation after another.
struct Sweep {
    folder: PathBuf,
    tries_all: bool,
    job_name: String,
    /// The files that were there before the job.
    old_files: HashSet<PathBuf>,
    /// The calls that led to each allocation so far.
    tried: HashSet<Vec<*mut c_void>>,
    is_child: bool,
    faults: Faults,
}

impl Sweep {
    fn new(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            tries_all: std::env::var_os("MESHPORT_EVERY_ALLOCATION").is_some(),
            job_name: String::new(),
            old_files: HashSet::new(),
            tried: HashSet::new(),
            is_child: false,
            faults: Faults::default(),
        }
    }

    fn files(&self) -> HashSet<PathBuf> {
        fs::read_dir(&self.folder).unwrap().map(|entry| entry.unwrap().path()).collect()
    }

    fn start(&mut self, job: &Job) {
        self.job_name.clone_from(&job.name);
        self.old_files = self.files();
    }

    fn grants(&mut self, change: Change) -> bool {
        if self.is_child || !change.is_large_growth() {
            return true;
        }
        if !self.tried.insert(return_addresses()) && !self.tries_all {
            return true;
        }

        // The child removes the unfinished files, which the parent still needs.
        let unfinished = &self.files() - &self.old_files;
        for path in &unfinished {
            fs::hard_link(path, second_name(path)).unwrap();
        }

        let Side::Parent(verdict) = child::split() else {
            self.is_child = true;
            return false;
        };

        for path in &unfinished {
            if !path.exists() {
                fs::hard_link(second_name(path), path).unwrap();
            }
            fs::remove_file(second_name(path)).unwrap();
        }

        // The state of a zlib coder has a fixed size, which the library counts against its margin.
        if let Err(fault) = verdict
            && !fault.contains("/zlib-rs-")
        {
            self.faults.note_here(format!("{}: {fault}", self.job_name));
        }
        true
    }
}

fn second_name(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".kept");
    name.into()
}

fn return_addresses() -> Vec<*mut c_void> {
    let mut addresses = vec![std::ptr::null_mut(); 256];
    // SAFETY: the array has the length that is passed.
    let count = unsafe { libc::backtrace(addresses.as_mut_ptr(), addresses.len() as i32) };
    addresses.truncate(count as usize);
    addresses
}

/// What went wrong, and the calls that led there. Their names are looked up only at the end, since
/// the tables for that would slow every later split.
#[derive(Default)]
struct Faults(Vec<(Backtrace, String)>);

impl Faults {
    fn note_here(&mut self, fault: String) {
        self.0.push((Backtrace::force_capture(), fault));
    }

    fn assert_none(&self) {
        // The first fault of a place is shown, since later ones may only follow from it.
        let latest_first = self.0.iter().rev();
        let faults: BTreeMap<_, _> =
            latest_first.map(|(backtrace, fault)| (place_of(backtrace), fault)).collect();

        assert!(faults.is_empty(), "{faults:#?}");
    }
}

/// The innermost line of the library in a backtrace, other than those of its helpers.
fn place_of(backtrace: &Backtrace) -> String {
    const HELPERS: [&str; 2] = ["src/memory.rs", "src/rows/mod.rs"];
    let is_helper = |place: &str| HELPERS.iter().any(|file| place.starts_with(file));

    let text = backtrace.to_string();
    let mut places = text.lines().filter_map(|line| line.trim().strip_prefix("at ./"));
    let place = places.find(|place| place.starts_with("src/") && !is_helper(place));
    place.unwrap_or("an unknown place").to_owned()
}
