//! Tells the science images of a FITS file from the variances, weights, masks and maps that go with them.
//!
//! Pipelines name those in endless ways, and restoring one would spoil it. So an image is taken for science only if
//! that is plain, and all others are copied.

use super::header::Header;

/// A name that has only these words in it, and numbers, is that of a science image.
const SCIENCE: [&str; 20] = [
    "SCI",
    "SCIENCE",
    "IMAGE",
    "IMG",
    "IM",
    "DATA",
    "FLUX",
    "INTENSITY",
    "SIGNAL",
    "RAW",
    "PRIMARY",
    "FRAME",
    "CCD",
    "CHIP",
    "INT",
    "AMP",
    "DET",
    "DETECTOR",
    "EXT",
    "EXTENSION",
];
/// A word that begins like one of these rules science out, even where a file has no other image. These are also
/// copied without a warning.
const COMPANIONS: [&str; 29] = [
    "DQ",
    "PIXELDQ",
    "GROUPDQ",
    "QUAL",
    "FLAG",
    "MASK",
    "MSK",
    "CRMASK",
    "BPM",
    "BADPIX",
    "APERTURE",
    "SEGMAP",
    "SEGMENTATION",
    "CON",
    "CTX",
    "SAMP",
    "TIME",
    "WHT",
    "WGT",
    "WEIGHT",
    "ERR",
    "UNC",
    "SIGMA",
    "RMS",
    "NOISE",
    "VAR",
    "IVAR",
    "INVVAR",
    "STAT",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Science,
    Companion,
    Unknown,
}

/// The extension's name in capitals, or nothing.
pub(super) fn name(header: &Header) -> String {
    // That is what compression calls an image without a name.
    header.text("EXTNAME").filter(|&name| name != "COMPRESSED_IMAGE").unwrap_or_default().to_uppercase()
}

/// The kind of each image of a file, which are given by their headers and BITPIX.
pub(super) fn kinds(images: &[(&Header, i32)]) -> Vec<Kind> {
    let mut kinds: Vec<Kind> = images.iter().map(|(header, _)| plain_kind(header)).collect();
    if kinds.contains(&Kind::Science) {
        return kinds;
    }
    // Then the first image that may be science is, with those that are named and stored like it: a camera's other
    // detectors. A file that is itself a weight map or the like has been given to us on purpose.
    let is_own_file = images.first().is_some_and(|(header, _)| was_primary(header));
    if let Some(first) = kinds.iter().position(|&kind| kind == Kind::Unknown).or(is_own_file.then_some(0)) {
        let likeness = |&(header, bits): &(&Header, i32)| (family(&name(header)), bits, plain_kind(header));
        let alike = kinds.iter_mut().zip(images).filter(|(_, image)| likeness(image) == likeness(&images[first]));
        alike.for_each(|(kind, _)| *kind = Kind::Science);
    }
    kinds
}

fn plain_kind(header: &Header) -> Kind {
    // The Rubin Observatory and ESO say in cards of their own what an extension holds.
    let said = ["EXTTYPE", "HDUCLAS2"].map(|key| header.text(key).unwrap_or_default().to_uppercase()).join(" ");
    let (name, is_science) = (name(header), |word: &str| SCIENCE.contains(&word));
    if words(&name).chain(words(&said)).any(|word| COMPANIONS.iter().any(|start| word.starts_with(start))) {
        return Kind::Companion;
    }
    let label = if name.is_empty() { &said } else { &name };
    let is_named_so = words(label).last().is_some_and(|last| last == "SCI" || words(label).all(is_science));
    if is_named_so || was_primary(header) { Kind::Science } else { Kind::Unknown }
}

fn was_primary(header: &Header) -> bool {
    header.is_primary() || header.text("ZSIMPLE") == Some("T")
}

fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|letter: char| !letter.is_ascii_alphabetic()).filter(|word| !word.is_empty())
}

/// What the names of one camera's detectors share: all but their numbers, and a lone letter, as in N4 and S29.
fn family(name: &str) -> String {
    let letters: String = words(name).collect();
    if letters.len() <= 1 && !name.is_empty() { "?".into() } else { letters }
}
