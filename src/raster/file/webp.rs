//! WebP: read in every form, and written without loss.

use std::io::{self, Write};

use image_webp::{ColorType, DecodingError, WebPDecoder, WebPEncoder};

use super::bytes::packing::Endian;
use super::bytes::source::{Source, check_canvas, damaged, unreadable};
use super::fit::{Fitted, profile_for};
use super::tags::directory::Directory;
use super::tags::exif;
use crate::raster::format::Format;
use crate::raster::metadata::Metadata;
use crate::raster::{Image, Loss};
use crate::{Error, Result};

pub(super) fn read(source: &mut Source<'_>) -> Result<Vec<Image>> {
    let announced = Endian::Little.read(&source.bytes_at(4, 4)?);
    source.require(8, announced)?;

    // The header is read twice, because the decoder holds the source that judges the size.
    let ((width, height), frames) = open(source).map(|header| (header.dimensions(), header.num_frames().max(1)))?;
    source.admit(width.into(), height.into(), 4)?;
    let (largest_frame, mut lost) = walk(source, 8 + announced)?;
    if let Some(described) = largest_frame {
        check_canvas(width.into(), height.into(), frames.into(), described)?;
        source.admit_animation(width.into(), height.into(), frames.into())?;
        lost.push(Loss::animation());
    }

    let mut decoder = open(source)?;
    let exif = decoder.exif_metadata().map_err(refusal)?.map(|block| exif::without_prefix(&block));
    let metadata = Metadata {
        icc_profile: decoder.icc_profile().map_err(refusal)?,
        xmp: decoder.xmp_metadata().map_err(refusal)?,
        resolution: exif.as_deref().and_then(exif::resolution),
        exif,
        lost,
        ..Metadata::default()
    };
    let channels = if decoder.has_alpha() { 4 } else { 3 };
    let mut samples = vec![0; width as usize * height as usize * channels];
    let read_frame = |_| {
        let read = if decoder.is_animated() {
            decoder.read_frame(&mut samples).map(drop)
        } else {
            decoder.read_image(&mut samples)
        };
        read.map_err(refusal)?;
        let mut image = Image::from_interleaved(width as usize, height as usize, channels, &samples)?;
        *image.metadata_mut() = metadata.clone();
        Ok(image)
    };
    (0..frames).map(read_frame).collect()
}

/// The pixels in the largest frame of an animation, and what the chunks that the decoder passes over held.
fn walk(source: &mut Source<'_>, end: u64) -> Result<(Option<u64>, Vec<Loss>)> {
    let (mut largest_frame, mut lost, mut offset) = (None, Vec::new(), 12);
    while offset + 8 <= end {
        source.seek(offset)?;
        let (name, length) = (source.next::<4>()?, u64::from(u32::from_le_bytes(source.next()?)));
        match &name {
            b"ANMF" => {
                let place = source.next::<12>()?;
                let [width, height] = [6, 9].map(|at| Endian::Little.read(&place[at..at + 3]) + 1);
                largest_frame = largest_frame.max(Some(width * height));
            }
            b"VP8 " | b"VP8L" | b"VP8X" | b"ALPH" | b"ANIM" | b"ICCP" | b"EXIF" | b"XMP " => {}
            _ if lost.is_empty() => lost.push(Loss::new("the WebP's unknown chunks are not kept")),
            _ => {}
        }
        offset += 8 + length.next_multiple_of(2);
    }
    Ok((largest_frame, lost))
}

fn open<'a>(source: &'a mut Source<'_>) -> Result<WebPDecoder<impl io::BufRead + io::Seek + 'a>> {
    source.rewind()?;
    let mut decoder = WebPDecoder::new(&mut *source.stream).map_err(refusal)?;
    decoder.set_memory_limit(usize::try_from(source.length).unwrap_or(usize::MAX));
    Ok(decoder)
}

fn refusal(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(error) => unreadable(error),
        error => damaged(error),
    }
}

pub(super) fn write(fitted: &Fitted<'_>, out: &mut impl Write) -> io::Result<()> {
    let image = &*fitted.image;
    let metadata = image.metadata();
    let mut encoder = WebPEncoder::new(out);
    encoder.set_icc_profile(profile_for(image, Format::WebP).unwrap_or_default().to_vec());
    encoder.set_xmp_metadata(metadata.xmp.clone().unwrap_or_default());
    // EXIF is the only place that WebP has for a resolution.
    let resolution_alone = metadata.resolution.map(|resolution| {
        let mut directory = Directory::default();
        directory.set_resolution(resolution);
        exif::assemble(&directory, Endian::Little)
    });
    encoder.set_exif_metadata(metadata.exif.clone().or(resolution_alone).unwrap_or_default());
    let colours = [ColorType::L8, ColorType::La8, ColorType::Rgb8, ColorType::Rgba8][image.channels() - 1];
    let samples = fitted.storage().pack_rows(image);
    encoder.encode(&samples, image.width() as u32, image.height() as u32, colours).map_err(io::Error::other)
}
