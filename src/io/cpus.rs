//! How many CPUs the calling thread may run on, and how its node's CPUs are shared out.

use std::num::NonZero;
use std::sync::atomic::{AtomicU64, Ordering};

/// The ranks on this node, as Open MPI, MPICH and Intel MPI, MVAPICH 2 and 3, and Cray's
/// launchers give them to each rank.
const RANK_VARIABLES: [&str; 6] = [
    "OMPI_COMM_WORLD_LOCAL_SIZE",
    "MPI_LOCALNRANKS",
    "MV2_COMM_WORLD_LOCAL_SIZE",
    "MVP_COMM_WORLD_LOCAL_SIZE",
    "PALS_LOCAL_SIZE",
    "PMI_LOCAL_SIZE",
];

/// A positive count from the environment. OpenMP allows a list, with one count for each level of
/// nesting, of which this gives the first.
pub(super) fn count_in(variable: &str) -> Option<usize> {
    let value = std::env::var(variable).ok()?;
    let first = value.split(',').next()?;
    first.trim().parse().ok().map(NonZero::get)
}

/// The CPUs in the calling thread's affinity mask, which the threads that it starts inherit.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "the standard library reads several files for its count")]
pub(super) fn in_mask() -> usize {
    // A `cpu_set_t` is too small for the largest machines.
    let mut mask = [0u64; 128];

    // SAFETY: the call writes at most as many bytes as it is told that `mask` has.
    let status =
        unsafe { libc::sched_getaffinity(0, size_of_val(&mask), mask.as_mut_ptr().cast()) };
    if status != 0 {
        return available();
    }
    mask.iter().map(|word| word.count_ones() as usize).sum()
}

#[cfg(not(target_os = "linux"))]
pub(super) fn in_mask() -> usize {
    available()
}

/// As [`in_mask`], but within a container's quota of CPU time. This reads several files.
fn available() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

/// The last count given to [`fair_share`] in the upper half, and its result in the lower.
static LAST_SHARE: AtomicU64 = AtomicU64::new(0);

/// Makes [`fair_share`] read the environment again.
pub(super) fn forget() {
    LAST_SHARE.store(0, Ordering::Relaxed);
}

/// How many of the caller's CPUs it can use without crowding the node's other ranks.
pub(super) fn fair_share(in_mask: usize) -> usize {
    let last = LAST_SHARE.load(Ordering::Relaxed);
    if last >> 32 == in_mask as u64 {
        return last as u32 as usize;
    }

    let mut share = available();
    if let Some(ranks) = ranks_on_node() {
        let on_node = on_node().unwrap_or(share);
        share = Cpus { in_mask, available: share, on_node }.for_one_of(ranks);
    }

    LAST_SHARE.store((in_mask as u64) << 32 | share as u64, Ordering::Relaxed);
    share
}

struct Cpus {
    in_mask: usize,
    available: usize,
    on_node: usize,
}

impl Cpus {
    fn for_one_of(&self, ranks: usize) -> usize {
        // What is divided is the node or the container's quota. The mask of a pinned rank has been
        // divided already.
        let has_quota = self.available < self.in_mask;
        let shared = if has_quota { self.available } else { self.on_node };

        (shared / ranks).min(self.available).max(1)
    }
}

fn ranks_on_node() -> Option<usize> {
    if let Some(ranks) = RANK_VARIABLES.into_iter().find_map(count_in) {
        return Some(ranks);
    }

    // Only `srun` sets this one. The job's own counts are also seen by a program that the batch
    // script runs alone.
    let tasks = std::env::var("SLURM_STEP_TASKS_PER_NODE").ok()?;
    let node = std::env::var("SLURM_NODEID").ok().and_then(|node| node.parse().ok());
    slurm_tasks(&tasks, node.unwrap_or(0))
}

/// One node's entry in a list such as `4(x2),3`, which stands for 4, 4 and 3.
fn slurm_tasks(list: &str, mut node: usize) -> Option<usize> {
    for entry in list.split(',') {
        let (tasks, repeats) = entry.split_once("(x").unwrap_or((entry, "1"));
        let repeats: usize = repeats.trim_end_matches(')').parse().ok()?;
        if node < repeats {
            return tasks.parse().ok().map(NonZero::get);
        }
        node -= repeats;
    }
    None
}

/// The CPUs that the job has on this node, however its ranks are pinned to them.
fn on_node() -> Option<usize> {
    let online = listed_in("/sys/devices/system/cpu/online");
    let limits = [online, in_cpuset(), count_in("SLURM_CPUS_ON_NODE")];
    limits.into_iter().flatten().min()
}

/// The CPUs to which a container or a batch system confines the process.
fn in_cpuset() -> Option<usize> {
    let group = std::fs::read_to_string("/proc/self/cpuset").ok()?;
    let group = group.trim();

    // Control groups of version 2 and of version 1, and the latter as a container mounts them.
    let files = [
        format!("/sys/fs/cgroup{group}/cpuset.cpus.effective"),
        format!("/sys/fs/cgroup/cpuset{group}/cpuset.effective_cpus"),
        "/sys/fs/cgroup/cpuset/cpuset.effective_cpus".to_owned(),
    ];
    files.iter().find_map(|file| listed_in(file))
}

fn listed_in(file: &str) -> Option<usize> {
    count_listed(&std::fs::read_to_string(file).ok()?)
}

/// How many CPUs a list such as `0-3,8` names.
fn count_listed(list: &str) -> Option<usize> {
    let mut count = 0;
    for range in list.trim().split(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let first: usize = first.parse().ok()?;
        let last: usize = last.parse().ok()?;
        count += last.checked_sub(first)? + 1;
    }
    Some(count)
}

#[cfg(test)]
mod tests {
    use super::{Cpus, count_listed, slurm_tasks};

    #[test]
    fn a_node_is_divided_once() {
        let pinned_to = |in_mask| Cpus { in_mask, available: in_mask, on_node: 64 };
        assert_eq!(pinned_to(64).for_one_of(16), 4);
        assert_eq!(pinned_to(32).for_one_of(16), 4);
        assert_eq!(pinned_to(4).for_one_of(16), 4);
        assert_eq!(pinned_to(1).for_one_of(2), 1);
        assert_eq!(pinned_to(64).for_one_of(128), 1);

        let with_quota = Cpus { in_mask: 64, available: 8, on_node: 64 };
        assert_eq!(with_quota.for_one_of(4), 2);
    }

    #[test]
    fn slurm_lists_give_each_node_its_tasks() {
        let tasks = [0, 1, 2, 3, 4].map(|node| slurm_tasks("4(x2),3,16(x1)", node));
        assert_eq!(tasks, [Some(4), Some(4), Some(3), Some(16), None]);

        for senseless in ["", "0", "many", "4(x)"] {
            assert_eq!(slurm_tasks(senseless, 0), None);
        }
    }

    #[test]
    fn lists_of_cpus_are_counted() {
        assert_eq!(count_listed("0-3,8,64-127\n"), Some(69));
        assert_eq!(count_listed("\n"), None);
    }
}
