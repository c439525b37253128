//! Files that are ordinary, damaged or ambiguous, and round trips through the writer.

use std::fs;
use std::ops::Range;

use super::layout::Corners;
use super::{Surface, Writer, looks_like_stl, stored_name};
use crate::io::{Output, Source};
use crate::{Encoding, ErrorKind, Place, Result};

const POINTS: [[f64; 3]; 4] = [[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.5]];
const SQUARE: [Corners; 2] = [[POINTS[0], POINTS[1], POINTS[2]], [POINTS[0], POINTS[2], POINTS[3]]];
const ENCODINGS: [Encoding; 2] = [Encoding::Text, Encoding::Binary];

fn source(bytes: impl AsRef<[u8]>) -> Source {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    Source::open(file.path()).unwrap()
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Surface> {
    Surface::from_source(source(bytes))
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, place: Place, cause: &str) {
    let error = read(bytes).unwrap_err();
    assert!(error.path().is_some() && error.to_string().contains(cause), "{error}");
    assert_eq!(error.place(), Some(place), "{error}");
}

fn facets(triangles: &[Corners]) -> String {
    let facet = |corners: &Corners| {
        let lines = corners.map(|[x, y, z]| format!("vertex {x} {y} {z}\n")).concat();
        format!("facet normal 0 0 1\nouter loop\n{lines}endloop\nendfacet\n")
    };
    triangles.iter().map(facet).collect()
}

fn text(triangles: &[Corners]) -> String {
    format!("solid a\n{}endsolid a\n", facets(triangles))
}

fn binary(title: &str, triangles: &[Corners]) -> Vec<u8> {
    let mut bytes = title.as_bytes().to_vec();
    bytes.resize(80, 0);
    bytes.extend((triangles.len() as u32).to_le_bytes());

    for corners in triangles {
        bytes.extend([0; 12]);
        bytes.extend(corners.as_flattened().iter().flat_map(|&value| (value as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

fn written(encoding: Encoding, write: impl FnOnce(&mut Writer) -> Result<()>) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("written.stl");

    let mut writer = Writer::create(&path, encoding).unwrap();
    write(&mut writer).unwrap();
    writer.finish().unwrap();
    fs::read(path).unwrap()
}

fn corners(surface: &Surface) -> Vec<Corners> {
    let point = |vertex: u32| surface.vertices()[vertex as usize];
    surface.triangles().iter().map(|triangle| triangle.map(point)).collect()
}

fn solids(surface: &Surface) -> Vec<(&str, Range<usize>)> {
    surface.solids().iter().map(|solid| (solid.name.as_str(), solid.triangles.clone())).collect()
}

/// Triangles of which each shares an edge with the one before.
fn strip(count: usize) -> Vec<Corners> {
    let point = |index: usize| [(index / 2) as f64, (index % 2) as f64, 0.25];
    (0..count).map(|first| [point(first), point(first + 1), point(first + 2)]).collect()
}

#[test]
fn ordinary_text_gives_the_same_surface() {
    let clean = text(&SQUARE);
    let utf16 = |unit: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
        format!("{mark}{clean}").encode_utf16().flat_map(unit).collect()
    };
    let spellings = [
        clean.clone(),
        clean.to_uppercase(),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace('\n', " \n\n\t").replace(' ', "\t "),
        clean.replace("\nendsolid a\n", ""),
        clean.replace("endsolid a\n", "endsolid other\x1a\0\0"),
        clean.replace("solid a\n", "solid a\0\n"),
        clean.replace("\nvertex", " vertex"),
        clean.replace("0.5", "+5.0D-01"),
        clean.replace("normal 0 0 1", "normal -1.#IND 1.#QNAN nan"),
        clean.replace("normal 0 0 1", "normal"),
        clean.replace(" normal 0 0 1", ""),
        format!("\u{feff}\n  {clean}"),
    ];
    let wide = [utf16(u16::to_le_bytes, "\u{feff}"), utf16(u16::to_be_bytes, "")];

    for bytes in spellings.map(String::into_bytes).into_iter().chain(wide) {
        let surface = read(&bytes).unwrap();
        assert!(looks_like_stl(&source(&bytes)).unwrap());
        assert_eq!(surface.encoding(), Encoding::Text);
        assert_eq!(surface.vertices(), POINTS);
        assert_eq!(surface.triangles(), [[0, 1, 2], [0, 2, 3]]);
        assert!(surface.solids()[0].name.eq_ignore_ascii_case("a"));
        assert!(surface.title().is_empty() && !surface.has_attributes());
    }
}

#[test]
fn solids_may_be_empty_unnamed_or_unended() {
    let facet = facets(&SQUARE[..1]);
    let text = format!("solid  left wing \n{facet}solid\nendsolid\nsolid facet ?\n{facet}{facet}");
    let latin1: Vec<u8> = text.bytes().map(|byte| if byte == b'?' { 0xe9 } else { byte }).collect();

    let surface = read(latin1).unwrap();
    assert_eq!(solids(&surface), [("left wing", 0..1), ("", 1..1), ("facet é", 1..3)]);
    assert_eq!(surface.vertices().len(), 3);
}

#[test]
fn damaged_text_is_refused_at_its_line() {
    let clean = text(&SQUARE);
    let changed = |from, to| clean.replacen(from, to, 1);
    let line = Place::Line;

    assert_refused(changed("vertex 1 0 0\n", ""), line(6), "this one has 2");
    assert_refused(changed("endloop", "vertex 2 2 2\nendloop"), line(7), "this one has more");
    assert_refused(changed("1 0 0", "1 0"), line(6), "expected a real, found \"vertex\"");
    assert_refused(changed("1 0 0", "1 0 0 0"), line(5), "expected \"vertex\", found \"0\"");
    assert_refused(changed("0.5", "0,5"), line(13), "decimal point");
    assert_refused(changed("0.5", "1e999"), line(13), "does not fit");
    assert_refused(changed("endfacet\n", ""), line(8), "expected \"endfacet\"");
    assert_refused(changed("facet", "face"), line(2), "found \"face\"");
    assert_refused(changed("solid a\n", ""), line(1), "expected \"solid\"");
    assert_refused(clean.replace('\n', " "), line(1), "on the line of a solid's name");
    assert_refused(clean.clone() + &facets(&SQUARE), line(17), "outside any solid");
    assert_refused("solid a", line(1), "before its first facet");
    assert_refused(format!("solid {}", "a".repeat(2 << 20)), line(1), "longer than");
}

#[test]
fn a_cut_inside_a_facet_is_refused() {
    let clean = text(&SQUARE);
    let last_facet = clean.rfind("facet normal").unwrap() + 5..clean.rfind("\nendsolid").unwrap();
    for length in last_facet {
        let error = read(&clean[..length]).unwrap_err();
        assert!(error.to_string().contains("cut short inside a facet"), "{error}");
    }

    for title in ["", "part", "solid part", "solid part\n", &format!("{:80}", "solid")] {
        let whole = binary(title, &SQUARE);
        for length in 0..whole.len() {
            assert!(read(&whole[..length]).is_err(), "{title:?} at {length}");
        }
        assert_refused(&whole[..183], Place::Byte(183), "count is 2 triangles, but it holds 1");
    }
}

#[test]
fn a_binary_file_may_begin_with_solid_and_have_trailing_bytes() {
    let tails: [&[u8]; 5] = [b"", b"\n", b"\x01\x80\x03", &[0; 1000], &b"endsolid \n".repeat(10)];
    for title in ["", "solid", " solid part\n", "(c) SOLID"] {
        for tail in tails {
            let bytes = [&binary(title, &SQUARE), tail].concat();
            assert_eq!(looks_like_stl(&source(&bytes)).unwrap(), tail.is_empty());

            let surface = read(bytes).unwrap();
            assert_eq!((surface.encoding(), surface.title()), (Encoding::Binary, title.trim()));
            assert_eq!(corners(&surface), SQUARE);
            assert_eq!(solids(&surface), [("", 0..2)]);
        }
    }
}

#[test]
fn triangles_past_the_count_are_never_dropped() {
    let joined = [binary("a", &SQUARE[..1]), binary("b", &[]), binary("c", &SQUARE[1..])].concat();
    assert_eq!(corners(&read(&joined).unwrap()), SQUARE);
    assert_refused(&joined[..351], Place::Byte(351), "cut short");

    let mut bytes = binary("", &SQUARE);
    bytes[80] = 1;
    assert_refused(&bytes, Place::Byte(134), "50 more bytes follow");
    bytes[80] = 0;
    assert_refused(&bytes[..170], Place::Byte(84), "86 more bytes follow");
}

#[test]
fn other_formats_are_not_taken_for_stl() {
    for start in ["\x01\0\0\0\x02", "\0\0\0\x01", "$MeshFormat\n", "#TSS0001", "\0\x10"] {
        assert!(!looks_like_stl(&source(binary(start, &SQUARE))).unwrap(), "{start:?}");
    }
    for text in ["", "solid", "solid state\nphysics", "solidity\nfacet", "# solid\nfacet"] {
        assert!(!looks_like_stl(&source(text)).unwrap(), "{text:?}");
    }

    let error = read("version https://git-lfs").unwrap_err();
    assert!(error.kind() == ErrorKind::Unsupported && error.to_string().contains("Git LFS"));
}

#[test]
fn colours_are_noticed_and_a_copy_keeps_them() {
    let mut coloured = binary("", &SQUARE);
    assert!(!read(&coloured).unwrap().has_attributes());
    coloured[133] = 0x80;
    let with_line = text(&SQUARE).replacen('\n', "\ncolor 1 0 0\n", 1).into_bytes();

    for bytes in [coloured, with_line] {
        let surface = read(&bytes).unwrap();
        assert!(surface.has_attributes());

        let file = tempfile::NamedTempFile::new().unwrap();
        let mut output = Output::create(file.path()).unwrap();
        surface.copy_to(&mut output).unwrap();
        output.commit().unwrap();
        assert_eq!(fs::read(&file).unwrap(), bytes);
    }
}

#[test]
fn only_equal_corners_merge() {
    let near = [1f64.next_up(), 0., 0.];
    let triangles = [[[-0., 0., -0.], POINTS[0], POINTS[1]], [near, POINTS[1], POINTS[0]]];
    let surface = read(text(&triangles)).unwrap();
    assert_eq!(surface.triangles(), [[0, 0, 1], [2, 1, 0]]);
    assert!(surface.check().is_empty());

    let triangles = [SQUARE[0], [[f64::NAN; 3]; 3], [[f64::NAN; 3]; 3]];
    for bytes in [text(&triangles).into_bytes(), binary("", &triangles)] {
        let surface = read(bytes).unwrap();
        assert_eq!(surface.triangles(), [[0, 1, 2], [3; 3], [3; 3]]);
        assert!(surface.check()[0].to_string().contains("facet 2 of 3"));
    }
}

#[test]
fn a_file_of_many_jobs_comes_back_in_order() {
    let triangles = strip(15_000);
    for encoding in ENCODINGS {
        let bytes = written(encoding, |writer| {
            writer.append(&triangles[..1])?;
            writer.begin_solid("facet normal")?;
            writer.append(&triangles[1..9000])?;
            writer.begin_solid("last")?;
            writer.append(&triangles[9000..])
        });
        assert_eq!(bytes.starts_with(b"solid"), encoding == Encoding::Text);

        let surface = read(bytes).unwrap();
        assert_eq!(corners(&surface), triangles);
        assert_eq!(surface.vertices().len(), 15_002);
        if encoding == Encoding::Text {
            let expected = [("", 0..1), ("facet normal", 1..9000), ("last", 9000..15_000)];
            assert_eq!(solids(&surface), expected);
        }
    }
}

#[test]
fn a_fault_at_the_end_of_a_piece_is_named_as_any_other() {
    let clean = text(&strip(4000));
    let near_border = clean.match_indices("endfacet").filter(|(at, _)| at.abs_diff(1 << 18) < 200);

    assert!(near_border.clone().count() >= 3);

    for (at, _) in near_border {
        let mut damaged = clean.clone();
        damaged.replace_range(at..at + 8, "        ");
        let line = Place::Line(clean[..at].lines().count() as u64 + 2);
        assert_refused(damaged, line, "expected \"endfacet\", found \"facet\"");
    }
}

#[test]
fn a_file_without_triangles_comes_back() {
    for encoding in ENCODINGS {
        let surface = read(written(encoding, |writer| writer.append(&[]))).unwrap();
        assert_eq!(surface.encoding(), encoding);
        assert_eq!(solids(&surface), [("", 0..0)]);
    }
}

#[test]
fn text_keeps_every_digit_and_binary_rounds() {
    let longest = -1.234_567_890_123_456_7e-300;
    let triangles = [[[0.1, 1. / 3., 5e-324], [longest; 3], [f64::MAX, longest, longest]]];
    let bytes = written(Encoding::Text, |writer| writer.append(&triangles));
    assert_eq!(corners(&read(bytes).unwrap()), triangles);

    let bytes = written(Encoding::Binary, |writer| writer.append(&[[[0.1; 3]; 3]]));
    assert_eq!(read(bytes).unwrap().vertices(), [[f64::from(0.1f32); 3]]);
}

#[test]
fn an_overflow_leaves_the_previous_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "previous").unwrap();

    let mut writer = Writer::create(&file, Encoding::Binary).unwrap();
    writer.append(&SQUARE).unwrap();
    let error = writer.append(&[SQUARE[0], [[1e39; 3]; 3]]).unwrap_err();
    assert!(error.kind() == ErrorKind::Overflow && error.to_string().contains("facet 4: 1e39"));

    assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::Overflow);
    assert_eq!(fs::read(&file).unwrap(), b"previous");
}

#[test]
fn normals_are_of_unit_length_or_zero() {
    let first_normal = |corners: Corners| {
        let bytes = written(Encoding::Text, |writer| writer.append(&[corners]));
        String::from_utf8(bytes).unwrap().lines().nth(1).unwrap().to_owned()
    };
    for size in [1e-200, 1., 1e200] {
        let corners = [[0.; 3], [size, 0., 0.], [0., 4. * size, 3. * size]];
        assert_eq!(first_normal(corners), "facet normal 0 -0.6 0.8");
    }
    for odd in [POINTS[0], [f64::NAN; 3], [f64::INFINITY; 3]] {
        assert_eq!(first_normal([POINTS[0], POINTS[1], odd]), "facet normal 0 0 0");
    }

    let bytes = written(Encoding::Binary, |writer| writer.append(&SQUARE));
    assert_eq!(bytes[84..96], [0f32, 0., 1.].map(f32::to_le_bytes).concat());
}

#[test]
fn a_name_cannot_change_the_structure() {
    let long = format!("a{}", "é".repeat(200));
    let names = [
        ("left  wing", "left  wing"),
        (" \ta\r\nendsolid\0b\n", "a  endsolid b"),
        ("ENDLOOP\nendfacet", "ENDLOOP_endfacet"),
        ("\n", ""),
        (&long, &long[..239]),
    ];

    for (name, stored) in names {
        assert_eq!(stored_name(name), stored);
        let bytes = written(Encoding::Text, |writer| {
            writer.begin_solid(name)?;
            writer.append(&SQUARE)
        });
        assert_eq!(solids(&read(bytes).unwrap()), [(stored, 0..2)]);
    }
}
