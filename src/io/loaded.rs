//! What the loader has put into the process: the program and its libraries, with their
//! thread-local storage and their OpenMP runtime. Only Linux is asked.

#![allow(unsafe_code, reason = "the loader has only a C interface")]

#[cfg(target_os = "linux")]
pub(crate) use linux::{is_in_openmp_team, is_part_of_program, thread_local_bytes};

#[cfg(not(target_os = "linux"))]
pub(crate) fn thread_local_bytes() -> usize {
    0
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn is_in_openmp_team() -> bool {
    false
}

#[cfg(target_os = "linux")]
mod linux {
    use std::ffi::{CStr, CString, c_char, c_int, c_void};
    use std::ops::Range;
    use std::sync::atomic::{AtomicUsize, Ordering};

    /// How the files of the runtimes of GCC, LLVM, Intel and NVIDIA begin. Python's wheels add a
    /// hash to the name.
    const OPENMP_RUNTIMES: [&str; 4] = ["libgomp", "libomp", "libiomp", "libnvomp"];

    type InParallel = unsafe extern "C" fn() -> c_int;

    // A weak reference, which stable Rust cannot spell. It is null in a program without OpenMP,
    // and it also finds a runtime that is linked statically.
    std::arch::global_asm!(
        ".weak omp_in_parallel",
        ".pushsection .data.rel.ro.meshport_omp_in_parallel, \"aw\"",
        ".globl meshport_omp_in_parallel",
        ".hidden meshport_omp_in_parallel",
        ".balign 8",
        "meshport_omp_in_parallel: .dc.a omp_in_parallel",
        ".popsection",
    );

    unsafe extern "C" {
        safe static meshport_omp_in_parallel: Option<InParallel>;
    }

    /// Whether the calling thread is in an OpenMP region that runs on more than one thread.
    pub(crate) fn is_in_openmp_team() -> bool {
        if let Some(in_parallel) = meshport_omp_in_parallel {
            // SAFETY: OpenMP defines the function, and allows it on any thread.
            return unsafe { in_parallel() } != 0;
        }

        // A plug-in may have brought a runtime along after meshport was loaded.
        openmp_runtimes().iter().any(|runtime| is_in_team_of(runtime))
    }

    fn openmp_runtimes() -> Vec<CString> {
        let mut runtimes = Vec::new();
        for_each_object(&mut |object| {
            let mut parts = object.path.to_bytes().rsplit(|&byte| byte == b'/');
            let name = parts.next().unwrap_or_default();
            if OPENMP_RUNTIMES.iter().any(|runtime| name.starts_with(runtime.as_bytes())) {
                runtimes.push(object.path.to_owned());
            }
        });
        runtimes
    }

    fn is_in_team_of(runtime: &CStr) -> bool {
        let library = open_loaded(runtime);
        if library.is_null() {
            return false;
        }

        // SAFETY: the symbol is null or OpenMP's function, and `library` keeps it loaded meanwhile.
        unsafe {
            let symbol = libc::dlsym(library, c"omp_in_parallel".as_ptr());
            let in_parallel = std::mem::transmute::<*mut c_void, Option<InParallel>>(symbol);
            let is_in_team = in_parallel.is_some_and(|in_parallel| in_parallel() != 0);

            libc::dlclose(library);
            is_in_team
        }
    }

    /// A reference to a library that is loaded already, or null.
    fn open_loaded(path: &CStr) -> *mut c_void {
        type Dlopen = unsafe extern "C" fn(*const c_char, c_int) -> *mut c_void;

        // Naming `dlopen` would give every fully static program a warning from the linker.
        // SAFETY: the symbol is null or has this type.
        let dlopen = unsafe {
            let symbol = libc::dlsym(libc::RTLD_DEFAULT, c"dlopen".as_ptr());
            std::mem::transmute::<*mut c_void, Option<Dlopen>>(symbol)
        };
        let Some(dlopen) = dlopen else { return std::ptr::null_mut() };

        // SAFETY: the path is terminated, and with `RTLD_NOLOAD` no code is loaded or run.
        unsafe { dlopen(path.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) }
    }

    /// At least as many bytes as the thread-local variables that each new thread starts with.
    pub(crate) fn thread_local_bytes() -> usize {
        // What a thread starts with is settled when the program starts, so one count will do.
        static BYTES: AtomicUsize = AtomicUsize::new(0);

        let mut bytes = BYTES.load(Ordering::Relaxed);
        if bytes == 0 {
            for_each_object(&mut |object| bytes += object.thread_local_bytes);
            BYTES.store(bytes, Ordering::Relaxed);
        }
        bytes
    }

    /// Whether meshport is linked into the program itself, where nothing can unload it.
    pub(crate) fn is_part_of_program() -> bool {
        let own_address = (&raw const meshport_omp_in_parallel).addr();

        let mut program = None;
        for_each_object(&mut |object| {
            program.get_or_insert(object.addresses);
        });
        program.is_some_and(|addresses| addresses.contains(&own_address))
    }

    /// The program, or one of its libraries.
    struct Object<'a> {
        path: &'a CStr,
        addresses: Range<usize>,
        thread_local_bytes: usize,
    }

    type Visit<'a> = &'a mut dyn FnMut(Object<'_>);

    /// Visits the program first, and then each library.
    fn for_each_object(mut visit: Visit<'_>) {
        unsafe extern "C" fn step(
            info: *mut libc::dl_phdr_info,
            _: usize,
            visit: *mut c_void,
        ) -> c_int {
            // SAFETY: the loader describes a loaded object, and passes on the pointer given below.
            unsafe { (*visit.cast::<Visit<'_>>())(describe(&*info)) };
            0
        }

        // SAFETY: `visit` outlives the call, and `step` takes it as the type that it is.
        unsafe { libc::dl_iterate_phdr(Some(step), (&raw mut visit).cast()) };
    }

    /// # Safety
    /// `info` comes from the loader, and its object is still loaded.
    unsafe fn describe(info: &libc::dl_phdr_info) -> Object<'_> {
        let mut lowest = usize::MAX;
        let mut end = 0;
        let mut thread_local_bytes = 0;

        for index in 0..usize::from(info.dlpi_phnum) {
            // SAFETY: the table has that many segments.
            let segment = unsafe { &*info.dlpi_phdr.add(index) };
            let start = (info.dlpi_addr as usize).wrapping_add(segment.p_vaddr as usize);
            let size = segment.p_memsz as usize;

            if segment.p_type == libc::PT_LOAD {
                lowest = lowest.min(start);
                end = end.max(start + size);
            } else if segment.p_type == libc::PT_TLS {
                // The variables may be padded to their alignment on either side.
                thread_local_bytes = size + 2 * segment.p_align as usize;
            }
        }

        let mut path = c"";
        if !info.dlpi_name.is_null() {
            // SAFETY: a name is terminated, and lives as long as its object.
            path = unsafe { CStr::from_ptr(info.dlpi_name) };
        }
        Object { path, addresses: lowest..end, thread_local_bytes }
    }
}
