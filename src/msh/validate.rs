//! Checking a file's values, and that a mesh in memory is fit to be written.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::numbering::Numbering;
use super::table::Part;
use super::{Data, DataKind, Id, Mesh, Model, OtherSection, Reader};
use crate::error::{Error, Result};
use crate::memory;
use crate::rows::{ColumnsMut, Number};

const CHUNK_VALUES: usize = 1 << 19;

impl Reader {
    /// Reads the whole file, and returns the first fault of each kind: a tag that is repeated or
    /// outside its section's range, a node or an element that does not exist, a value that
    /// is not finite. `progress` gets the fraction that is done.
    pub fn check(&self, progress: &dyn Fn(f64)) -> Vec<Error> {
        let checks: [&dyn Fn() -> Result<()>; 5] = [
            &|| self.check_nodes(),
            &|| self.numbering().map(drop),
            &|| self.check_entities(),
            &|| self.check_elements(),
            &|| self.check_data(),
        ];
        let mut seen = HashSet::new();
        let run = |(done, check): (usize, &&dyn Fn() -> Result<()>)| {
            progress(done as f64 / checks.len() as f64);
            check().err().map(|error| error.in_file(self.path()))
        };
        checks
            .iter()
            .enumerate()
            .filter_map(run)
            .filter(|error| seen.insert(error.to_string()))
            .collect()
    }

    /// Fails at the first row with a value that `fault` objects to.
    fn each_value<T: Number>(
        &self,
        section: &str,
        part: &Part<'_>,
        mut fault: impl FnMut(T) -> Option<String>,
    ) -> Result<()> {
        let (rows, width) = (part.table.rows, part.width());
        let (step, mut values) = ((CHUNK_VALUES / width).max(1), Vec::new());
        for first in (0..rows).step_by(step) {
            let length = (rows - first).min(step as u64) as usize * width;
            memory::resize(&mut values, length, T::default())?;
            self.read(
                section,
                [part.clone()],
                first,
                ColumnsMut::new().with(&mut values, width),
                None,
            )?;
            if let Some((at, message)) =
                values.iter().enumerate().find_map(|(at, &value)| Some((at, fault(value)?)))
            {
                return Err(self.storage().locate(
                    part.table,
                    first + (at / width) as u64,
                    None,
                    Error::damaged(message).within(section),
                ));
            }
        }
        Ok(())
    }

    fn check_nodes(&self) -> Result<()> {
        self.contents.nodes.iter().try_for_each(|block| {
            self.each_value("$Nodes", &block.tags(), |tag| outside(tag, &block.announced))?;
            self.each_value("$Nodes", &block.values(3 + block.header.parameters), not_finite)
        })
    }

    fn check_entities(&self) -> Result<()> {
        check_model(self.model(), Error::damaged)?;
        for (header, _) in self.element_blocks() {
            let dimension = header.entity.dimension;
            if dimension != header.kind.shape().dimension() {
                return Err(Error::damaged(format_args!(
                    "$Elements: a block of dimension {dimension} holds the {}",
                    header.kind
                )));
            }
        }
        Ok(())
    }

    fn check_elements(&self) -> Result<()> {
        let nodes = self.numbering()?;
        for block in &self.contents.elements {
            self.each_value("$Elements", &block.tags(0), |tag| outside(tag, &block.announced))?;
            self.each_value("$Elements", &block.nodes(), |tag| missing(nodes, tag, "node"))?;
        }
        Ok(())
    }

    fn check_data(&self) -> Result<()> {
        let parts = || {
            self.contents
                .elements
                .iter()
                .flat_map(|block| (0..block.tag_columns.len()).map(|repeat| block.tags(repeat)))
        };
        let tags = self.to_vec(
            "$Elements",
            parts(),
            0,
            parts().map(|part| part.table.rows as usize).sum(),
            1,
        )?;
        let elements =
            Numbering::new(tags, "element").map_err(|error| error.within("$Elements"))?;
        for data in &self.contents.data {
            let section = format!("${} {:?}", data.header.kind.name(), data.header.name());
            if data.header.strings.is_empty() {
                return Err(Error::damaged("the field has no name").within(section));
            }
            let (known, what) = if data.header.kind == DataKind::Node {
                (self.numbering()?, "node")
            } else {
                (&elements, "element")
            };
            for run in &data.runs {
                // Data may stand in a file of its own.
                self.each_value(&section, &run.1.part(0..1), |tag| {
                    missing(known, tag, what).filter(|_| known.len() > 0)
                })?;
                self.each_value(&section, &data.values(run), not_finite)?;
            }
        }
        Ok(())
    }
}

fn outside(tag: i64, announced: &RangeInclusive<i64>) -> Option<String> {
    let (least, greatest) = (*announced.start().max(&0), announced.end());
    (tag < least || tag > *greatest)
        .then(|| format!("tag {tag} is outside the section's range, {least} to {greatest}"))
}

fn missing(known: &Numbering, tag: i64, what: &str) -> Option<String> {
    known.index(tag).is_none().then(|| format!("{what} {tag} does not exist"))
}

fn not_finite(value: f64) -> Option<String> {
    (!value.is_finite()).then(|| format!("{value} is not finite"))
}

fn require(holds: bool, what: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(what()) }
}

/// `fault` makes the error for a flaw, whose kind depends on where the model came from.
fn check_model(model: &Model, fault: fn(String) -> Error) -> Result<()> {
    let mut declared = HashSet::new();
    memory::reserve_set(&mut declared, model.entities.len())?;
    find_flaw(model, &mut declared).map_err(fault)
}

