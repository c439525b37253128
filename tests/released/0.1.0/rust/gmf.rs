//! The public items of `meshport::gmf`.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use meshport::gmf::{
    Field, Header, HighOrder, Keyword, Reader, Role, Section, StringRow, Table, Version, Writer,
};
use meshport::{Columns, ColumnsMut, Encoding, Error, Number, Result, Shape};

fn field() {
    implements!(Field: Clone, Copy, Debug, Eq, PartialEq);
    implements!(Field: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    variant!(Field::Scalar = 1);
    variant!(Field::Vector = 2);
    variant!(Field::SymmetricMatrix = 3);
    variant!(Field::Matrix = 4);

    let _: fn(Field, usize) -> usize = Field::width;
}

fn header() {
    implements!(Header: Clone, Debug, Eq, PartialEq);
    implements!(Header: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Header, keyword: Keyword);
    field!(Header, rows: u64);
    field!(Header, fields: Vec<Field>);
    field!(Header, high_order: HighOrder);

    let _: fn(Keyword, u64) -> Header = Header::new;
    let _: fn(Header, &[Field]) -> Header = Header::with_fields;
    let _: fn(Header, HighOrder) -> Header = Header::with_high_order;
}

fn high_order() {
    implements!(HighOrder: Clone, Copy, Debug, Default, Eq, PartialEq);
    implements!(HighOrder: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(HighOrder, degree: u32);
    field!(HighOrder, nodes: u32);
    literal!(HighOrder);
}

fn keyword() {
    implements!(Keyword: Clone, Copy, Debug, Display, Eq, Hash, Ord, PartialEq, PartialOrd);
    implements!(Keyword: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    variant!(Keyword::Reserved1 = 0);
    variant!(Keyword::VersionFormatted = 1);
    variant!(Keyword::Reserved2 = 2);
    variant!(Keyword::Dimension = 3);
    variant!(Keyword::Vertices = 4);
    variant!(Keyword::Edges = 5);
    variant!(Keyword::Triangles = 6);
    variant!(Keyword::Quadrilaterals = 7);
    variant!(Keyword::Tetrahedra = 8);
    variant!(Keyword::Prisms = 9);
    variant!(Keyword::Hexahedra = 10);
    variant!(Keyword::Reserved3 = 11);
    variant!(Keyword::Reserved4 = 12);
    variant!(Keyword::Corners = 13);
    variant!(Keyword::Ridges = 14);
    variant!(Keyword::RequiredVertices = 15);
    variant!(Keyword::RequiredEdges = 16);
    variant!(Keyword::RequiredTriangles = 17);
    variant!(Keyword::RequiredQuadrilaterals = 18);
    variant!(Keyword::TangentAtEdgeVertices = 19);
    variant!(Keyword::NormalAtVertices = 20);
    variant!(Keyword::NormalAtTriangleVertices = 21);
    variant!(Keyword::NormalAtQuadrilateralVertices = 22);
    variant!(Keyword::AngleOfCornerBound = 23);
    variant!(Keyword::TrianglesP2 = 24);
    variant!(Keyword::EdgesP2 = 25);
    variant!(Keyword::SolAtPyramids = 26);
    variant!(Keyword::QuadrilateralsQ2 = 27);
    variant!(Keyword::ISolAtPyramids = 28);
    variant!(Keyword::SubDomainFromGeom = 29);
    variant!(Keyword::TetrahedraP2 = 30);
    variant!(Keyword::Fault_NearTri = 31);
    variant!(Keyword::Fault_Inter = 32);
    variant!(Keyword::HexahedraQ2 = 33);
    variant!(Keyword::ExtraVerticesAtEdges = 34);
    variant!(Keyword::ExtraVerticesAtTriangles = 35);
    variant!(Keyword::ExtraVerticesAtQuadrilaterals = 36);
    variant!(Keyword::ExtraVerticesAtTetrahedra = 37);
    variant!(Keyword::ExtraVerticesAtPrisms = 38);
    variant!(Keyword::ExtraVerticesAtHexahedra = 39);
    variant!(Keyword::VerticesOnGeometricVertices = 40);
    variant!(Keyword::VerticesOnGeometricEdges = 41);
    variant!(Keyword::VerticesOnGeometricTriangles = 42);
    variant!(Keyword::VerticesOnGeometricQuadrilaterals = 43);
    variant!(Keyword::EdgesOnGeometricEdges = 44);
    variant!(Keyword::Fault_FreeEdge = 45);
    variant!(Keyword::Polyhedra = 46);
    variant!(Keyword::Polygons = 47);
    variant!(Keyword::Fault_Overlap = 48);
    variant!(Keyword::Pyramids = 49);
    variant!(Keyword::BoundingBox = 50);
    variant!(Keyword::Reserved5 = 51);
    variant!(Keyword::PrivateTable = 52);
    variant!(Keyword::Fault_BadShape = 53);
    variant!(Keyword::End = 54);
    variant!(Keyword::TrianglesOnGeometricTriangles = 55);
    variant!(Keyword::TrianglesOnGeometricQuadrilaterals = 56);
    variant!(Keyword::QuadrilateralsOnGeometricTriangles = 57);
    variant!(Keyword::QuadrilateralsOnGeometricQuadrilaterals = 58);
    variant!(Keyword::Tangents = 59);
    variant!(Keyword::Normals = 60);
    variant!(Keyword::TangentAtVertices = 61);
    variant!(Keyword::SolAtVertices = 62);
    variant!(Keyword::SolAtEdges = 63);
    variant!(Keyword::SolAtTriangles = 64);
    variant!(Keyword::SolAtQuadrilaterals = 65);
    variant!(Keyword::SolAtTetrahedra = 66);
    variant!(Keyword::SolAtPrisms = 67);
    variant!(Keyword::SolAtHexahedra = 68);
    variant!(Keyword::DSolAtVertices = 69);
    variant!(Keyword::ISolAtVertices = 70);
    variant!(Keyword::ISolAtEdges = 71);
    variant!(Keyword::ISolAtTriangles = 72);
    variant!(Keyword::ISolAtQuadrilaterals = 73);
    variant!(Keyword::ISolAtTetrahedra = 74);
    variant!(Keyword::ISolAtPrisms = 75);
    variant!(Keyword::ISolAtHexahedra = 76);
    variant!(Keyword::Iterations = 77);
    variant!(Keyword::Time = 78);
    variant!(Keyword::Fault_SmallTri = 79);
    variant!(Keyword::CoarseHexahedra = 80);
    variant!(Keyword::Comments = 81);
    variant!(Keyword::PeriodicVertices = 82);
    variant!(Keyword::PeriodicEdges = 83);
    variant!(Keyword::PeriodicTriangles = 84);
    variant!(Keyword::PeriodicQuadrilaterals = 85);
    variant!(Keyword::PrismsP2 = 86);
    variant!(Keyword::PyramidsP2 = 87);
    variant!(Keyword::QuadrilateralsQ3 = 88);
    variant!(Keyword::QuadrilateralsQ4 = 89);
    variant!(Keyword::TrianglesP3 = 90);
    variant!(Keyword::TrianglesP4 = 91);
    variant!(Keyword::EdgesP3 = 92);
    variant!(Keyword::EdgesP4 = 93);
    variant!(Keyword::IRefGroups = 94);
    variant!(Keyword::DRefGroups = 95);
    variant!(Keyword::TetrahedraP3 = 96);
    variant!(Keyword::TetrahedraP4 = 97);
    variant!(Keyword::HexahedraQ3 = 98);
    variant!(Keyword::HexahedraQ4 = 99);
    variant!(Keyword::PyramidsP3 = 100);
    variant!(Keyword::PyramidsP4 = 101);
    variant!(Keyword::PrismsP3 = 102);
    variant!(Keyword::PrismsP4 = 103);
    variant!(Keyword::HOSolAtEdgesP1 = 104);
    variant!(Keyword::HOSolAtEdgesP2 = 105);
    variant!(Keyword::HOSolAtEdgesP3 = 106);
    variant!(Keyword::HOSolAtTrianglesP1 = 107);
    variant!(Keyword::HOSolAtTrianglesP2 = 108);
    variant!(Keyword::HOSolAtTrianglesP3 = 109);
    variant!(Keyword::HOSolAtQuadrilateralsQ1 = 110);
    variant!(Keyword::HOSolAtQuadrilateralsQ2 = 111);
    variant!(Keyword::HOSolAtQuadrilateralsQ3 = 112);
    variant!(Keyword::HOSolAtTetrahedraP1 = 113);
    variant!(Keyword::HOSolAtTetrahedraP2 = 114);
    variant!(Keyword::HOSolAtTetrahedraP3 = 115);
    variant!(Keyword::HOSolAtPyramidsP1 = 116);
    variant!(Keyword::HOSolAtPyramidsP2 = 117);
    variant!(Keyword::HOSolAtPyramidsP3 = 118);
    variant!(Keyword::HOSolAtPrismsP1 = 119);
    variant!(Keyword::HOSolAtPrismsP2 = 120);
    variant!(Keyword::HOSolAtPrismsP3 = 121);
    variant!(Keyword::HOSolAtHexahedraQ1 = 122);
    variant!(Keyword::HOSolAtHexahedraQ2 = 123);
    variant!(Keyword::HOSolAtHexahedraQ3 = 124);
    variant!(Keyword::BezierBasis = 125);
    variant!(Keyword::ByteFlow = 126);
    variant!(Keyword::EdgesP2Ordering = 127);
    variant!(Keyword::EdgesP3Ordering = 128);
    variant!(Keyword::TrianglesP2Ordering = 129);
    variant!(Keyword::TrianglesP3Ordering = 130);
    variant!(Keyword::QuadrilateralsQ2Ordering = 131);
    variant!(Keyword::QuadrilateralsQ3Ordering = 132);
    variant!(Keyword::TetrahedraP2Ordering = 133);
    variant!(Keyword::TetrahedraP3Ordering = 134);
    variant!(Keyword::PyramidsP2Ordering = 135);
    variant!(Keyword::PyramidsP3Ordering = 136);
    variant!(Keyword::PrismsP2Ordering = 137);
    variant!(Keyword::PrismsP3Ordering = 138);
    variant!(Keyword::HexahedraQ2Ordering = 139);
    variant!(Keyword::HexahedraQ3Ordering = 140);
    variant!(Keyword::EdgesP1Ordering = 141);
    variant!(Keyword::EdgesP4Ordering = 142);
    variant!(Keyword::TrianglesP1Ordering = 143);
    variant!(Keyword::TrianglesP4Ordering = 144);
    variant!(Keyword::QuadrilateralsQ1Ordering = 145);
    variant!(Keyword::QuadrilateralsQ4Ordering = 146);
    variant!(Keyword::TetrahedraP1Ordering = 147);
    variant!(Keyword::TetrahedraP4Ordering = 148);
    variant!(Keyword::PyramidsP1Ordering = 149);
    variant!(Keyword::PyramidsP4Ordering = 150);
    variant!(Keyword::PrismsP1Ordering = 151);
    variant!(Keyword::PrismsP4Ordering = 152);
    variant!(Keyword::HexahedraQ1Ordering = 153);
    variant!(Keyword::HexahedraQ4Ordering = 154);
    variant!(Keyword::FloatingPointPrecision = 155);
    variant!(Keyword::HOSolAtEdgesP4 = 156);
    variant!(Keyword::HOSolAtTrianglesP4 = 157);
    variant!(Keyword::HOSolAtQuadrilateralsQ4 = 158);
    variant!(Keyword::HOSolAtTetrahedraP4 = 159);
    variant!(Keyword::HOSolAtPyramidsP4 = 160);
    variant!(Keyword::HOSolAtPrismsP4 = 161);
    variant!(Keyword::HOSolAtHexahedraQ4 = 162);
    variant!(Keyword::HOSolAtEdgesP1NodesPositions = 163);
    variant!(Keyword::HOSolAtEdgesP2NodesPositions = 164);
    variant!(Keyword::HOSolAtEdgesP3NodesPositions = 165);
    variant!(Keyword::HOSolAtEdgesP4NodesPositions = 166);
    variant!(Keyword::HOSolAtTrianglesP1NodesPositions = 167);
    variant!(Keyword::HOSolAtTrianglesP2NodesPositions = 168);
    variant!(Keyword::HOSolAtTrianglesP3NodesPositions = 169);
    variant!(Keyword::HOSolAtTrianglesP4NodesPositions = 170);
    variant!(Keyword::HOSolAtQuadrilateralsQ1NodesPositions = 171);
    variant!(Keyword::HOSolAtQuadrilateralsQ2NodesPositions = 172);
    variant!(Keyword::HOSolAtQuadrilateralsQ3NodesPositions = 173);
    variant!(Keyword::HOSolAtQuadrilateralsQ4NodesPositions = 174);
    variant!(Keyword::HOSolAtTetrahedraP1NodesPositions = 175);
    variant!(Keyword::HOSolAtTetrahedraP2NodesPositions = 176);
    variant!(Keyword::HOSolAtTetrahedraP3NodesPositions = 177);
    variant!(Keyword::HOSolAtTetrahedraP4NodesPositions = 178);
    variant!(Keyword::HOSolAtPyramidsP1NodesPositions = 179);
    variant!(Keyword::HOSolAtPyramidsP2NodesPositions = 180);
    variant!(Keyword::HOSolAtPyramidsP3NodesPositions = 181);
    variant!(Keyword::HOSolAtPyramidsP4NodesPositions = 182);
    variant!(Keyword::HOSolAtPrismsP1NodesPositions = 183);
    variant!(Keyword::HOSolAtPrismsP2NodesPositions = 184);
    variant!(Keyword::HOSolAtPrismsP3NodesPositions = 185);
    variant!(Keyword::HOSolAtPrismsP4NodesPositions = 186);
    variant!(Keyword::HOSolAtHexahedraQ1NodesPositions = 187);
    variant!(Keyword::HOSolAtHexahedraQ2NodesPositions = 188);
    variant!(Keyword::HOSolAtHexahedraQ3NodesPositions = 189);
    variant!(Keyword::HOSolAtHexahedraQ4NodesPositions = 190);
    variant!(Keyword::EdgesReferenceElement = 191);
    variant!(Keyword::TriangleReferenceElement = 192);
    variant!(Keyword::QuadrilateralReferenceElement = 193);
    variant!(Keyword::TetrahedronReferenceElement = 194);
    variant!(Keyword::PyramidReferenceElement = 195);
    variant!(Keyword::PrismReferenceElement = 196);
    variant!(Keyword::HexahedronReferenceElement = 197);
    variant!(Keyword::BoundaryLayers = 198);
    variant!(Keyword::ReferenceStrings = 199);
    variant!(Keyword::Prisms9 = 200);
    variant!(Keyword::Hexahedra12 = 201);
    variant!(Keyword::Quadrilaterals6 = 202);
    variant!(Keyword::BoundaryPolygonHeaders = 203);
    variant!(Keyword::BoundaryPolygonVertices = 204);
    variant!(Keyword::InnerPolygonHeaders = 205);
    variant!(Keyword::InnerPolygonVertices = 206);
    variant!(Keyword::PolyhedraHeaders = 207);
    variant!(Keyword::PolyhedraFaces = 208);
    variant!(Keyword::Domains = 209);
    variant!(Keyword::VerticesGID = 210);
    variant!(Keyword::EdgesGID = 211);
    variant!(Keyword::TrianglesGID = 212);
    variant!(Keyword::QuadrilateralsGID = 213);
    variant!(Keyword::TetrahedraGID = 214);
    variant!(Keyword::PyramidsGID = 215);
    variant!(Keyword::PrismsGID = 216);
    variant!(Keyword::HexahedraGID = 217);
    variant!(Keyword::SolAtBoundaryPolygons = 218);
    variant!(Keyword::SolAtPolyhedra = 219);
    variant!(Keyword::VerticesOnGeometryNodes = 220);
    variant!(Keyword::VerticesOnGeometryEdges = 221);
    variant!(Keyword::EdgesOnGeometryEdges = 222);
    variant!(Keyword::VerticesOnGeometryFaces = 223);
    variant!(Keyword::EdgesOnGeometryFaces = 224);
    variant!(Keyword::TrianglesOnGeometryFaces = 225);
    variant!(Keyword::QuadrialteralsOnGeometryFaces = 226);
    variant!(Keyword::MeshOnGeometry = 227);
    variant!(Keyword::VerticesColour = 228);
    variant!(Keyword::VerticesGrain = 229);
    variant!(Keyword::VertexGrainPartitions = 230);
    variant!(Keyword::EdgeGrainPartitions = 231);
    variant!(Keyword::TriangleGrainPartitions = 232);
    variant!(Keyword::QuadrilateralGrainPartitions = 233);
    variant!(Keyword::TetrahedronGrainPartitions = 234);
    variant!(Keyword::PyramidGrainPartitions = 235);
    variant!(Keyword::PrismGrainPartitions = 236);
    variant!(Keyword::HexahedronGrainPartitions = 237);
    variant!(Keyword::ColorPartitions = 238);
    variant!(Keyword::TetrahedraColour = 239);
    variant!(Keyword::TetrahedraGrain = 240);

    let _: fn(Keyword) -> Option<(Shape, usize)> = Keyword::element;
    let _: fn(Shape, usize) -> Option<Keyword> = Keyword::from_element;
    let _: fn(Keyword) -> Option<Keyword> = Keyword::ordering;
    let _: fn(Keyword) -> Option<Keyword> = Keyword::support;
    let _: fn(&str) -> Option<Keyword> = Keyword::from_name;
    let _: fn(Keyword) -> bool = Keyword::has_string;

    fn all() -> impl Iterator<Item = Keyword> + Send + Sync {
        Keyword::all()
    }

    const fn from_code(code: i32) -> Option<Keyword> {
        Keyword::from_code(code)
    }

    const fn name(this: Keyword) -> &'static str {
        Keyword::name(this)
    }

    const fn identifier(this: Keyword) -> &'static str {
        Keyword::identifier(this)
    }

    const fn has_count(this: Keyword) -> bool {
        Keyword::has_count(this)
    }

    const fn has_reference(this: Keyword) -> bool {
        Keyword::has_reference(this)
    }

    const fn is_solution(this: Keyword) -> bool {
        Keyword::is_solution(this)
    }

    const fn is_high_order_solution(this: Keyword) -> bool {
        Keyword::is_high_order_solution(this)
    }
}

fn reader() {
    implements!(Reader: Debug);
    implements!(Reader: Send, Sync, Unpin);

    let _: fn(&Reader) -> Result<Vec<u8>> = Reader::byte_flow;
    let _: fn(&Reader, &dyn Fn(f64)) -> Vec<Error> = Reader::check;
    let _: fn(&Reader) -> Option<u32> = Reader::precision;
    let _: fn(&Reader) -> &Path = Reader::path;
    let _: fn(&Reader) -> Version = Reader::version;
    let _: fn(&Reader) -> usize = Reader::dimension;
    let _: fn(&Reader) -> Encoding = Reader::encoding;
    let _: fn(&Reader) -> &[Section] = Reader::sections;
    let _: fn(&Reader, Keyword) -> Option<&Section> = Reader::section;
    let _: fn(&Reader, Keyword) -> u64 = Reader::count;
    let _: fn(&Reader) -> &[String] = Reader::skipped;
    let _: fn(&Reader, Keyword, u64, ColumnsMut<'_>) -> Result<()> = Reader::read;
    let _: fn(&Reader, Keyword, &[u64], ColumnsMut<'_>) -> Result<()> = Reader::read_listed;
    let _: fn(&Reader, Keyword) -> Result<Vec<StringRow>> = Reader::strings;

    fn for_each_chunk<T: Number, A: FnMut(u64, &[T]) -> Result<()>>() {
        let _: fn(&Reader, Keyword, A) -> Result<()> = Reader::for_each_chunk::<T>;
    }

    fn open<A: AsRef<Path>>() {
        let _: fn(A) -> Result<Reader> = Reader::open;
    }

    fn table<T: Number>() {
        let _: fn(&Reader, Keyword) -> Result<Table<T>> = Reader::table::<T>;
    }
}

fn role() {
    implements!(Role: Clone, Copy, Debug, Eq, PartialEq);
    implements!(Role: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: Role = Role::Worker;
    let _: Role = Role::Leader;
}

fn section() {
    implements!(Section: Clone, Debug);
    implements!(Section: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&Section) -> &Header = Section::header;
    let _: fn(&Section) -> usize = Section::width;
    let _: fn(&Section) -> u64 = Section::stored_rows;
}

fn string_row() {
    implements!(StringRow: Clone, Debug, Default, Eq, PartialEq);
    implements!(StringRow: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(StringRow, integers: Vec<i64>);
    field!(StringRow, bytes: Vec<u8>);
    literal!(StringRow);

    let _: fn(&StringRow) -> String = StringRow::text;
}

fn table<T>() {
    implements!(Table<f64>: Clone, Debug, Default, PartialEq);
    implements!(Table<f64>: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Table<T>, width: usize);
    field!(Table<T>, values: Vec<T>);
    field!(Table<T>, references: Vec<i64>);
}

fn version() {
    implements!(Version: Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd);
    implements!(Version: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    variant!(Version::V1 = 1);
    variant!(Version::V2 = 2);
    variant!(Version::V3 = 3);
    variant!(Version::V4 = 4);

    let _: fn(i64) -> Option<Version> = Version::from_number;
}

fn writer() {
    implements!(Writer: Debug);
    implements!(Writer: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&mut Writer, &[u8]) -> Result<()> = Writer::write_byte_flow;
    let _: fn(&mut Writer, &Reader, Keyword) -> Result<()> = Writer::copy;
    let _: fn(Writer) -> Result<()> = Writer::suspend;
    let _: fn(Writer) = Writer::abandon;
    let _: fn(&Writer) -> Version = Writer::version;
    let _: fn(&Writer) -> usize = Writer::dimension;
    let _: fn(&Writer) -> Encoding = Writer::encoding;
    let _: fn(&Writer) -> &Path = Writer::path;
    let _: fn(&mut Writer, Keyword, Columns<'_>) -> Result<()> = Writer::write;
    let _: fn(&mut Writer, Header) -> Result<()> = Writer::begin;
    let _: fn(&mut Writer, Columns<'_>) -> Result<()> = Writer::append;
    let _: fn(&mut Writer, Columns<'_>) -> Result<()> = Writer::append_lines;
    let _: fn(&mut Writer, u64, Columns<'_>) -> Result<()> = Writer::write_at;
    let _: fn(&mut Writer, &StringRow) -> Result<()> = Writer::append_string;
    let _: fn(&mut Writer, u32) -> Result<()> = Writer::set_precision;
    let _: fn(Writer) -> Result<()> = Writer::finish;

    fn resume<A: AsRef<Path>>() {
        let _: fn(A, Version, usize, Role) -> Result<Writer> = Writer::resume;
    }

    fn create<A: AsRef<Path>>() {
        let _: fn(A, Version, usize) -> Result<Writer> = Writer::create;
    }

    fn create_as<A: AsRef<Path>>() {
        let _: fn(A, Version, usize, Encoding) -> Result<Writer> = Writer::create_as;
    }
}
