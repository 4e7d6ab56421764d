//! FITS, drawn card by card.

use super::{
    assert_clean, decode, holds, image, pattern, refusal, restored, save, save_all, spoilt, tags_of, touched, values,
};
use crate::Document;
use crate::raster::coding::{Number, Storage};
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::tags::tag;

pub(super) const BLOCK: usize = 2880;
pub(super) const PRIMARY: &str = "SIMPLE=T";
const IMAGE: &str = "XTENSION='IMAGE   '";

/// A unit of `cards`, which `;` divides.
pub(super) fn unit(cards: &str, data: &[u8]) -> Vec<u8> {
    let card = |text: &str| match text.trim().split_once('=') {
        Some((key, value)) if value.starts_with('\'') => format!("{:80}", format!("{key:8}= {value}")),
        Some((key, value)) => format!("{:80}", format!("{key:8}= {value:>20}")),
        None => format!("{:80}", text.trim()),
    };
    let mut bytes: Vec<u8> = cards.split(';').chain(["END"]).flat_map(|text| card(text).into_bytes()).collect();
    bytes.resize(bytes.len().next_multiple_of(BLOCK), b' ');
    bytes.extend(data);
    bytes.resize(bytes.len().next_multiple_of(BLOCK), 0);
    bytes
}

fn stored(bitpix: i32, numbers: impl IntoIterator<Item = f64>) -> Vec<u8> {
    let number = if bitpix < 0 {
        Number::Float
    } else if bitpix == 8 {
        Number::Unsigned
    } else {
        Number::Signed
    };
    let (storage, mut bytes) = (Storage { number, bits: bitpix.unsigned_abs() }, Vec::new());
    storage.pack(&Vec::from_iter(numbers.into_iter().map(|number| storage.code(number))), Endian::Big, &mut bytes);
    bytes
}

fn table() -> Vec<u8> {
    unit("XTENSION='BINTABLE'; BITPIX=8; NAXIS=2; NAXIS1=4; NAXIS2=2; PCOUNT=3; GCOUNT=1", b"two rows, h")
}

/// The ones' complement sum.
pub(super) fn sum(bytes: &[u8]) -> u64 {
    bytes.as_chunks().0.iter().fold(0, |sum, &word| {
        let sum = sum + u64::from(u32::from_be_bytes(word));
        (sum >> 32) + (sum & 0xFFFF_FFFF)
    })
}

pub(super) fn small_files() -> Vec<Vec<u8>> {
    let cube = "BITPIX=16; NAXIS=3; NAXIS1=3; NAXIS2=2; NAXIS3=2; BZERO=32768; BLANK=7; CHECKSUM='0'; DATASUM='0'";
    let scaled = "BITPIX=-64; NAXIS=2; NAXIS1=2; NAXIS2=1; PCOUNT=0; GCOUNT=1; BSCALE=2.5D3";
    vec![
        unit(&format!("{PRIMARY}; {cube}"), &stored(16, (0..12).map(f64::from))),
        [
            unit(&format!("{PRIMARY}; BITPIX=8; NAXIS=0"), &[]),
            table(),
            unit(&format!("{IMAGE}; {scaled}"), &[0x40; 16]),
        ]
        .concat(),
    ]
}

#[test]
fn every_bitpix_and_scaling_is_restored_and_otherwise_kept() {
    let cases = [
        (8, (0.0, 255.0), (0.0, 1.0)),
        (8, (0.0, 255.0), (-128.0, 1.0)),
        (16, (-32768.0, 32767.0), (0.0, 1.0)),
        (16, (-32768.0, 32767.0), (32768.0, 1.0)),
        (16, (-32768.0, 32767.0), (1200.5, -0.037)),
        (32, (-2e9, 2e9), (2_147_483_648.0, 1.0)),
        (64, (-9e18, 9e18), (0.0, 1.0)),
        (-32, (-50.0, 150.0), (0.0, 1.0)),
        (-64, (0.0, 1e-17), (0.0, 1.0)),
    ];
    for (bitpix, (black, white), (zero, scale)) in cases {
        let cards = format!(
            "{PRIMARY}; BITPIX={bitpix}; NAXIS=2; NAXIS1=48; NAXIS2=40; BZERO={zero}; BSCALE={scale}; OBJECT='M 31' / it"
        );
        let file = unit(&cards, &stored(bitpix, spoilt(0).iter().map(|shade| black + (white - black) * shade)));
        assert_eq!(save(&decode(&file), "fits"), (file.clone(), String::new()), "{cards}");

        let (copy, _) = restored(&file, "fit");
        assert!(copy[..640] == file[..640] && copy[640..].starts_with(b"HISTORY unsalt") && copy.len() == file.len());
        let levels = (zero + scale * black, zero + scale * white);
        assert_clean(&decode(&copy), 0, 0, levels);
        let (tiff, losses) = save(&decode(&copy), "tif");
        assert_clean(&decode(&tiff), 0, 0, levels);
        assert!(losses.contains("header cards"));
    }
}

