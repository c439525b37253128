//! Meshes that are large in one respect or another. Their cells form a strip: cell `n` has the
//! vertices from `n` on.

use std::path::Path;

use meshport::iga::{Block, Builder, Coefficients, Document, Edge, Piece, Tag};

/// A line for each number from 1 to `count`.
fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|number| line(number) + "\n").collect()
}

/// The numbers from `first` on, as words.
fn run(first: usize, count: usize) -> String {
    (first..first + count).map(|number| format!("{number} ")).collect()
}

fn keyword(name: &str, count: usize, line: impl Fn(usize) -> String) -> String {
    format!("{name}\n{count}\n{}", lines(count, line))
}

fn solution(name: &str, count: usize, fields: &str, width: usize) -> String {
    format!("{name}\n{count}\n{fields}\n{}", lines(count, |_| run(1, width)))
}

fn gmf(dimension: usize, keywords: &[String]) -> String {
    format!("MeshVersionFormatted 2\nDimension {dimension}\n{}End\n", keywords.concat())
}

fn zigzag(count: usize) -> String {
    keyword("Vertices", count, |vertex| format!("{vertex} {} 1", vertex % 2))
}

/// Triangles with their border, corners and fields.
pub fn plane(cells: usize) -> String {
    let keywords = [
        zigzag(cells + 2),
        keyword("Corners", cells, |vertex| vertex.to_string()),
        keyword("Edges", cells, |edge| format!("{edge} {} 2", edge + 2)),
        keyword("Triangles", cells, |cell| run(cell, 3) + "3"),
        solution("SolAtVertices", cells + 2, "1 2", 2),
        solution("SolAtEdges", cells, "1 1", 1),
        solution("SolAtTriangles", cells, "1 1", 1),
    ];
    gmf(2, &keywords)
}

/// Tetrahedra along a helix, the last of which is given as a polyhedron.
pub fn volume(cells: usize) -> String {
    let cells = cells / 3;
    let point = |vertex: usize| {
        let (sine, cosine) = (2.3 * vertex as f64).sin_cos();
        format!("{cosine:.3} {sine:.3} {vertex} 0")
    };
    let corners = [0, 1, 2, 0, 1, 3, 0, 2, 3, 1, 2, 3];
    let keywords = [
        keyword("Vertices", cells + 4, point),
        keyword("Triangles", cells, |face| run(face, 3) + "1"),
        keyword("Tetrahedra", cells, |cell| run(cell, 4) + "1"),
        keyword("InnerPolygonHeaders", 4, |face| format!("{} 0", 3 * face - 2)),
        keyword("InnerPolygonVertices", 12, |entry| (cells + 1 + corners[entry - 1]).to_string()),
        keyword("PolyhedraHeaders", 1, |_| "1 1".to_owned()),
        keyword("PolyhedraFaces", 4, |face| face.to_string()),
    ];
    gmf(3, &keywords)
}

/// Second-order edges in the Bézier basis, with a field on their nodes.
pub fn curved(cells: usize) -> String {
    let keywords = [
        "BezierBasis\n1\n".to_owned(),
        zigzag(cells + 2),
        keyword("EdgesP2", cells, |cell| run(cell, 3) + "1"),
        solution("HOSolAtEdgesP2", cells, "1 1\n2 3", 3),
    ];
    gmf(2, &keywords)
}

/// Edges that take turns in some groups, which have long names.
pub fn groups(cells: usize, groups: usize) -> String {
    let edges = meshport::gmf::Keyword::Edges as i32;
    let keywords = [
        zigzag(cells + 1),
        keyword("Edges", cells, |cell| format!("{}{}", run(cell, 2), 1 + cell % groups)),
        keyword("ReferenceStrings", groups, |group| format!("{edges} {group} {group:_>200}")),
    ];
    gmf(2, &keywords)
}

fn section(name: &str, body: String) -> String {
    format!("${name}\n{body}$End{name}\n")
}

fn data(kind: &str, name: &str, rows: usize, line: impl Fn(usize) -> String) -> String {
    section(kind, format!("1\n\"{name}\"\n1\n0\n3\n0\n1\n{rows}\n{}", lines(rows, line)))
}

