//! A header: cards of 80 characters, up to one that says END.

use std::fmt::Display;

use super::BLOCK;
use crate::raster::file::bytes::source::{Source, damaged};
use crate::{Error, Result};

const CARD: usize = 80;
type Card = [u8; CARD];

/// Every card but END.
#[derive(Clone, Debug, Default)]
pub(super) struct Header {
    cards: Vec<Card>,
}

impl Header {
    /// Also gives the offset of the data.
    pub fn read(source: &mut Source<'_>, offset: u64) -> Result<(Self, u64)> {
        source.seek(offset)?;
        let mut header = Self::default();
        loop {
            match source.next::<CARD>()? {
                card if keyword(&card) == b"END" => break,
                card => header.cards.push(card),
            }
        }
        let length = ((header.cards.len() + 1) * CARD) as u64;
        Ok((header, offset + length.next_multiple_of(BLOCK)))
    }

    /// The value of the first card with this keyword, without its quotes and its comment.
    pub fn text(&self, key: &str) -> Option<&str> {
        let (value, _) = split(&self.cards[self.position(key)?]);
        Some(str::from_utf8(value).ok()?.trim_matches('\'').trim())
    }

    pub fn integer(&self, key: &str) -> Option<i128> {
        let whole = || self.real(key).filter(|value| value.fract() == 0.0).map(|value| value as i128);
        self.text(key)?.parse().ok().or_else(whole)
    }

    pub fn real(&self, key: &str) -> Option<f64> {
        self.text(key)?.replace(['D', 'd'], "E").parse().ok().filter(|value: &f64| value.is_finite())
    }

    /// The number in a card that decides what the samples mean, so that guessing at a bad one would misread them.
    pub fn real_or(&self, key: &str, default: f64) -> Result<f64> {
        match self.text(key) {
            None | Some("") => Ok(default),
            Some(text) => {
                self.real(key).ok_or_else(|| damaged(format_args!("its {key} card holds {text}, which is no number")))
            }
        }
    }

    /// A number that cannot be negative. Without a `default`, the card must be there.
    pub fn count(&self, key: &str, default: Option<u64>) -> Result<u64> {
        let count = self.integer(key).or(default.map(i128::from));
        count.and_then(|count| u64::try_from(count).ok()).ok_or_else(|| bad_card(key))
    }

    /// BITPIX and the lengths of the axes. The `prefix` Z gives those of a compressed image.
    pub fn array(&self, prefix: &str) -> Result<(i32, Vec<u64>)> {
        let key = format!("{prefix}BITPIX");
        let bits =
            self.integer(&key).filter(|bits| [8, 16, 32, 64, -32, -64].contains(bits)).ok_or_else(|| bad_card(&key))?;
        let axes = 1..=self.count(&format!("{prefix}NAXIS"), None)?.min(1000);
        Ok((bits as i32, axes.map(|axis| self.count(&format!("{prefix}NAXIS{axis}"), None)).collect::<Result<_>>()?))
    }

    /// For a table of compressed tiles, the header of the image itself. [`place`](Self::place) completes it.
    pub fn uncompressed(&self) -> Self {
        const OF_TABLE: &str = "XTENSION BITPIX NAXIS PCOUNT GCOUNT TFIELDS TTYPE TFORM TUNIT THEAP CHECKSUM DATASUM \
            ZIMAGE ZCMPTYPE ZBITPIX ZNAXIS ZTILE ZNAME ZVAL ZMASKCMP ZSIMPLE ZTENSION ZEXTEND ZBLOCKED ZPCOUNT ZGCOUNT \
            ZHECKSUM ZDATASUM ZQUANTIZ ZDITHER ZSCALE ZZERO ZBLANK";
        let (mut image, mut rest) = (Self::default(), self.clone());
        let axes = (1..=self.integer("ZNAXIS").unwrap_or(0).min(999)).map(|axis| format!("NAXIS{axis}"));
        for key in ["BITPIX".to_owned(), "NAXIS".to_owned()].into_iter().chain(axes) {
            image.set(&key, self.integer(&format!("Z{key}")).unwrap_or(0));
        }
        if let Some(blank) = self.integer("ZBLANK").filter(|_| self.integer("ZBITPIX") > Some(0) && !self.has("BLANK"))
        {
            image.set("BLANK", blank);
        }
        rest.remove(|key| {
            OF_TABLE.split(' ').any(|own| own == key.trim_end_matches(|last: char| last.is_ascii_digit()))
        });
        image.cards.append(&mut rest.cards);
        image
    }

