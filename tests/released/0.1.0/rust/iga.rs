//! The public items of `meshport::iga`.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use meshport::Result;
use meshport::iga::{
    Block, Builder, Coefficients, Document, Edge, Element, Evaluation, Extraction, Piece, Surface,
    Tag,
};

fn block() {
    implements!(Block: Clone, Debug, Eq, PartialEq);
    implements!(Block: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Block, tag: Tag);
    field!(Block, id: u64);
    field!(Block, bytes: Vec<u8>);
    literal!(Block);
}

fn builder() {
    implements!(Builder: Debug);
    implements!(Builder: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&str, Vec<[f64; 4]>) -> Builder = Builder::new;
    let _: fn(&mut Builder, Piece<'_>) -> Result<()> = Builder::add_piece;
    let _: fn(&mut Builder, [&[Edge]; 4]) -> Result<()> = Builder::end_element;
    let _: fn(Builder) -> Result<Surface> = Builder::finish;
}

fn coefficients<'a>() {
    implements!(Coefficients<'_>: Clone, Copy, Debug, PartialEq);
    implements!(Coefficients<'_>: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&'a [f64], &'a [f64]) -> Coefficients<'a> = Coefficients::Product;
    let _: fn(usize, &'a [f64]) -> Coefficients<'a> = Coefficients::Explicit;

    let _: fn(&Coefficients<'a>) -> [usize; 2] = Coefficients::orders;
    let _: fn(&Coefficients<'a>) -> Vec<f64> = Coefficients::grid;
}

fn document() {
    implements!(Document: Clone, Debug, Default);
    implements!(Document: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&Document) -> &Path = Document::path;
    let _: fn(&Document) -> &[Surface] = Document::surfaces;
    let _: fn(&Document) -> &[Block] = Document::blocks;
    let _: fn(&Document, Tag, u64) -> Option<&Block> = Document::block;
    let _: fn(&Document, usize) -> Result<Vec<u8>> = Document::tsm;
    let _: fn(&mut Document, Surface) = Document::add_surface;
    let _: fn(&mut Document, &[u8], bool) = Document::add_tsm;
    let _: fn(&mut Document, Block) -> Result<()> = Document::add_block;

    fn open<A: AsRef<Path>>() {
        let _: fn(A) -> Result<Document> = Document::open;
    }

    fn write<A: AsRef<Path>>() {
        let _: fn(&Document, A) -> Result<()> = Document::write;
    }
}

fn edge() {
    implements!(Edge: Clone, Copy, Debug, PartialEq);
    implements!(Edge: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Edge, neighbour: Option<usize>);
    field!(Edge, interval: f64);
    literal!(Edge);

    let _: Edge = Edge::OPEN;
}

fn element<'a>() {
    implements!(Element<'_>: Clone, Copy, Debug);
    implements!(Element<'_>: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&Element<'a>) -> [usize; 2] = Element::orders;
    let _: fn(&Element<'a>) -> Result<Extraction> = Element::extraction;
    let _: fn(&Element<'a>) -> Result<Vec<[f64; 4]>> = Element::net;
    let _: fn(&Element<'a>, f64, f64) -> Result<Evaluation> = Element::evaluate;
    let _: fn(&Element<'a>, usize) -> Option<Piece<'a>> = Element::piece;
    let _: fn(&Element<'a>) -> [Vec<Edge>; 4] = Element::sides;

    fn pieces<'a>(
        this: &Element<'a>,
    ) -> impl ExactSizeIterator<Item = Piece<'a>> + Clone + Send + Sync + use<'a> {
        Element::pieces(this)
    }
}

fn evaluation() {
    implements!(Evaluation: Clone, Debug, PartialEq);
    implements!(Evaluation: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Evaluation, point: [f64; 3]);
    field!(Evaluation, derivatives: [[f64; 3]; 2]);
    field!(Evaluation, basis: Vec<[f64; 3]>);
}

fn extraction() {
    implements!(Extraction: Clone, Debug, PartialEq);
    implements!(Extraction: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Extraction, orders: [usize; 2]);
    field!(Extraction, values: Vec<f64>);
}

fn piece<'a>() {
    implements!(Piece<'_>: Clone, Copy, Debug, PartialEq);
    implements!(Piece<'_>: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Piece<'a>, point: usize);
    field!(Piece<'a>, coefficients: Coefficients<'a>);
    literal!(Piece);
}

fn surface() {
    implements!(Surface: Clone, Debug, Default, PartialEq);
    implements!(Surface: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    let _: fn(&Surface) -> &str = Surface::kind;
    let _: fn(&Surface) -> &[[f64; 4]] = Surface::points;
    let _: fn(&Surface, usize) -> Result<Element<'_>> = Surface::element;

    fn elements(this: &Surface) -> impl ExactSizeIterator<Item = Element<'_>> + Send + Sync {
        Surface::elements(this)
    }
}

fn tag() {
    implements!(Tag: Clone, Copy, Debug, Display, Eq, PartialEq);
    implements!(Tag: RefUnwindSafe, Send, Sync, Unpin, UnwindSafe);

    field!(Tag, 0: [u8; 8]);
    let _: fn([u8; 8]) -> Tag = Tag;

    let _: fn(&[u8]) -> Result<Tag> = Tag::new;
    let _: fn(&Tag) -> &[u8] = Tag::name;
}