/// `declared` is empty, and has room for every entity.
fn find_flaw(model: &Model, declared: &mut HashSet<Id>) -> Result<(), String> {
    for entity in &model.entities {
        let (dimension, tag) = (entity.id.dimension, entity.id.tag);
        require(dimension <= 3, || format!("entity {tag} has the dimension {dimension}"))?;
        require(declared.insert(entity.id), || {
            format!("entity {tag} of dimension {dimension} is declared twice")
        })?;
    }
    for one in &model.parametrizations {
        let (nodes, triangles) = ((one.values.len() / one.width()) as i64, &one.triangles);
        let is_whole =
            one.values.len().is_multiple_of(one.width()) && triangles.len().is_multiple_of(3);
        let is_sound = is_whole && triangles.iter().all(|&node| (0..nodes).contains(&node.into()));
        let suits =
            one.entity.dimension == 2 || (one.entity.dimension == 1 && triangles.is_empty());
        require(is_sound && suits, || {
            format!("the parametrization of entity {} is inconsistent", one.entity.tag)
        })?;
    }
    Ok(())
}

impl Mesh {
    /// Fails if a tag is negative or repeated, or an element names a node that does not exist.
    pub fn check_tags(&self) -> Result<()> {
        let tags = self.nodes.iter().flat_map(|block| &block.tags);
        let nodes = Numbering::new(memory::collect(tags.copied())?, "node")?;
        let tags =
            self.elements.iter().flat_map(|block| block.tags.iter().chain(&block.repeated_tags));
        let elements = Numbering::new(memory::collect(tags.copied())?, "element")?;
        if [&nodes, &elements].iter().any(|tags| tags.len() > 0 && tags.tag(0) < 0) {
            return Err(Error::usage("a tag is negative"));
        }
        let fault = self
            .elements
            .iter()
            .flat_map(|block| &block.nodes)
            .find_map(|&tag| missing(&nodes, tag, "node"));
        fault.map_or(Ok(()), |message| Err(Error::usage(message).within("an element")))
    }

    /// Fails unless the lengths of the arrays agree, so that the file will be well formed.
    pub(super) fn check_structure(&self) -> Result<()> {
        check_model(&self.model, Error::usage)?;
        self.check_sizes().map_err(Error::usage)
    }

    fn check_sizes(&self) -> Result<(), String> {
        for block in &self.nodes {
            let (dimension, parameters) =
                (block.header.entity.map_or(0, |entity| entity.dimension), block.header.parameters);
            let suits = dimension <= 3 && [0, dimension].contains(&parameters);
            require(suits && block.values.len() == block.tags.len() * (3 + parameters), || {
                "a node block's sizes disagree".into()
            })?;
        }
        for block in &self.elements {
            let (header, rows) = (&block.header, block.tags.len());
            let repeats = [0, rows * header.physicals.len().saturating_sub(1)]
                .contains(&block.repeated_tags.len());
            let suits = header.nodes > 0
                && header.kind.nodes().is_none_or(|nodes| nodes == header.nodes)
                && header.entity.dimension <= 3;
            require(suits && repeats && block.nodes.len() == rows * header.nodes, || {
                format!("the sizes of a block of {} disagree", header.kind)
            })?;
        }
        self.data.iter().try_for_each(Data::check_structure)?;
        for link in &self.model.periodic {
            require([0, 16].contains(&link.affine.len()) && link.entity.dimension <= 3, || {
                "a periodic link's sizes are wrong".into()
            })?;
        }
        for matrix in self
            .model
            .schemes
            .iter()
            .flat_map(|scheme| &scheme.topologies)
            .flat_map(|topology| &topology.1)
        {
            require(matrix.rows.checked_mul(matrix.columns) == Some(matrix.values.len()), || {
                "a matrix's sizes disagree".into()
            })?;
        }
        self.model.others.iter().try_for_each(|section| {
            require(section.is_well_formed(), || {
                format!("section {:?} would change the file's structure", section.name)
            })
        })
    }
}

impl Data {
    pub(super) fn check_structure(&self) -> Result<(), String> {
        let (counts, has_counts) = (&self.node_counts, self.header.kind == DataKind::ElementNode);
        let counts_suit = counts.len() == self.tags.len() * usize::from(has_counts)
            && counts.iter().all(|&count| count > 0);
        let rows = if has_counts {
            counts.iter().map(|&count| count.max(0) as usize).sum()
        } else {
            self.tags.len()
        };
        let is_sound = counts_suit
            && self.header.components > 0
            && Some(self.values.len()) == rows.checked_mul(self.header.components);
        require(is_sound, || format!("the sizes of field {:?} disagree", self.header.name()))
    }
}

impl OtherSection {
    fn is_well_formed(&self) -> bool {
        const KNOWN: &str = "MeshFormat PhysicalNames Entities PartitionedEntities Periodic \
            GhostElements Parametrizations InterpolationScheme Nodes NOD NOE ParametricNodes \
            Elements ELM NodeData ElementData ElementNodeData";
        let (name, end) = (&self.name, format!("$End{}", self.name));
        let ends = |at: usize| {
            let rest = self.bytes[at + end.len()..].iter().find(|byte| !b" \t".contains(byte));
            rest.is_none_or(|byte| b"\r\n$".contains(byte))
        };
        !name.is_empty()
            && !name.bytes().any(crate::text::is_blank)
            && !name.to_ascii_lowercase().starts_with("end")
            && KNOWN.split(' ').all(|known| known != name)
            && !memchr::memmem::find_iter(&self.bytes, &end).any(ends)
    }
}
