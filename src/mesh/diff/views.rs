//! Finding each field's partner in the other mesh. This file owns `View`.
//!
//! Formats differ in how they lay a field out. A view picks components so that those of two partners
//! mean the same.

use super::pair::{Pair, Stop};
use crate::mesh::model::{Field, FieldKind, Location, Mesh};

pub(super) struct View<'a> {
    pub(super) name: String,
    pub(super) field: &'a Field,
    /// How many components the field has.
    pub(super) width: usize,
    /// Those that are compared, with `None` for a zero.
    pub(super) origins: Vec<Option<usize>>,
    kind: FieldKind,
    dimension: usize,
}

impl<'a> View<'a> {
    fn all_of(mesh: &'a Mesh) -> Vec<Self> {
        let view = |field: &'a Field| {
            let name = field.name.clone();
            let kind = field.kind;
            let width = kind.width(mesh.dimension);
            let origins = (0..width).map(Some).collect();

            Self { name, field, width, origins, kind, dimension: mesh.dimension }
        };
        mesh.fields.iter().map(view).collect()
    }

    /// GMF holds plain components as one scalar each.
    fn into_scalars(self) -> Vec<Self> {
        let FieldKind::Components(count) = self.kind else { return vec![self] };

        let scalar = |index: usize| Self {
            name: format!("{}[{index}]", self.name),
            origins: vec![Some(index)],
            kind: FieldKind::Scalar,
            ..self
        };
        (0..count).map(scalar).collect()
    }

    /// A field without a name gets one such as "vertex field 1" when it is read or written.
    fn is_nameless(&self) -> bool {
        let stem = self.name.trim_end_matches(|letter: char| letter.is_ascii_digit());
        ["vertex field ", "element field ", "element node field "].contains(&stem)
            || self.name.is_empty()
    }

    fn title(&self) -> String {
        let place = match self.field.location {
            Location::Points => "vertices",
            Location::Cells => "cells",
            Location::CellNodes => "the nodes of cells",
        };
        format!("field {:?} on {place}", self.name)
    }
}

/// Returns the partners, and the first reason why a field has none.
pub(super) fn pair_up<'a>(
    pair: &'a Pair,
    ignored: &mut Vec<String>,
) -> (Vec<[View<'a>; 2]>, Option<Stop>) {
    let mut single = pair.meshes().map(View::all_of);
    let have_one_name = |one: &View<'_>, other: &View<'_>| one.name == other.name;
    let mut paired = take_partners(&mut single, have_one_name);

    if !pair.rules.is_one_format {
        single = single.map(|views| views.into_iter().flat_map(View::into_scalars).collect());
        paired.extend(take_partners(&mut single, have_one_name));

        let by_order =
            take_partners(&mut single, |one, other| one.is_nameless() || other.is_nameless());
        for views in by_order {
            let named = views.iter().zip(&pair.subjects).filter(|(view, _)| !view.is_nameless());
            ignored
                .extend(named.map(|(view, own)| format!("{}: the name {:?}", own.name, view.name)));
            paired.push(views);
        }
    }

    let mut stop = (0..2).find_map(|side| Some(pair.only_in(side, single[side].first()?.title())));
    for views in &mut paired {
        if !align(pair, views) && stop.is_none() {
            let kinds = views.each_ref().map(|view| format!("a {}", view.kind));
            stop = Some(pair.differs_in(views[0].title(), kinds));
        }
    }
    (paired, stop)
}

/// Takes out each view of the first mesh with the first of the second that suits it.
fn take_partners<'a>(
    [first, second]: &mut [Vec<View<'a>>; 2],
    suit: impl Fn(&View<'_>, &View<'_>) -> bool,
) -> Vec<[View<'a>; 2]> {
    let mut paired = Vec::new();

    for view in std::mem::take(first) {
        let is_partner =
            |other: &View<'_>| other.field.location == view.field.location && suit(&view, other);

        match second.iter().position(is_partner) {
            Some(place) => paired.push([view, second.remove(place)]),
            None => first.push(view),
        }
    }
    paired
}

/// Picks components that mean the same in both. Returns whether there are such.
fn align(pair: &Pair, views: &mut [View<'_>; 2]) -> bool {
    use FieldKind::{Components, Matrix, SymmetricMatrix};

    let kinds = views.each_ref().map(|view| view.kind);
    if kinds[0] == kinds[1] && views[0].origins.len() == views[1].origins.len() {
        return true;
    }
    if pair.rules.is_one_format {
        return false;
    }

    match (kinds, pair.rules.symmetric_order) {
        ([Components(6), SymmetricMatrix], Some(order)) if views[1].width == 6 => {
            views[1].origins = order.map(Some).to_vec();
        }
        ([SymmetricMatrix, Components(6)], Some(order)) if views[0].width == 6 => {
            views[0].origins = order.map(Some).to_vec();
        }

        // A format that stores only the width has to guess the kind.
        _ if views[0].origins.len() == views[1].origins.len() => {}
        ([Components(_), _] | [_, Components(_)], _) => return false,

        ([one, other], _)
            if one == other || (one.min(other), one.max(other)) == (SymmetricMatrix, Matrix) =>
        {
            for view in views.iter_mut() {
                view.origins = view.kind.origins_in_space(view.dimension);
            }
        }
        _ => return false,
    }
    true
}
