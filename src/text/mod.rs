//! Text: finding tokens, and parsing and printing numbers. Every text format uses this one copy.
//!
//! A token is a run of bytes above the space character.

mod bytes;
mod charset;
mod guess;
mod index;
pub(crate) mod parse;
pub(crate) mod print;
pub(crate) mod resaved;
pub(crate) mod rows;
mod scanner;
mod slice;
mod tokens;
mod vector;

#[cfg(test)]
mod tests;

pub(crate) use bytes::{decode, foreign_content, is_blank, try_decode};
pub(crate) use charset::Charset;
pub(crate) use guess::{guess, guess_warning};
pub(crate) use index::{Indexer, Mark, TokenIndex};
pub(crate) use scanner::{LONGEST_WORD, Scanner};
pub(crate) use slice::{count_tokens, numbers, parse_packed};