#[test]
fn cubes_extensions_and_tables_come_back_with_true_checksums() {
    let planes = |variants: std::ops::Range<usize>| stored(16, variants.flat_map(spoilt).map(|shade| shade * 4095.0));
    let extension = |more: &str, data: &[u8]| unit(&format!("{IMAGE}; BITPIX=16; {more}; PCOUNT=0; GCOUNT=1"), data);
    let primary = unit(&format!("{PRIMARY}; BITPIX=8; NAXIS=0; EXTEND=T"), &[]);
    let cube = extension("NAXIS=3; NAXIS1=48; NAXIS2=40; NAXIS3=2; CHECKSUM='stale'; DATASUM='0'", &planes(0..2));
    let flags = extension("NAXIS=2; NAXIS1=48; NAXIS2=40; EXTNAME='DQ'", &planes(3..4));
    let file =
        [&primary[..], &cube, &table(), &extension("NAXIS=2; NAXIS1=48; NAXIS2=40", &planes(2..3)), &flags].concat();

    let (copy, losses) = restored(&file, "fits");
    let pages = Document::decode(&copy).unwrap().into_pages();
    assert!(pages.len() == 3 && copy.len() == file.len() && losses.is_empty());
    pages.iter().enumerate().for_each(|(plane, page)| assert_clean(page, 0, plane, (0.0, 4095.0)));
    assert!(copy.starts_with(&primary) && holds(&copy, &table()) && copy.ends_with(&flags));
    let cube = &copy[BLOCK..][..cube.len()];
    assert!(sum(cube) == 0xFFFF_FFFF && holds(cube, format!("DATASUM = '{}", sum(&cube[BLOCK..])).as_bytes()));
    assert!(restored(&file, "tif").1.contains("tables"));

    for chosen in [vec![1], vec![2], vec![2, 0]] {
        let some = Document::new(chosen.iter().map(|&page| pages[page].clone()).collect()).unwrap();
        assert_eq!(Document::decode(&save_all(&some, "fits").0).unwrap(), some);
    }
}

#[test]
fn blank_and_nan_are_no_data() {
    for (bitpix, card, blank) in
        [(16, "BLANK=-32768", -32768.0), (16, "BLANK=-1; BZERO=32768", -1.0), (-32, "", f64::NAN)]
    {
        let numbers =
            spoilt(0).into_iter().enumerate().map(|(at, shade)| if at % 48 < 9 { blank } else { 4095.0 * shade });
        let file = unit(
            &format!("{PRIMARY}; BITPIX={bitpix}; NAXIS=2; NAXIS1=48; NAXIS2=40; {card}"),
            &stored(bitpix, numbers),
        );
        let zero = if card.contains("BZERO") { 32768.0 } else { 0.0 };
        for extension in ["fits", "tif"] {
            let result = decode(&restored(&file, extension).0);
            assert!(values(&result, 0).iter().enumerate().all(|(at, value)| value.is_nan() == (at % 48 < 9)), "{card}");
            assert_clean(&result, 0, 0, (zero, zero + 4095.0));
        }
    }
}

#[test]
fn bayerpat_names_the_mosaic() {
    let with =
        |card: &str| decode(&unit(&format!("{PRIMARY}; BITPIX=8; NAXIS=2; NAXIS1=2; NAXIS2=2; {card}"), &[1; 4]));
    assert!(with("BAYERPAT='RGGB    ' / the filter").has_bayer_mosaic() && !with("BAYERPAT='NONE'").has_bayer_mosaic());
}

