//! The loops that look at every byte of a text file. Vector code is chosen at run time; the
//! portable code gives the same results.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod blocks;
mod dispatch;
pub(super) mod portable;

pub(super) use blocks::STARTS_SLACK;
pub(super) use dispatch::{count_numbers, parse_integers, spell, token_starts};
