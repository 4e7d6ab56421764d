//! Writes a line of text on a picture: in the built-in font, or in one of the system's where that lacks a letter.

use std::collections::HashMap;
use std::sync::LazyLock;

use ab_glyph::{Font, FontArc, FontRef, FontVec, Glyph, ScaleFont, point};
use image::{Rgb, RgbImage};

/// Looked for only when a name needs them, which takes a moment.
static SYSTEM_FONTS: LazyLock<fontdb::Database> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    fonts.load_system_fonts();
    fonts
});

/// The size and colour of text.
#[derive(Clone, Copy)]
pub(super) struct Style {
    pub size: f32,
    pub grey: u8,
}

pub(super) struct Lettering {
    /// The built-in font first.
    fonts: Vec<FontArc>,
    /// Which font has each letter so far.
    chosen: HashMap<char, usize>,
}

impl Lettering {
    pub fn new() -> Self {
        let built_in = FontArc::try_from_slice(include_bytes!("../../../assets/fonts/Inter-Regular.ttf"));
        Self { fonts: vec![built_in.expect("the built-in font is valid")], chosen: HashMap::new() }
    }

    /// Writes `text` from `[x, baseline]`. If it is wider than `room`, its middle gives way to an ellipsis.
    pub fn write(&mut self, page: &mut RgbImage, text: &str, [x, baseline]: [u32; 2], room: u32, style: Style) {
        let letters = in_drawing_order(text).into_iter().map(|letter| if letter.is_control() { ' ' } else { letter });
        let mut letters: Vec<_> = letters.map(|letter| self.set(letter, style.size)).collect();
        let width = |letters: &[Letter]| letters.iter().map(|letter| letter.advance).sum::<f32>();
        if width(&letters) > room as f32 {
            let ellipsis = self.set('…', style.size);
            while !letters.is_empty() && width(&letters) + ellipsis.advance > room as f32 {
                letters.remove(letters.len() / 2);
            }
            letters.insert(letters.len() / 2, ellipsis);
        }
        let mut pen = point(x as f32, baseline as f32);
        for Letter { font, glyph, advance } in letters {
            if let Some(outline) = self.fonts[font].outline_glyph(Glyph { position: pen, ..glyph }) {
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, cover| ink(page, [corner.x + x as f32, corner.y + y as f32], style.grey, cover));
            }
            pen.x += advance;
        }
    }

    fn set(&mut self, letter: char, size: f32) -> Letter {
        let index = self.chosen.get(&letter).copied().unwrap_or_else(|| self.find_font(letter));
        self.chosen.insert(letter, index);
        let font = &self.fonts[index];
        // Fonts agree on the size of an em, and not on the height of a line, which is what a scale means here.
        let font = font.as_scaled(size * font.height_unscaled() / font.units_per_em().unwrap_or(1000.0));
        let glyph = font.scaled_glyph(letter);
        Letter { font: index, advance: font.h_advance(glyph.id), glyph }
    }

    /// A letter that no font has is left to the built-in one, which draws a box.
    fn find_font(&mut self, letter: char) -> usize {
        if let Some(index) = self.fonts.iter().position(|font| has(font, letter)) {
            return index;
        }
        let mut faces: Vec<_> = SYSTEM_FONTS.faces().collect();
        faces.sort_by_key(|face| {
            (face.style != fontdb::Style::Normal, face.weight.0.abs_diff(400), &face.post_script_name)
        });
        let load = |bytes: &[u8], index: u32| {
            FontRef::try_from_slice_and_index(bytes, index).ok().filter(|font| has(font, letter))?;
            FontVec::try_from_vec_and_index(bytes.to_vec(), index).ok()
        };
        let Some(font) = faces.into_iter().find_map(|face| SYSTEM_FONTS.with_face_data(face.id, load)?) else {
            return 0;
        };
        self.fonts.push(font.into());
        self.fonts.len() - 1
    }
}

struct Letter {
    font: usize,
    glyph: Glyph,
    advance: f32,
}

fn has(font: &impl Font, letter: char) -> bool {
    font.glyph_id(letter).0 != 0
}

fn ink(page: &mut RgbImage, [x, y]: [f32; 2], grey: u8, cover: f32) {
    if let Some(Rgb(levels)) = page.get_pixel_mut_checked(x as u32, y as u32).filter(|_| x >= 0.0 && y >= 0.0) {
        let blend = |level: u8| f32::from(level) + (f32::from(grey) - f32::from(level)) * cover.min(1.0);
        *levels = levels.map(|level| blend(level).round() as u8);
    }
}

/// The letters from left to right: each phrase in a script such as Hebrew or Arabic is turned round.
fn in_drawing_order(text: &str) -> Vec<char> {
    let runs_left = |letter: &char| letter.is_alphabetic() && matches!(letter, '\u{590}'..='\u{8ff}');
    let mut letters: Vec<_> = text.chars().collect();
    for stretch in letters.split_mut(|letter| letter.is_alphanumeric() && !runs_left(letter)) {
        if let Some((first, last)) = stretch.iter().position(runs_left).zip(stretch.iter().rposition(runs_left)) {
            stretch[first..=last].reverse();
        }
    }
    letters
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_phrases_that_run_left_are_turned_round() {
        let drawn = super::in_drawing_order("a \u{5d0}\u{5d1} \u{5d2}-12.png");
        assert_eq!(String::from_iter(drawn), "a \u{5d2} \u{5d1}\u{5d0}-12.png");
    }
}
