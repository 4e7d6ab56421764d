//! The value of a TIFF or EXIF tag.

use crate::raster::file::bytes::packing::Endian;

const BYTE: u16 = 1;
const TEXT: u16 = 2;
const SHORT: u16 = 3;
const LONG: u16 = 4;
const RATIONAL: u16 = 5;
const UNDEFINED: u16 = 7;
const POINTER: u16 = 13;
const LONG_8: u16 = 16;
const POINTER_8: u16 = 18;

/// The value of one tag.
#[derive(Clone, Debug)]
pub struct Field {
    pub kind: u16,
    /// Little-endian, whatever the file was.
    pub bytes: Vec<u8>,
    /// Where the bytes were read from.
    pub offset: u64,
}

/// The bytes in one value of a type, and in each of the words that byte order applies to.
pub fn sizes(kind: u16) -> Option<(usize, usize)> {
    match kind {
        1 | 2 | 6 | 7 | 129 => Some((1, 1)),
        3 | 8 => Some((2, 2)),
        4 | 9 | 11 | 13 => Some((4, 4)),
        5 | 10 => Some((8, 4)),
        12 | 16..=18 => Some((8, 8)),
        _ => None,
    }
}

impl Field {
    fn of(kind: u16, words: impl IntoIterator<Item = u64>) -> Self {
        let mut field = Self { kind, bytes: Vec::new(), offset: 0 };
        let size = field.word_size();
        words.into_iter().for_each(|word| Endian::Little.write(word, size, &mut field.bytes));
        field
    }

    pub fn shorts(values: impl IntoIterator<Item = u64>) -> Self {
        Self::of(SHORT, values)
    }

    /// Takes 64 bits a value only if some value needs them.
    pub fn longs(values: &[u64]) -> Self {
        Self::of(if values.iter().all(|&value| value >> 32 == 0) { LONG } else { LONG_8 }, values.iter().copied())
    }

    /// Other numbers of this type, or of a wider one if they need it.
    pub fn with_numbers(&self, values: &[u64]) -> Self {
        let fits = values.iter().all(|value| value.unbounded_shr(8 * self.word_size() as u32) == 0);
        if fits { Self::of(self.kind, values.iter().copied()) } else { Self::longs(values) }
    }

    pub fn octets(bytes: &[u8]) -> Self {
        Self { kind: BYTE, bytes: bytes.to_vec(), offset: 0 }
    }

    pub fn text(text: &str) -> Self {
        Self { kind: TEXT, ..Self::octets(&[text.as_bytes(), &[0]].concat()) }
    }

    pub fn opaque(bytes: &[u8]) -> Self {
        Self { kind: UNDEFINED, ..Self::octets(bytes) }
    }

    /// The closest fraction of 32-bit terms, by continued fractions, so that one that was read comes back the same.
    pub fn rational(value: f64) -> Self {
        let (mut earlier, mut fraction, mut rest) = ([0.0, 1.0], [1.0, 0.0], value.min(f64::from(u32::MAX)));
        loop {
            let next = [0, 1].map(|term| rest.floor() * fraction[term] + earlier[term]);
            if !next.iter().all(|&term| term <= f64::from(u32::MAX)) || fraction[0] / fraction[1] == value {
                return Self::of(RATIONAL, fraction.map(|term| term as u64));
            }
            (earlier, fraction, rest) = (fraction, next, rest.fract().recip());
        }
    }

    pub fn numbers(&self) -> impl ExactSizeIterator<Item = u64> {
        self.bytes.chunks_exact(self.word_size()).map(|word| Endian::Little.read(word))
    }

    pub fn fractions(&self) -> Vec<f64> {
        let words: Vec<f64> = self.numbers().map(|word| word as f64).collect();
        if self.kind == RATIONAL {
            words.as_chunks().0.iter().map(|[above, below]| above / below).collect()
        } else {
            words
        }
    }

    /// Whether it holds offsets into its file, which mean nothing in another.
    pub fn is_pointer(&self) -> bool {
        matches!(self.kind, POINTER | POINTER_8)
    }

    /// Puts `words` in place of the value in `block`, which the field was read from, if they fill the same room.
    pub fn overwrite(&self, block: &mut [u8], endian: Endian, words: impl IntoIterator<Item = u64>) {
        let bytes = Self::of(self.kind, words).in_order(endian).bytes;
        if bytes.len() == self.bytes.len() {
            block[self.offset as usize..][..bytes.len()].copy_from_slice(&bytes);
        }
    }

    fn word_size(&self) -> usize {
        sizes(self.kind).map_or(1, |(_, word)| word)
    }

    /// Converts between little-endian and `endian`, in either direction.
    pub fn in_order(mut self, endian: Endian) -> Self {
        if endian == Endian::Big {
            let size = self.word_size();
            self.bytes.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
        self
    }
}
