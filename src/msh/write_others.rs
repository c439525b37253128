//! Writing the sections that meshport does not interpret, where they still mean the same.

use std::collections::BTreeSet;

use super::model::{Format, Mesh, OtherSection, Version};
use super::names::hide_sought_words;
use super::sink::Sink;
use super::validate::KNOWN_SECTIONS;
use crate::error::Result;
use crate::memory;
use crate::{Encoding, Loss};

pub(super) fn write(
    mesh: &Mesh,
    sink: &mut Sink<'_>,
    format: Format,
    losses: &mut Vec<Loss>,
) -> Result<()> {
    let mut named = BTreeSet::new();

    for section in &mesh.model.others {
        let name = &section.name;
        if let Some(reason) = mesh.objection_to(section, format) {
            memory::tree_add(&mut named, format!("the section ${name}, {reason}"))?;
            continue;
        }

        // MFEM and Mmg, which read only version 2.2, do not know that they are in a comment.
        let hides_words =
            section.is_comment() && format.version == Version::V22 && !mesh.is_from(format);
        if !hides_words {
            write_section(sink, name, &section.bytes)?;
            continue;
        }

        let mut text = memory::copied(&section.bytes)?;
        if hide_sought_words(&mut text) && mesh.origin.is_none() {
            memory::tree_add(&mut named, format!("the $ of the sections' names in ${name}"))?;
        }
        write_section(sink, name, &text)?;
    }

    memory::extend(losses, named.into_iter().map(Loss::attributes))
}

fn write_section(sink: &mut Sink<'_>, name: &str, bytes: &[u8]) -> Result<()> {
    sink.section(name, |sink| {
        sink.output.write(bytes)?;

        // The closing word must start a line.
        let ends_line = matches!(bytes.last(), None | Some(b'\r' | b'\n'));
        if !ends_line {
            sink.output.write(b"\n")?;
        }
        Ok(())
    })
}

impl OtherSection {
    pub(super) fn is_comment(&self) -> bool {
        self.name == "Comments"
    }

    fn is_text(&self) -> bool {
        self.bytes.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
    }
}

impl Mesh {
    /// Whether the mesh was read from a file of this very version and encoding.
    pub(super) fn is_from(&self, format: Format) -> bool {
        self.origin == Some(format.version) && self.memo.encoding == Some(format.encoding)
    }

    /// Why a file of this format cannot have the section, if it cannot.
    pub(super) fn objection_to(&self, section: &OtherSection, format: Format) -> Option<String> {
        if self.is_from(format) {
            return None;
        }

        let changes_encoding = self.memo.encoding.is_some_and(|own| own != format.encoding);
        let suits_both = format.encoding == Encoding::Binary || section.is_text();
        if changes_encoding && !(section.is_comment() && suits_both) {
            return Some(format!("which meshport cannot turn into {}", format.encoding));
        }

        // Gmsh compares only the start of a name. It does get past Neper's `$Periodicity` in 2.2.
        let mistaken_for = KNOWN_SECTIONS.iter().find(|known| section.name.starts_with(**known))?;
        if *mistaken_for == "Periodic" && format.version == Version::V22 {
            return None;
        }
        Some(format!("which Gmsh would take for ${mistaken_for}"))
    }
}
