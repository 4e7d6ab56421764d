//! The numbers of the TIFF and EXIF tags that are read or written.

pub const SUBFILE_TYPE: u16 = 254;
pub const WIDTH: u16 = 256;
pub const HEIGHT: u16 = 257;
pub const BITS_PER_SAMPLE: u16 = 258;
pub const COMPRESSION: u16 = 259;
pub const PHOTOMETRIC: u16 = 262;
pub const FILL_ORDER: u16 = 266;
pub const DESCRIPTION: u16 = 270;
pub const STRIP_OFFSETS: u16 = 273;
pub const ORIENTATION: u16 = 274;
pub const SAMPLES_PER_PIXEL: u16 = 277;
pub const ROWS_PER_STRIP: u16 = 278;
pub const STRIP_LENGTHS: u16 = 279;
pub const X_RESOLUTION: u16 = 282;
pub const Y_RESOLUTION: u16 = 283;
pub const PLANAR: u16 = 284;
pub const GROUP_3_OPTIONS: u16 = 292;
pub const RESOLUTION_UNIT: u16 = 296;
pub const PAGE_NUMBER: u16 = 297;
pub const PREDICTOR: u16 = 317;
pub const COLOUR_MAP: u16 = 320;
pub const TILE_WIDTH: u16 = 322;
pub const TILE_HEIGHT: u16 = 323;
pub const TILE_OFFSETS: u16 = 324;
pub const TILE_LENGTHS: u16 = 325;
pub const SUB_IMAGES: u16 = 330;
pub const INK_SET: u16 = 332;
pub const EXTRA_SAMPLES: u16 = 338;
pub const SAMPLE_FORMAT: u16 = 339;
pub const JPEG_TABLES: u16 = 347;
pub const LUMA_COEFFICIENTS: u16 = 529;
pub const CHROMA_SUBSAMPLING: u16 = 530;
pub const REFERENCE_BLACK_WHITE: u16 = 532;
pub const XMP: u16 = 700;
pub const IMAGE_DEPTH: u16 = 32997;
pub const CFA_SIZE: u16 = 33421;
pub const CFA_PATTERN: u16 = 33422;
pub const METAMORPH_PLANES: u16 = 33629;
pub const EXIF: u16 = 34665;
pub const ICC_PROFILE: u16 = 34675;
pub const GPS: u16 = 34853;
pub const MAKER_NOTE: u16 = 37500;
pub const PHOTOSHOP_LAYERS: u16 = 37724;
pub const EXIF_WIDTH: u16 = 40962;
pub const EXIF_HEIGHT: u16 = 40963;
pub const INTEROPERABILITY: u16 = 40965;
pub const GDAL_NODATA: u16 = 42113;
pub const DNG_VERSION: u16 = 50706;

/// Whether a tag describes how the samples are stored. A copy of it would mislead.
pub fn is_layout(tag: u16) -> bool {
    matches!(tag, 255..=266 | 273 | 277..=281 | 284 | 288..=293 | 317 | 320..=347 | 400..=435 | 512..=532)
        || matches!(tag, 32995..=32998)
}

/// Whether it gives the least or the greatest value of each channel.
pub fn is_sample_range(tag: u16) -> bool {
    matches!(tag, 280 | 281 | 340 | 341)
}

/// The maker of a microscope whose tag holds offsets into its file, which mean nothing in another.
pub fn pointing_maker(tag: u16) -> Option<&'static str> {
    match tag {
        33560 => Some("Olympus"),
        33628..=33631 => Some("MetaMorph"),
        34412 => Some("Zeiss"),
        _ => None,
    }
}

/// Whether it is one of GeoTIFF's or GDAL's.
pub fn is_geographic(tag: u16) -> bool {
    matches!(tag, 33550 | 33922 | 34264 | 34735..=34737 | 42112 | GDAL_NODATA | 50844)
}

/// Whether EXIF's first directory may hold the tag: the title, camera, software, date, author and the like.
pub fn is_exif(tag: u16) -> bool {
    matches!(tag, 269..=272 | 285 | 301 | 305 | 306 | 315 | 316 | 318 | 319 | 18246 | 18249 | 33432 | 40091..=40095)
}

/// Whether it is one of DNG's, which describe raw data.
pub fn is_dng(tag: u16) -> bool {
    matches!(tag, DNG_VERSION..=52600) && !is_geographic(tag)
}
