//! Lists of pixels in text files, as dcraw, RawTherapee and spreadsheets have them.

use std::fmt::Write;
use std::path::Path;

use super::Mask;
use crate::{Error, Result};

const ROW_NAMES: [&str; 5] = ["row", "rows", "y", "line", "r"];
const COLUMN_NAMES: [&str; 6] = ["column", "columns", "col", "cols", "x", "c"];

/// Pixels counted from 0 at the top left.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PixelList(Vec<Entry>);

#[derive(Clone, Copy, Debug, PartialEq)]
struct Entry {
    column: i64,
    row: i64,
    /// Its line in the file, counted from 1.
    line: usize,
}

impl PixelList {
    pub const EXTENSIONS: [&str; 4] = ["csv", "tsv", "txt", "badpixels"];

    /// Whether a file of this name holds a list. dcraw's is called just `.badpixels`.
    pub fn is_named_by(path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        name.rsplit_once('.').is_some_and(|(_, extension)| Self::EXTENSIONS.contains(&extension))
    }

    pub fn open(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(Error::reading(path))?;
        Self::parse(&decoded(&bytes)).map_err(|error| error.in_file(path))
    }

    /// Each line has a column and a row, and perhaps more. Lines of text may come first, and the last of them that names
    /// both says where they stand.
    fn parse(text: &str) -> Result<Self> {
        let (mut entries, mut header, mut has_title) = (Vec::new(), None, false);
        for (line, whole) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
            let own = fields(whole.split('#').next().unwrap_or_default());
            let number = |field: usize| own.get(field).copied().and_then(whole_number);
            let [column, row] = header.unwrap_or([0, 1]);
            match (number(column), number(row)) {
                (Some(column), Some(row)) => entries.push(Entry { column, row, line }),
                // RawTherapee allows a lone number at the top, which moves the pixels for its own cropping.
                _ if entries.is_empty() => {
                    header = places_in_header(&fields(whole.trim_start_matches('#'))).or(header);
                    has_title |= own.iter().any(|field| !field.is_empty());
                }
                _ if own.iter().all(|field| field.is_empty()) => {}
                _ => return Err(Error::Damaged(format!("line {line} has no column and row in whole numbers"))),
            }
        }
        if entries.is_empty() && has_title && header.is_none() {
            return Err(Error::Damaged("no line of it has a column and a row in whole numbers".into()));
        }
        Ok(Self(entries))
    }

    /// For an image of this size.
    pub fn to_mask(&self, width: usize, height: usize) -> Result<Mask> {
        let mut mask = Mask::empty((1, height, width));
        for &Entry { column, row, line } in &self.0 {
            let place = usize::try_from(row).ok().zip(usize::try_from(column).ok());
            let Some(mark) = place.and_then(|(row, column)| mask.marked.get_mut([0, row, column])) else {
                return Err(Error::Mismatch(format!(
                    "line {line} has column {column} and row {row}, outside the image of {width}×{height}; both count from 0"
                )));
            };
            *mark = true;
        }
        Ok(mask)
    }

    /// The pixels of `mask`, in the form that goes with the name of `path`.
    pub fn text_of(mask: &Mask, path: &Path) -> String {
        let is = |extension: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
        // dcraw wants the time since which a pixel has been bad, and 0 means always.
        let (header, separator, end) = match (is("csv"), is("tsv")) {
            (true, _) => ("column,row", ",", ""),
            (_, true) => ("column\trow", "\t", ""),
            _ => ("# column row time", " ", " 0"),
        };
        let mut text = format!("{header}\n");
        for ((_, row, column), _) in mask.whole_pixels().marked.indexed_iter().filter(|(_, marked)| **marked) {
            writeln!(text, "{column}{separator}{row}{end}").ok();
        }
        text
    }
}

/// Spreadsheets save "Unicode text" as UTF-16.
fn decoded(bytes: &[u8]) -> String {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&Vec::from_iter(rest.as_chunks().0.iter().map(|&pair| unit(pair))))
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    }
}

/// Where semicolons part the fields, a comma is a decimal sign. Spaces part them only if nothing else does.
fn fields(line: &str) -> Vec<&str> {
    match [';', '|', ','].into_iter().find(|&separator| line.contains(separator)) {
        Some(separator) => line.split(separator).map(|field| field.trim().trim_matches('"').trim()).collect(),
        None if line.contains('\t') && line.split('\t').all(|field| !is_two_numbers(field)) => {
            line.split('\t').map(|field| field.trim().trim_matches('"')).collect()
        }
        None => line.split_whitespace().map(|field| field.trim_matches('"')).collect(),
    }
}

