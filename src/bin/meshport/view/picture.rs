//! Pixels, with boxes and text on them, and their PNG file. This file owns `Picture`.

use std::str::FromStr;

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

use super::colours::{self, Colour, INK};

const WEIGHT: FontWeight = FontWeight::Regular;
const HEIGHT: RasterHeight = RasterHeight::Size20;

pub const LETTER_WIDTH: usize = get_raster_width(WEIGHT, HEIGHT);
pub const LETTER_HEIGHT: usize = HEIGHT.val();

#[derive(Clone, Copy)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let side = |text: &str| text.parse().ok().filter(|pixels| (200..=8000).contains(pixels));
        let sides = text.split_once('x').map(|(width, height)| (side(width), side(height)));

        match sides {
            Some((Some(width), Some(height))) => Ok(Self { width, height }),
            _ => Err("give two numbers from 200 to 8000, such as 1200x900"),
        }
    }
}

/// A box of pixels.
#[derive(Clone, Copy)]
pub struct Area {
    pub left: usize,
    pub top: usize,
    pub width: usize,
    pub height: usize,
}

pub struct Picture {
    pub size: Size,
    /// Row after row, from the top.
    pixels: Vec<Colour>,
}

impl Picture {
    /// `colour_at` takes a column and a row.
    pub fn from_fn(size: Size, colour_at: impl Fn(usize, usize) -> Colour) -> Self {
        let places = 0..size.width * size.height;
        Self {
            size,
            pixels: places.map(|at| colour_at(at % size.width, at / size.width)).collect(),
        }
    }

    /// Does nothing outside the picture.
    pub fn blend(&mut self, column: usize, row: usize, colour: Colour, share: f64) {
        if column < self.size.width && row < self.size.height {
            let pixel = &mut self.pixels[row * self.size.width + column];
            *pixel = colours::mixed(*pixel, colour, share);
        }
    }

    pub fn fill(&mut self, area: Area, colour: Colour) {
        for row in area.top..area.top + area.height {
            for column in area.left..area.left + area.width {
                self.blend(column, row, colour, 1.0);
            }
        }
    }

    /// The font has the letters of Latin-1. Any other becomes a question mark.
    pub fn write(&mut self, left: usize, top: usize, text: &str) {
        let glyph = |letter| get_raster(letter, WEIGHT, HEIGHT);
        let glyphs = text.chars().filter_map(|letter| glyph(letter).or_else(|| glyph('?')));

        for (start, glyph) in (left..).step_by(LETTER_WIDTH).zip(glyphs) {
            for (row, coverage) in (top..).zip(glyph.rows()) {
                for (column, &covered) in (start..).zip(coverage) {
                    self.blend(column, row, INK, f64::from(covered) / 255.0);
                }
            }
        }
    }

    pub fn encode(&self) -> Result<Vec<u8>, png::EncodingError> {
        let mut bytes = Vec::new();
        let mut encoder =
            png::Encoder::new(&mut bytes, self.size.width as u32, self.size.height as u32);
        encoder.set_color(png::ColorType::Rgb);

        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}
