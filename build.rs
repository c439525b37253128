//! Compiles the C shim for the variadic calls, which Rust cannot define.

fn main() {
    let shim = "src/capi/gmf/variadic.c";
    println!("cargo::rerun-if-changed={shim}");
    cc::Build::new()
        .file(shim)
        .std("c99")
        .flag_if_supported("-fvisibility=hidden")
        .warnings_into_errors(std::env::var("PROFILE").is_ok_and(|profile| profile == "debug"))
        .compile("meshport_variadic");
}
