//! Splits a JPEG stream into its metadata and its coded picture.

use std::collections::BTreeMap;

use super::{
    ADOBE, APP_1, APP_2, COMMENT, END_OF_IMAGE, EXTENDED_XMP_PREFIX, ICC_PREFIX, IPTC, JFIF, START_OF_IMAGE,
    START_OF_SCAN, XMP_PREFIX, write_segment,
};
use crate::Result;
use crate::raster::Loss;
use crate::raster::file::exif;
use crate::raster::file::packing::Endian;
use crate::raster::file::source::{Source, cut_short, damaged, unreadable, unsupported};
use crate::raster::metadata::{Metadata, Resolution, Unit};

const PROGRESSIVE_FRAME: u8 = 0xC2;
const RESTART_INTERVAL: u8 = 0xDD;

#[derive(Clone, Copy)]
pub(in crate::raster::file) struct Frame {
    pub width: usize,
    pub height: usize,
    pub components: usize,
}

#[derive(Default)]
pub(super) struct Segments {
    /// The file without its metadata, and without stray bytes between its segments.
    pub coded: Vec<u8>,
    pub frame: Option<Frame>,
    pub metadata: Metadata,
    pub profile_pieces: BTreeMap<u8, Vec<u8>>,
    pub scans: usize,
    pub progressive: bool,
    pub has_restarts: bool,
    /// Some component has 3 blocks to another's 1.
    pub sampled_by_three: bool,
}

impl Segments {
    pub fn read(source: &mut Source<'_>) -> Result<Self> {
        let mut segments = Self { coded: vec![0xFF, START_OF_IMAGE], ..Self::default() };
        let (mut in_scan, mut before) = (false, Vec::new());
        loop {
            before.clear();
            source.stream.read_until(0xFF, &mut before).map_err(unreadable)?;
            before.pop().filter(|&last| last == 0xFF).ok_or_else(cut_short)?;
            let mut marker = 0xFF;
            while marker == 0xFF {
                [marker] = source.next()?;
            }
            if in_scan {
                segments.coded.append(&mut before);
            }
            match marker {
                // A stuffed byte or a restart.
                0 | 0xD0..=0xD7 if in_scan => segments.coded.extend([0xFF, marker]),
                0 | 1 | 0xD0..=START_OF_IMAGE => {}
                END_OF_IMAGE => {
                    segments.coded.extend([0xFF, marker]);
                    return Ok(segments);
                }
                _ => {
                    let mut body = vec![0; usize::from(u16::from_be_bytes(source.next()?).saturating_sub(2))];
                    source.fill(&mut body)?;
                    segments.take(marker, body, source)?;
                    in_scan = marker == START_OF_SCAN;
                }
            }
        }
    }

    fn take(&mut self, marker: u8, body: Vec<u8>, source: &Source<'_>) -> Result<()> {
        match (marker, &body[..]) {
            (0xC0..=0xC2, &[precision, h1, h0, w1, w0, components, ref sampling @ ..]) if self.frame.is_none() => {
                if precision != 8 {
                    return Err(unsupported(format_args!("{precision}-bit JPEG")));
                }
                let [width, height] = [[w1, w0], [h1, h0]].map(|size| Endian::Big.read(&size));
                source.admit(width, height, 2 * u64::from(components.min(4)))?;
                self.progressive = marker == PROGRESSIVE_FRAME;
                self.sampled_by_three =
                    sampling.iter().skip(1).step_by(3).any(|factors| factors >> 4 == 3 || factors & 15 == 3);
                self.frame =
                    Some(Frame { width: width as usize, height: height as usize, components: components.into() });
            }
            (0xC0..=0xC2, _) => return Err(damaged("a bad frame header")),
            (0xC3 | 0xF7, _) => return Err(unsupported("lossless JPEG")),
            (0xC5..=0xC7, _) => return Err(unsupported("hierarchical JPEG")),
            (0xC9..=0xCF, _) => return Err(unsupported("JPEG with arithmetic coding")),
            (START_OF_SCAN, _) => self.scans += 1,
            (RESTART_INTERVAL, _) => self.has_restarts |= body != [0, 0],
            (ADOBE, _) if body.starts_with(b"Adobe") => {}
            (JFIF..=0xEF | COMMENT, _) => {
                self.take_metadata(marker, body);
                return Ok(());
            }
            _ => {}
        }
        write_segment(marker, &[&body], &mut self.coded);
        Ok(())
    }

    fn take_metadata(&mut self, marker: u8, body: Vec<u8>) {
        let metadata = &mut self.metadata;
        let after = |wanted: u8, prefix: &[u8]| body.strip_prefix(prefix).filter(|_| marker == wanted);
        if let Some(&[_, _, unit, x1, x0, y1, y0, ..]) = after(JFIF, b"JFIF\0") {
            let [across, down] = [[x1, x0], [y1, y0]].map(|pixels| Endian::Big.read(&pixels) as f64);
            metadata.resolution = match unit {
                1 => Resolution::new([across, down], Unit::Inch),
                2 => Resolution::new([across, down], Unit::Centimetre),
                _ => Resolution::new([across, down], Unit::Unknown).filter(|_| across != down),
            };
        } else if let Some(block) = after(APP_1, exif::PREFIX) {
            metadata.exif.get_or_insert_with(|| block.to_vec());
        } else if let Some(packet) = after(APP_1, XMP_PREFIX) {
            metadata.xmp = Some(packet.to_vec());
        } else if let Some([index, _count, piece @ ..]) = after(APP_2, ICC_PREFIX) {
            self.profile_pieces.insert(*index, piece.to_vec());
        } else if after(APP_2, b"MPF\0").is_some() {
            metadata
                .lost
                .push(Loss::new("the pictures attached to the JPEG (a preview, gain map or depth map) are not kept"));
        } else if matches!(marker, IPTC | COMMENT) || after(APP_1, EXTENDED_XMP_PREFIX).is_some() {
            metadata.jpeg_segments.push((marker, body));
        }
    }
}