    /// Takes out the cards whose keyword is unwanted.
    pub fn remove(&mut self, is_unwanted: impl Fn(&str) -> bool) {
        self.cards.retain(|card| !str::from_utf8(keyword(card)).is_ok_and(&is_unwanted));
    }

    pub fn has(&self, key: &str) -> bool {
        self.position(key).is_some()
    }

    pub fn is_primary(&self) -> bool {
        self.cards.first().is_some_and(|card| keyword(card) == b"SIMPLE")
    }

    /// Changes a card's value and keeps its comment, or adds the card. A string comes with its quotes.
    pub fn set(&mut self, key: &str, value: impl Display) {
        match self.position(key) {
            Some(at) => self.cards[at] = valued(key, &value.to_string(), split(&self.cards[at]).1),
            None => self.cards.push(valued(key, &value.to_string(), b"")),
        }
    }

    pub fn add_history(&mut self, text: impl Display) {
        self.cards.push(padded(format!("HISTORY {text}").as_bytes()));
    }

    /// Makes it the header of an image in the first unit of a file, or in an extension.
    pub fn place(&mut self, is_primary: bool) {
        if self.is_primary() == is_primary && self.has("XTENSION") != is_primary {
            return;
        }
        self.remove(|key| matches!(key, "SIMPLE" | "XTENSION" | "PCOUNT" | "GCOUNT" | "EXTEND" | "INHERIT"));
        let after_axes = self.cards.iter().rposition(|card| card.starts_with(b"NAXIS")).map_or(0, |last| last + 1);
        let (first, others): (_, &[_]) = match is_primary {
            true => (("SIMPLE", "T"), &[("EXTEND", "T")]),
            false => (("XTENSION", "'IMAGE   '"), &[("PCOUNT", "0"), ("GCOUNT", "1")]),
        };
        self.cards.splice(after_axes..after_axes, others.iter().map(|(key, value)| valued(key, value, b"")));
        self.cards.insert(0, valued(first.0, first.1, b""));
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [self.cards.as_flattened(), b"END"].concat();
        bytes.resize(bytes.len().next_multiple_of(BLOCK as usize), b' ');
        bytes
    }

    fn position(&self, key: &str) -> Option<usize> {
        self.cards.iter().position(|card| card[8] == b'=' && keyword(card) == key.as_bytes())
    }
}

pub(super) fn bad_card(key: &str) -> Error {
    damaged(format_args!("its {key} card is missing or impossible"))
}

fn keyword(card: &Card) -> &[u8] {
    card[..8].trim_ascii_end()
}

/// A card's value and its comment.
fn split(card: &Card) -> (&[u8], &[u8]) {
    let (rest, mut quoted) = (&card[9..], false);
    let slash = rest.iter().position(|&byte| {
        quoted ^= byte == b'\'';
        byte == b'/' && !quoted
    });
    slash.map_or((rest.trim_ascii(), &[]), |slash| (rest[..slash].trim_ascii(), rest[slash + 1..].trim_ascii()))
}

/// In the fixed format: a string begins in column 11, and anything else ends in column 30.
fn valued(key: &str, value: &str, comment: &[u8]) -> Card {
    let start = if value.starts_with('\'') { format!("{key:8}= {value:<20}") } else { format!("{key:8}= {value:>20}") };
    padded(&[start.as_bytes(), if comment.is_empty() { b"" } else { b" / " }, comment].concat())
}

fn padded(text: &[u8]) -> Card {
    std::array::from_fn(|column| text.get(column).copied().unwrap_or(b' '))
}
