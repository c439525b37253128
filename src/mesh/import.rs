//! What the mappings to the neutral mesh share.

use std::path::Path;

use super::order;
use crate::error::{Error, Result};
use crate::gmf::{Field, Header, HighOrder, Keyword, Provider, Reader, STRING_BYTES, StringRow};
use crate::memory;
use crate::rows::{Columns, ColumnsMut};
use crate::{Loss, Shape};

/// The neutral mesh, and what the file holds beyond it.
pub(super) type Imported = (Reader, Vec<Loss>);

/// A named field with `width` values at each place.
pub(super) struct Values {
    pub(super) name: String,
    pub(super) width: usize,
    pub(super) values: Vec<f64>,
}

/// A neutral mesh being made.
pub(super) struct Import {
    pub(super) mesh: Provider,
    pub(super) losses: Vec<Loss>,
    names: Vec<StringRow>,
}

impl Import {
    pub(super) fn new(path: &Path, dimension: usize) -> Self {
        Self { mesh: Provider::new(path, dimension), losses: Vec::new(), names: Vec::new() }
    }

    /// Notes attributes that are left out, if `there_are` any.
    pub(super) fn lose(&mut self, there_are: bool, what: &str) {
        self.losses.extend(there_are.then(|| Loss::attributes(what)));
    }

    /// As [`Import::lose`], for what a file may have any number of.
    pub(super) fn lose_another(&mut self, what: &str) -> Result<()> {
        memory::push(&mut self.losses, Loss::attributes(what))
    }

    /// Names a reference of a keyword, or a solution's field counted from 1.
    pub(super) fn name(&mut self, keyword: Keyword, reference: i64, name: &str) -> Result<()> {
        let kept = &name[..name.floor_char_boundary(STRING_BYTES - 1)];
        if kept != name {
            self.lose_another(&format!("the end of the name {kept:?}"))?;
        }
        let row = StringRow { integers: vec![keyword as i64, reference], bytes: kept.into() };
        memory::push(&mut self.names, row)
    }

    /// States the order of a high-order keyword's nodes.
    pub(super) fn add_ordering(&mut self, keyword: Keyword) {
        if let Some(((shape, order @ 2..), ordering)) = keyword.element().zip(keyword.ordering()) {
            self.mesh
                .add_rows(ordering, order::indices(shape, order, &order::in_gmf(shape, order)));
        }
    }

    /// Adds fields, which all cover the same places, as one solution. A field that is no scalar,
    /// vector or matrix becomes several scalars.
    pub(super) fn add_solution(&mut self, keyword: Keyword, fields: Vec<Values>) -> Result<()> {
        let Some(places) = fields.first().map(|first| first.values.len() / first.width) else {
            return Ok(());
        };
        let (dimension, mut kinds, mut columns) = (self.mesh.dimension, Vec::new(), Columns::new());
        for Values { name, width, values } in &fields {
            let all = Columns::new().with(values, *width);
            let is_symmetric = || {
                let is_mirrored = |m: &[f64]| {
                    [m[1], m[2], m[5]].map(f64::to_bits) == [m[3], m[6], m[7]].map(f64::to_bits)
                };
                dimension == 3 && values.chunks(9).all(is_mirrored)
            };
            let kind = match *width {
                9 if is_symmetric() => Field::SymmetricMatrix,
                _ if *width == dimension => Field::Vector,
                _ if *width == dimension * dimension => Field::Matrix,
                _ => Field::Scalar,
            };
            let parts = if kind == Field::Scalar { *width } else { 1 };
            for part in 0..parts {
                memory::push(&mut kinds, kind)?;
                let name = if parts > 1 { &format!("{name}[{part}]") } else { name };
                self.name(keyword, kinds.len() as i64, name)?;
            }
            columns = match kind {
                Field::SymmetricMatrix => [0, 1, 4, 2, 5, 8]
                    .iter()
                    .fold(columns, |columns, &at| columns.beside(all.select(at..at + 1))),
                _ => columns.beside(all),
            };
        }
        let mut header = Header::new(keyword, 0).with_fields(&kinds);
        let element = keyword.support().and_then(Keyword::element);
        if let Some(((shape, order), positions)) = element.zip(keyword.positions()) {
            let nodes = order::in_gmf(shape, order);
            header.high_order = HighOrder { degree: order as u32, nodes: nodes.len() as u32 };
            let mut steps = order::indices(shape, order, &nodes);
            if shape == Shape::Line {
                steps = steps.iter().flat_map(|&step| [order as i32 - step, step]).collect();
            }
            let fractions = steps.iter().map(|&step| f64::from(step) / order as f64);
            self.mesh.add_rows(positions, fractions.collect());
        }
        let width = columns.layout().width();
        let mut values = memory::zeroed::<f64>(places * width)?;
        ColumnsMut::new()
            .with(&mut values, width)
            .copy_from(&columns)
            .map_err(|fault| fault.error)?;
        self.mesh.add_values(header, values);
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Imported> {
        self.mesh.add_strings(Keyword::ReferenceStrings, self.names);
        Ok((self.mesh.finish()?, self.losses))
    }
}

/// Gives every row the reference 0, and returns the other columns.
pub(super) fn without_references<'a>(target: &'a mut ColumnsMut<'_>) -> ColumnsMut<'a> {
    let last = target.layout().width() - 1;
    target.select(last..last + 1).clear();
    target.select(0..last)
}

/// The error for a file that has nothing to make a mesh of.
pub(super) fn nothing(path: &Path, what: &str) -> Error {
    Error::unsupported(format_args!("the file holds no {what}")).in_file(path)
}
