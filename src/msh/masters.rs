//! The last master of each periodic node.
//!
//! A master may itself be a copy, and a corner may have a master for each direction. So the pairs
//! are joined into families of nodes that are all one, and each family gets one last master.

use std::collections::HashMap;

use super::reader::Reader;
use crate::error::Result;
use crate::memory;
use crate::rows::ColumnsMut;

impl Reader {
    /// Reads the last master of the nodes from index `first` on, as dense indices counted from
    /// `base`. A node that is not periodic is its own.
    ///
    /// All nodes that periodic pairs join get the same master: the one that is no copy. Among
    /// several such, or none as in a cycle, it is the one with the least tag. A chain is followed
    /// through nodes that the file lacks, but never ends at one.
    pub fn read_last_masters(&self, first: u64, base: i64, target: ColumnsMut<'_>) -> Result<()> {
        let masters = self.naming_file(|| self.masters.get_or_make(|| self.find_masters()))?;
        let master_of =
            |index| [base.saturating_add(*masters.get(&index).unwrap_or(&index) as i64)];

        let filled = self.fill_by_index(first, target, master_of);
        filled.map_err(|error| self.in_section("$Periodic", error))
    }

    fn find_masters(&self) -> Result<HashMap<usize, usize>> {
        let numbering = self.numbering()?;

        let mut families = Families::default();
        for &[node, master] in self.model().periodic.iter().flat_map(|link| &link.nodes) {
            // A node on the axis of a rotation is paired with itself, and is no copy for that.
            if node != master {
                families.join(node, master)?;
            }
        }

        // The least candidate of a family wins, and an original is less than any copy.
        let mut winners = memory::filled((true, usize::MAX), families.members.len())?;
        let mut heads = Vec::new();
        for member in 0..families.members.len() {
            let Member { tag, is_copy, .. } = families.members[member];
            let Some(index) = numbering.index(tag) else { continue };

            let head = families.head(member);
            winners[head] = winners[head].min((is_copy, index));
            memory::push(&mut heads, (index, head))?;
        }

        memory::collect_map(heads.into_iter().map(|(index, head)| (index, winners[head].1)))
    }
}

/// Disjoint sets of nodes. Each is a shallow tree, whose root is its head.
#[derive(Default)]
struct Families {
    members: Vec<Member>,
    by_tag: HashMap<i64, usize>,
}

#[derive(Clone, Copy)]
struct Member {
    tag: i64,
    is_copy: bool,
    parent: usize,
    /// For a head, how many members its family has.
    size: usize,
}

impl Families {
    fn join(&mut self, node: i64, master: i64) -> Result<()> {
        let copy = self.member(node)?;
        let master = self.member(master)?;
        self.members[copy].is_copy = true;

        let mut heads = [self.head(copy), self.head(master)];
        heads.sort_unstable_by_key(|&head| self.members[head].size);

        let [smaller, larger] = heads;
        if smaller != larger {
            self.members[smaller].parent = larger;
            self.members[larger].size += self.members[smaller].size;
        }
        Ok(())
    }

    fn member(&mut self, tag: i64) -> Result<usize> {
        let next = self.members.len();
        let member = *memory::entry(&mut self.by_tag, tag)?.or_insert(next);

        if member == next {
            memory::push(&mut self.members, Member { tag, is_copy: false, parent: next, size: 1 })?;
        }
        Ok(member)
    }

    /// Finds the head, and halves the way there for the next time.
    fn head(&mut self, mut member: usize) -> usize {
        while self.members[member].parent != member {
            let grandparent = self.members[self.members[member].parent].parent;
            self.members[member].parent = grandparent;
            member = grandparent;
        }
        member
    }
}