/// MSH 4.1 whose node tags fall and have gaps, with a large one of each section.
pub fn sparse_tags(nodes: usize) -> String {
    let tag = |node: usize| 7 * (nodes + 1 - node);
    let cells = nodes - 1;
    let tags = lines(nodes, |node| tag(node).to_string());
    let points = lines(nodes, |node| format!("{node} 0 0"));
    let edges = lines(cells, |cell| format!("{cell} {} {}", tag(cell), tag(cell + 1)));
    let pairs = lines(nodes, |node| format!("{} 7", tag(node)));
    let parameters = lines(nodes, |_| run(1, 4));
    let part = format!("2 1 1 1 1 0 0 0 1 1 1 1 5 {nodes} {}", run(1, nodes));
    [
        section("MeshFormat", "4.1 0 8\n".to_owned()),
        section("Comments", lines(nodes, |_| "a remark".to_owned())),
        section("PartitionedEntities", format!("2\n0\n0 1 0 0\n{part}\n")),
        section("Nodes", format!("1 {nodes} 7 {}\n1 2 0 {nodes}\n{tags}{points}", tag(1))),
        section("Elements", format!("1 {cells} 1 {cells}\n1 2 1 {cells}\n{edges}")),
        section("Periodic", format!("1\n1 2 1\n0\n{nodes}\n{pairs}")),
        section(
            "GhostElements",
            format!("{cells}\n{}", lines(cells, |cell| format!("{cell} 1 1 2"))),
        ),
        section("Parametrizations", format!("1 0\n2\n{nodes}\n{parameters}")),
        data("NodeData", "heat", nodes, |node| format!("{} 1", tag(node))),
        data("ElementNodeData", "flow", cells, |cell| format!("{cell} 2 1 1")),
    ]
    .concat()
}

/// MSH 2.2 whose node tags fall, and whose elements all come again for a second group.
pub fn repeated_elements(nodes: usize) -> String {
    let cells = nodes - 1;
    let points = lines(nodes, |node| format!("{} {node} 0 0 1 1 0.5", nodes + 1 - node));
    let edges = |group: usize| {
        lines(cells, |cell| format!("{} 1 2 {group} 1 {}", group * cells + cell, run(cell, 2)))
    };
    [
        section("MeshFormat", "2.2 0 8\n".to_owned()),
        section("ParametricNodes", format!("{nodes}\n{points}")),
        section("Elements", format!("{}\n{}{}", 2 * cells, edges(1), edges(2))),
        data("ElementData", "load", cells, |cell| format!("{} 1", 2 * cells + cell)),
    ]
    .concat()
}

/// A HybMesh project in Latin-1, with many contours, commands and names, and long unknown parts.
pub fn project(parts: usize) -> Vec<u8> {
    let contour = |number| {
        format!(
            "<CONTOUR2D name='{number}'><N_VERTICES>2</N_VERTICES><N_EDGES>1</N_EDGES>\
             <VERTICES><COORDS type='double'>0 0 1 1</COORDS></VERTICES>\
             <EDGES><VERT_CONNECT type='int'>0 1</VERT_CONNECT></EDGES></CONTOUR2D>"
        )
    };
    let contours = lines(parts / 2, contour);
    let commands = lines(parts, |number| format!("<COM name='{number}'><LINE>x</LINE></COM>"));
    let names = lines(parts, |number| format!("<BTYPE index='{number}'><NAME>x</NAME></BTYPE>"));
    let prose = "some words\r\n".repeat(4 * parts);
    let xml = format!(
        "<HybMeshData><NOTE>~{prose}</NOTE><!--{prose}--><LIST type='int'>{prose}</LIST>\
         <DATA type='char'><START>0</START></DATA>\
         <FLOW><COMMANDS>{commands}</COMMANDS><STATE>{contours}{names}</STATE></FLOW>\
         </HybMeshData>{prose}"
    );
    xml.bytes().map(|byte| if byte == b'~' { 0xe9 } else { byte }).collect()
}

/// A strip of bilinear elements, with its T-spline and many other blocks.
pub fn spline(path: &Path, elements: usize) {
    let points = (0..2 * elements + 2).map(|at| [(at / 2) as f64, (at % 2) as f64, 0.0, 1.0]);
    let mut builder = Builder::new("tspline-g0", points.collect());
    let ends: [&[f64]; 2] = [&[1.0, 0.0], &[0.0, 1.0]];
    for element in 0..elements {
        for corner in 0..4 {
            let coefficients = Coefficients::Product(ends[corner / 2], ends[corner % 2]);
            builder.add_piece(Piece { point: 2 * element + corner, coefficients }).unwrap();
        }
        builder.end_element([&[Edge::OPEN]; 4]).unwrap();
    }

    let mut document = Document::default();
    document.add_surface(builder.finish().unwrap());
    document.add_tsm("a T-spline\n".repeat(16 * elements).as_bytes(), false);
    for id in 0..16 * elements as u64 {
        let block = Block { tag: Tag::new(b"NOTE").unwrap(), id, bytes: Vec::new() };
        document.add_block(block).unwrap();
    }
    document.write(path).unwrap();
}

/// A GMF text file with so many comments, and words of `ByteFlow`.
pub fn notes(rows: usize) -> String {
    let comments = "a note\n".repeat(rows);
    let words = "7\n".repeat(rows);

    format!(
        "MeshVersionFormatted 2\nDimension 3\nComments {rows}\n{comments}\
         ByteFlow {rows}\n{}\n{words}End\n",
        4 * rows
    )
}