fn is_two_numbers(text: &str) -> bool {
    text.split_whitespace().filter_map(whole_number).count() > 1
}

/// Programs that keep every number as a float write 12 as `12.0` or `1.2e+01`.
fn whole_number(field: &str) -> Option<i64> {
    field.replace(',', ".").parse::<f64>().ok().filter(|number| number.fract() == 0.0).map(|number| number as i64)
}

/// The fields that hold the column and the row, if these `names` have a word for each.
fn places_in_header(names: &[&str]) -> Option<[usize; 2]> {
    let has_word = |name: &str, words: &[&str]| {
        name.to_lowercase().split(|letter: char| !letter.is_alphabetic()).any(|word| words.contains(&word))
    };
    let place = |words: &[&str]| names.iter().position(|name| has_word(name, words));
    // A title is a sentence, and its words are no headings.
    let is_sentence =
        names.len() > 3 && names.iter().all(|name| !name.contains(' ')) && place(&["and", "of", "the"]).is_some();
    Some([place(&COLUMN_NAMES)?, place(&ROW_NAMES)?]).filter(|[column, row]| column != row && !is_sentence)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn pixels(text: &str) -> Vec<[i64; 2]> {
        PixelList::parse(&decoded(text.as_bytes())).unwrap().0.iter().map(|own| [own.column, own.row]).collect()
    }

    #[test]
    fn every_usual_form_gives_the_same_pixels() {
        for text in [
            "# bad since spring\n50 3 1028350000\n\n7\t30 0  # faint\n",
            "# The row and the column of each\n50 3\n7 30",
            "4\n50 3\n7 30\n",
            "\u{feff}X;Y\r\n50;3\r\n7;30\r\n;\r\n",
            "Camera 2, March\n\nrow,column\n3,50\n30,7\n",
            "\"\",\"Y (px)\",\"X (px)\",\"level\"\r0,3,50,1.5\r1,30,7,2.5\r",
            "x;y\n50,0;3,0\n7,0;30,0\n",
            "# y x\n3.0e+00 5.0e+01\n3.0e+01 7.0e+00\n",
            "\tbad row\tbad column\n1\t3\t50\n2\t30\t7\n",
        ] {
            assert_eq!(pixels(text), [[50, 3], [7, 30]], "{text:?}");
        }
        let wide: Vec<u8> = "\u{feff}5\t6".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(decoded(&wide), "5\t6");
    }

    #[test]
    fn what_is_written_is_read_back() {
        let mask = PixelList::parse("5 0\n0 2").unwrap().to_mask(6, 3).unwrap();
        for name in ["a.csv", "a.TSV", "a.txt", ".badpixels"].map(Path::new) {
            let read = |mask| PixelList::parse(&PixelList::text_of(mask, name)).unwrap().to_mask(6, 3).unwrap();
            assert!(PixelList::is_named_by(name) && read(&mask) == mask);
            assert_eq!(read(&Mask::empty((1, 3, 6))).count(), 0);
        }
    }

    #[test]
    fn a_mistake_is_told_with_its_line() {
        let error = |text| PixelList::parse(text).and_then(|list| list.to_mask(6, 3)).unwrap_err().to_string();
        assert!(error("x,y\n1,1\n6,2").starts_with("line 3 has column 6 and row 2, outside"));
        assert!(error("-1 0").starts_with("line 1 has column -1"));
        assert!(error("1 1\n2.5 1").starts_with("line 2 has no column"));
        assert!(error("Dear diary").starts_with("no line"));
    }

    #[test]
    fn spoilt_lists_are_read_or_refused() {
        let (mut random, mut refused) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), 0);
        for _ in 0..2000 {
            let mut bytes = b"title\nrow;column\n1;2\n2 1 99 # a\n\"0\",\"0\"\n".to_vec();
            for _ in 0..random.random_range(1..5) {
                let at = random.random_range(0..bytes.len());
                bytes[at] = random.random();
            }
            match PixelList::parse(&decoded(&bytes)).and_then(|list| list.to_mask(4, 4)) {
                Ok(mask) => assert!(mask.count() <= 4),
                Err(_) => refused += 1,
            }
        }
        assert!((100..1900).contains(&refused), "{refused}");
    }
}
