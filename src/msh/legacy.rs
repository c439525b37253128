//! Making blocks of the elements of a file before version 4.
//!
//! Such a file has no blocks of its own. `legacy_rows` hands out its elements, and each run of
//! like ones becomes a table where it lies. Only a file whose rows are in no such order goes on
//! to `legacy_loaded`, which holds them in memory.

use std::collections::{HashMap, HashSet};

use super::copies::TryClone;
use super::cursor::Cursor;
use super::legacy_loaded::{self, MOST_RUNS};
use super::legacy_rows::{Element, Rows};
use super::model::{ElementHeader, Id};
use super::stored::{ANY_TAG, StoredElements};
use crate::error::Result;
use crate::memory;
use crate::rows::Layout;

/// In which order the elements of such a file come.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Order {
    /// Like elements stand together, and each comes once.
    #[default]
    Gathered,
    /// The file's own, however many blocks that takes.
    OfFile,
}

/// Finds the blocks of a section of `count` rows, and moves the cursor to its end.
pub(super) fn elements(
    cursor: &mut Cursor<'_>,
    count: u64,
    order: Order,
    found: &mut Vec<StoredElements>,
) -> Result<()> {
    let mut rows = Rows::new(cursor, count);
    let Runs { mut blocks, is_scattered, mut mixed, .. } = Runs::find(&mut rows, order)?;

    if !mixed.is_empty() && !legacy_loaded::may_repeat(Rows::new(cursor, count), &mixed)? {
        mixed.clear();
    }
    if is_scattered || !mixed.is_empty() {
        blocks = legacy_loaded::load(Rows::new(cursor, count), &mixed)?;
    }
    memory::extend(found, blocks)?;

    // The rows were read beside the cursor, which still stands before them.
    let integers = Layout::of([(cursor.dialect.size, 1)]);
    cursor.table(integers, rows.position() as usize, "values")?;
    cursor.lines = count;
    Ok(())
}

/// The runs of like elements in a section, and the signs that they will not do as its blocks.
#[derive(Default)]
struct Runs {
    order: Order,
    blocks: Vec<StoredElements>,
    /// Set if there were too many to keep. `blocks` is then incomplete.
    is_scattered: bool,
    /// The groups of each entity's first run.
    first_groups: HashMap<Id, Vec<i32>>,
    /// The entities whose runs differ in their groups. Such an entity may repeat an element far
    /// from its first row.
    mixed: HashSet<Id>,
}

impl Runs {
    fn find(rows: &mut Rows<'_>, order: Order) -> Result<Self> {
        let mut runs = Self { order, ..Self::default() };
        let mut previous = None;
        let mut previous_end = 0;

        while let Some(element) = rows.next(previous.take())? {
            let length = 1 + rows.skip_alike(&element);

            // A binary header may stand between two like elements, and a table has no gaps.
            if element.position == previous_end
                && let Some(run) = runs.blocks.last_mut()
                && is_continued_by(run, &element)
            {
                run.table.rows += length;
            } else {
                runs.start(rows, &element, length)?;
            }

            previous = Some(element);
            previous_end = rows.position();
        }
        Ok(runs)
    }

    /// Starts a run with `length` elements, of which `first` is the first.
    fn start(&mut self, rows: &Rows<'_>, first: &Element, length: u64) -> Result<()> {
        if self.order == Order::Gathered {
            self.note_groups(&first.header)?;

            if self.blocks.len() == MOST_RUNS {
                self.blocks.clear();
                self.is_scattered = true;
            }
        }

        let run = StoredElements {
            header: first.header.try_clone()?,
            table: rows.table(first, length),
            tag_columns: memory::copied(&first.tag_columns)?,
            node_column: first.node_column,
            announced: ANY_TAG,
        };
        memory::push(&mut self.blocks, run)
    }

    fn note_groups(&mut self, header: &ElementHeader) -> Result<()> {
        let entry = memory::entry(&mut self.first_groups, header.entity)?;
        let first_groups = entry.or_insert_with(|| header.physicals.clone());

        if *first_groups != header.physicals {
            memory::reserve_set(&mut self.mixed, 1)?;
            self.mixed.insert(header.entity);
        }
        Ok(())
    }
}

/// Whether an element has the header and the columns of a run.
fn is_continued_by(run: &StoredElements, element: &Element) -> bool {
    run.header == element.header
        && run.tag_columns == element.tag_columns
        && run.table.layout.width() == element.values.len()
}
