//! The order of keywords in a text file that Mmg is to read.
//!
//! Mmg knows a keyword by its start, and of several takes the last. After `Vertices`, the rows of
//! `VerticesOnGeometricEdges` would thus become its coordinates.

use super::Keyword::{self, *};
use super::Section;

/// The keywords of Mmg that longer ones start with.
const STEMS: [Keyword; 6] = [Vertices, Edges, Triangles, Quadrilaterals, Tetrahedra, Prisms];

/// The sections in their order, but with each that Mmg would mistake before the one it looks like.
pub(super) fn before_their_stems(sections: &[Section]) -> Vec<&Section> {
    let place_of = |keyword| sections.iter().position(|section| section.header.keyword == keyword);

    let mut ordered: Vec<(usize, &Section)> = sections.iter().enumerate().collect();
    ordered.sort_by_cached_key(|&(place, section)| {
        let stem_place = stem(section.header.keyword).and_then(place_of).unwrap_or(place);
        let stays = place <= stem_place;
        (place.min(stem_place), stays)
    });
    ordered.into_iter().map(|(_, section)| section).collect()
}

fn stem(keyword: Keyword) -> Option<Keyword> {
    // BAMG needs its own keywords after those that they refer to.
    if keyword.is_foreign() {
        return None;
    }
    STEMS.into_iter().find(|stem| keyword.name().starts_with(stem.name()))
}
