//! A small file of each format, version and encoding, made from those in `tests/samples`.

use std::fs;
use std::path::{Path, PathBuf};

use meshport::iga::{Builder, Coefficients, Document, Edge, Piece};
use meshport::mesh::{Options, convert};
use meshport::{Encoding, Result, stl};

/// The source, the target, its version, and whether it is binary where its name leaves that open.
const CONVERSIONS: [(&str, &str, Option<&str>, bool); 14] = [
    ("flat.mesh", "flat-1.meshb", Some("1"), false),
    ("rich.mesh", "rich-2.meshb", Some("2"), false),
    ("flat.mesh", "flat-3.meshb", Some("3"), false),
    ("rich.mesh", "rich-4.meshb", Some("4"), false),
    ("flat.mesh", "packed.mesh.gz", None, false),
    ("rich-2.2.msh", "binary-2.2.msh", None, true),
    ("rich-4.1.msh", "binary-4.1.msh", None, true),
    ("project.hmp", "binary.hmp", None, true),
    ("rich-2.2.msh", "volume.hmg", None, false),
    ("plain-1.msh", "contour.hmc", None, false),
    ("rich.mesh", "paged.sth", None, false),
    ("flat.mesh", "paged.smsh", None, false),
    ("flat.mesh", "raw.vtu", None, true),
    ("flat.mesh", "zlib.vtu", None, true),
];

/// Fills a folder with the samples, and returns their paths. `root` is the repository.
pub fn make(root: &Path, folder: &Path) -> Vec<PathBuf> {
    for entry in fs::read_dir(root.join("tests/samples")).unwrap().map(|entry| entry.unwrap()) {
        fs::copy(entry.path(), folder.join(entry.file_name())).unwrap();
    }
    for (source, target, version, is_binary) in CONVERSIONS {
        let mut options = Options::default();
        options.allow_loss = true;
        options.version = version.map(str::to_owned);
        options.encoding = is_binary.then_some(Encoding::Binary);
        options.compress = target == "zlib.vtu";
        convert(folder.join(source), folder.join(target), &options, &|_| {}).unwrap();
    }
    ["paged.sth", "paged.smsh"].iter().for_each(|name| shrink_pages(&folder.join(name)).unwrap());
    spline(&folder.join("spline.iga")).unwrap();
    tetrahedron(&folder.join("text.stl"), Encoding::Text).unwrap();
    tetrahedron(&folder.join("binary.stl"), Encoding::Binary).unwrap();
    let entries = fs::read_dir(folder).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// With the usual page size, nearly every byte would be padding.
fn shrink_pages(path: &Path) -> Result<()> {
    use meshport::sth::{Part, Reader, Writer};
    use meshport::{Columns, ColumnsMut};
    let reader = Reader::open(path)?;
    let mut header = *reader.header();
    header.page_size = 32;
    let mut writer = Writer::create(path, header)?;
    for part in [Part::Vertices, Part::Cells] {
        let width = header.width(part);
        let mut values = vec![0.0; header.rows(part) as usize * width];
        reader.read(part, 0, ColumnsMut::new().with(&mut values, width))?;
        writer.append(part, Columns::new().with(&values, width))?;
    }
    writer.finish()
}

/// Two neighbours, one with both kinds of piece and a T-junction.
fn spline(path: &Path) -> Result<()> {
    let points = (0..6).map(|at| [(at / 2).into(), (at % 2).into(), 0.5, 1.0]).collect();
    let mut builder = Builder::new("tspline-g0", points);
    let ends: [&[f64]; 2] = [&[1.0, 0.0], &[0.0, 1.0]];
    for element in 0..2 {
        for corner in 0..4 {
            let coefficients = match (element, corner) {
                (0, 0) => Coefficients::Explicit(2, &[1.0, 0.0, 0.0, 0.0]),
                _ => Coefficients::Product(ends[corner / 2], ends[corner % 2]),
            };
            builder.add_piece(Piece { point: 2 * element + corner, coefficients })?;
        }
        let across = [Edge { neighbour: Some(1 - element), interval: 0.5 }; 2];
        let mut sides: [&[Edge]; 4] = [&[Edge::OPEN]; 4];
        sides[1 + 2 * element] = &across[element..];
        builder.end_element(sides)?;
    }
    let mut document = Document::default();
    document.add_surface(builder.finish()?);
    document.add_tsm(b"#TS0200 a T-spline", true);
    document.write(path)
}

/// Four triangles, which as text make two solids.
fn tetrahedron(path: &Path, encoding: Encoding) -> Result<()> {
    let [a, b, c, d] = [[0., 0., 0.], [1.5, 0., 0.], [0., 2e20, 0.], [0., 0., 0.25]];

    let mut writer = stl::Writer::create(path, encoding)?;
    writer.begin_solid("base")?;
    writer.append(&[[a, c, b]])?;
    writer.begin_solid("three sides")?;
    writer.append(&[[a, b, d], [b, c, d], [c, a, d]])?;
    writer.finish()
}
