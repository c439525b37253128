//! Copies of the model's parts that fail with an error where `clone` would abort the process.
//!
//! This file owns `TryClone`. Each impl names the fields that own memory, and copies the others.

use std::collections::BTreeMap;

use super::model::{
    DataHeader, ElementHeader, Entity, GhostElement, Matrix, Model, OtherSection, Parametrization,
    Parent, PeriodicLink, Scheme,
};
use crate::error::Result;
use crate::memory::{self, copied};

pub(super) trait TryClone: Sized {
    fn try_clone(&self) -> Result<Self>;
}

impl<T: TryClone> TryClone for Vec<T> {
    fn try_clone(&self) -> Result<Self> {
        let mut copy = memory::with_capacity(self.len())?;
        for item in self {
            copy.push(item.try_clone()?);
        }
        Ok(copy)
    }
}

impl TryClone for String {
    fn try_clone(&self) -> Result<Self> {
        memory::string(self)
    }
}

impl TryClone for Model {
    fn try_clone(&self) -> Result<Self> {
        let mut names = BTreeMap::new();
        for (&id, name) in &self.names {
            memory::tree_insert(&mut names, id, name.try_clone()?)?;
        }

        Ok(Self {
            names,
            entities: self.entities.try_clone()?,
            partitions: self.partitions,
            ghost_entities: copied(&self.ghost_entities)?,
            ghost_elements: self.ghost_elements.try_clone()?,
            periodic: self.periodic.try_clone()?,
            parametrizations: self.parametrizations.try_clone()?,
            schemes: self.schemes.try_clone()?,
            others: self.others.try_clone()?,
        })
    }
}

impl TryClone for Entity {
    fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            physicals: copied(&self.physicals)?,
            boundary: copied(&self.boundary)?,
            parent: self.parent.as_ref().map(Parent::try_clone).transpose()?,
            ..*self
        })
    }
}

impl TryClone for Parent {
    fn try_clone(&self) -> Result<Self> {
        Ok(Self { partitions: copied(&self.partitions)?, ..*self })
    }
}

impl TryClone for GhostElement {
    fn try_clone(&self) -> Result<Self> {
        Ok(Self { partitions: copied(&self.partitions)?, ..*self })
    }
}

impl TryClone for PeriodicLink {
    fn try_clone(&self) -> Result<Self> {
        Ok(Self { affine: copied(&self.affine)?, nodes: copied(&self.nodes)?, ..*self })
    }
}

impl TryClone for Parametrization {
    fn try_clone(&self) -> Result<Self> {
        Ok(Self { values: copied(&self.values)?, triangles: copied(&self.triangles)?, ..*self })
    }
}

impl TryClone for Scheme {
    fn try_clone(&self) -> Result<Self> {
        let mut topologies = memory::with_capacity(self.topologies.len())?;
        for (topology, matrices) in &self.topologies {
            topologies.push((*topology, matrices.try_clone()?));
        }
        Ok(Self { name: self.name.try_clone()?, topologies })
    }
}

impl TryClone for Matrix {
    fn try_clone(&self) -> Result<Self> {
        Ok(Self { values: copied(&self.values)?, ..*self })
    }
}

impl TryClone for OtherSection {
    fn try_clone(&self) -> Result<Self> {
        Ok(Self { name: self.name.try_clone()?, bytes: copied(&self.bytes)? })
    }
}

impl TryClone for ElementHeader {
    fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            physicals: copied(&self.physicals)?,
            partitions: copied(&self.partitions)?,
            other_tags: copied(&self.other_tags)?,
            ..*self
        })
    }
}

impl TryClone for DataHeader {
    fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            strings: self.strings.try_clone()?,
            reals: copied(&self.reals)?,
            other_integers: copied(&self.other_integers)?,
            ..*self
        })
    }
}