#[test]
fn pages_from_other_formats_become_cubes_and_extensions() {
    let deep = pattern::<u16>(5, 3, 1, 65535);
    let pages =
        Document::new(vec![deep.clone(), deep, pattern::<f32>(2, 2, 1, 99), image::<i16>(1, 1, &[-9])]).unwrap();
    let (file, losses) = save_all(&pages, "fts");
    assert!(Document::decode(&file).unwrap() == pages && file.len() == 6 * BLOCK && losses.is_empty());
    assert!(!tags_of(&save(&Document::decode(&file).unwrap().pages()[2], "tif").0).has(tag::GDAL_NODATA));

    let colours = Document::decode(&save(&image::<u8>(1, 3, &[1, 2, 3]), "fits").0).unwrap();
    assert_eq!(colours.pages(), [1, 2, 3].map(|value| image::<u8>(1, 1, &[value])));
}

#[test]
fn a_file_without_a_whole_image_is_refused_with_the_reason() {
    let [cube, extended] = &small_files()[..] else { unreachable!() };
    (1..BLOCK + 24).step_by(7).skip(2).for_each(|length| assert!(refusal(&cube[..length]).contains("cut short")));
    assert!(Document::decode(&cube[..BLOCK + 24]).is_ok(), "only the padding is missing");
    assert!(
        refusal(&extended[..3 * BLOCK]).contains("no image")
            && refusal(&extended[..3 * BLOCK + 3]).contains("cut short")
    );
    let comma = unit(&format!("{PRIMARY}; BITPIX=8; NAXIS=2; NAXIS1=1; NAXIS2=1; BZERO=12,5"), &[1]);
    assert!(refusal(&comma).contains("BZERO"));
}

#[test]
fn only_what_is_plainly_science_is_a_page() {
    // The extensions' names, with a * before each that is science, and whether a warning names the others.
    let cases = [
        ("*SCI VAR_POISSON WGT SEGMAP", false),
        ("*SCI SKYMODEL MASK_IMAGE", true),
        ("DQ *CHIP1.INT1 *CHIP2.INT1", false),
        ("*S29 *N4 SKY", true),
        ("* * ERR", false),
    ];
    let primary = unit(&format!("{PRIMARY}; BITPIX=8; NAXIS=0"), &[]);
    let extension = |(name, index): (&str, u8)| {
        let name = name.trim_start_matches('*');
        unit(&format!("{IMAGE}; BITPIX=8; NAXIS=2; NAXIS1=1; NAXIS2=1; EXTNAME='{name}'"), &[index])
    };
    for (names, warns) in cases {
        let units = || names.split(' ').zip(0..);
        let document = Document::decode(&[primary.clone(), units().flat_map(extension).collect()].concat()).unwrap();
        let science = units().filter(|(name, _)| name.starts_with('*')).map(|(_, index)| image(1, 1, &[index]));
        assert_eq!(document.pages(), Vec::from_iter(science), "{names}");
        assert_eq!(save_all(&document, "fits").1.contains("SKY"), warns, "{names}");
    }
    assert!(refusal(&[primary, table(), extension(("APERTURE", 0))].concat()).contains("APERTURE"));
    decode(&unit(&format!("{PRIMARY}; BITPIX=8; NAXIS=2; NAXIS1=1; NAXIS2=1; EXTNAME='WEIGHT'"), &[1]));
}

#[test]
fn rows_from_the_bottom_up_are_shown_upright_and_stored_as_they_were() {
    let file = unit(&format!("{PRIMARY}; BITPIX=8; NAXIS=2; NAXIS1=1; NAXIS2=2; ROWORDER='BOTTOM-UP'"), &[1, 2]);
    assert_eq!(decode(&save(&decode(&file), "png").0), image::<u8>(1, 1, &[2, 1]));
    assert_eq!(save(&touched(&decode(&file), [0, 0], 9.0), "fits").0[BLOCK..][..2], [1, 9]);
    assert!(holds(&save(&image::<u8>(1, 1, &[2, 1]), "fits").0, b"ROWORDER= 'TOP-DOWN'"));
}

#[test]
fn a_cube_of_three_planes_goes_back_to_a_colour_picture() {
    let colours = pattern::<u16>(5, 3, 3, 65535);
    assert_eq!(decode(&save_all(&Document::decode(&save(&colours, "fits").0).unwrap(), "png").0), colours);
}
