//! A position in a stretch of text STL, which moves by word or by line.

use crate::text::{is_blank, parse};

#[derive(Clone)]
pub(super) struct Words<'a> {
    rest: &'a [u8],
}

pub(super) fn ends_line(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

impl<'a> Words<'a> {
    pub(super) fn new(text: &'a [u8]) -> Self {
        Self { rest: text }
    }

    /// The number of bytes after the position.
    pub(super) fn remaining(&self) -> usize {
        self.rest.len()
    }

    /// Moves over the bytes before the first that `stops`, and returns them.
    #[inline(always)]
    pub(super) fn take_until(&mut self, stops: impl Fn(u8) -> bool) -> &'a [u8] {
        let length = self.rest.iter().position(|&byte| stops(byte)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    #[inline(always)]
    fn skip_blanks(&mut self) {
        self.take_until(|byte| !is_blank(byte));
    }

    /// Moves over the next word and returns it; empty at the end.
    #[inline(always)]
    pub(super) fn next_word(&mut self) -> &'a [u8] {
        self.skip_blanks();
        self.take_until(is_blank)
    }

    /// Moves over the next word if it is `keyword`, in either case, and else up to that word.
    #[inline(always)]
    pub(super) fn take<const LENGTH: usize>(&mut self, keyword: &[u8; LENGTH]) -> bool {
        self.skip_blanks();
        let Some((word, rest)) = self.rest.split_first_chunk::<LENGTH>() else { return false };

        let is_whole = rest.first().is_none_or(|&byte| is_blank(byte));
        if is_whole && (word == keyword || word.eq_ignore_ascii_case(keyword)) {
            self.rest = rest;
            return true;
        }
        false
    }

    /// Moves over the next word if it is a finite real in C's spelling, and else up to that word.
    /// It needs the standard floating-point mode.
    #[inline(always)]
    pub(super) fn plain_real(&mut self) -> Option<f64> {
        self.skip_blanks();
        let (value, length) = parse::plain_real_and_length(self.rest)?;
        self.rest = &self.rest[length..];
        Some(value)
    }
}
