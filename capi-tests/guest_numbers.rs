//! As `guest_numbers.c`, through the Rust interface. It is linked with `float_mode.h`.
//! Usage: guest_numbers MODE

use std::ffi::{CString, c_char};

use meshport::gmf::{Keyword, Reader, Version, Writer};
use meshport::mesh::{File, Options, convert};
use meshport::{Columns, ColumnsMut, Result};

unsafe extern "C" {
    fn set_mode(name: *const c_char);
}

const ROWS: usize = 70_000;
const AWKWARD: [f64; 7] = [1e-310, -0.3, 0.3, 1e-40, 0.1, -0.0, 5e22];

fn write(path: &str, version: Version, points: &[f64]) -> Result<()> {
    let references = vec![0i32; points.len() / 3];
    let mut writer = Writer::create(path, version, 3)?;
    writer.write(Keyword::Vertices, Columns::new().with(points, 3).with(&references, 1))?;
    writer.finish()
}

fn keep_what_is_read(mesh: &Reader, name: &str) -> Result<()> {
    let mut wide = vec![0f64; 3 * ROWS];
    let mut narrow = vec![0f32; 3 * ROWS];
    mesh.read(Keyword::Vertices, 0, ColumnsMut::new().with(&mut wide, 3).skip(1))?;
    mesh.read(Keyword::Vertices, 0, ColumnsMut::new().with(&mut narrow, 3).skip(1))?;

    let mut bytes: Vec<u8> = wide.iter().flat_map(|value| value.to_ne_bytes()).collect();
    bytes.extend(narrow.iter().flat_map(|value| value.to_ne_bytes()));
    std::fs::write(format!("{name}.read"), bytes).unwrap();
    Ok(())
}

fn main() -> Result<()> {
    let points: Vec<f64> = AWKWARD.into_iter().cycle().take(3 * ROWS).collect();
    let text = format!("MeshVersionFormatted 2 Dimension 3 Vertices {ROWS}\n");
    std::fs::write("short.mesh", text + &"-0.3 0.3 1e-310 0\n".repeat(ROWS)).unwrap();

    write("source.meshb", Version::V2, &points)?;
    let options = Options::default();
    convert("source.meshb", "a.msh", &options, &|_| {})?;

    let mode = CString::new(std::env::args().nth(1).unwrap()).unwrap();
    // SAFETY: the name is terminated, and this program does no arithmetic of its own.
    unsafe { set_mode(mode.as_ptr()) };
    meshport::set_threads(4);

    write("a.mesh", Version::V2, &points)?;
    write("short.meshb", Version::V1, &points)?;
    for path in ["a.mesh", "short.mesh", "short.meshb", "a.msh"] {
        let (mesh, _) = File::open(path)?.into_mesh(&options)?;
        keep_what_is_read(&mesh, path)?;
    }
    Ok(())
}
