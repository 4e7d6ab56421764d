//! PNG, JPEG, BMP, WebP and PNM, and what each cannot hold.

use png::{BitDepth, ColorType};

use super::{decode, decode_elsewhere, flat_jpeg, image, pattern, png_of, rebuild, refusal, save_all};
use crate::{Document, Error, Image, Overwrite};

#[test]
fn lossless_formats_give_back_every_bit_here_and_elsewhere() {
    let shallow = [
        ("png", 1..=4),
        ("pam", 1..=4),
        ("bmp", 3..=4),
        ("bmp", 1..=1),
        ("webp", 3..=4),
        ("pgm", 1..=1),
        ("ppm", 3..=3),
    ];
    for (extension, channel_counts) in shallow {
        for channels in channel_counts {
            let original = pattern::<u8>(13, 7, channels, 255);
            let (file, losses) = rebuild(&original, extension);
            assert_eq!((&decode(&file), &*losses), (&original, ""), "{extension}, {channels} channels");
            let elsewhere = decode_elsewhere(&file);
            let samples = if channels == 1 { elsewhere.to_luma8().into_raw() } else { elsewhere.into_bytes() };
            assert_eq!(Some(samples), original.to_interleaved(), "{extension}, {channels} channels");
        }
    }
    for (extension, channels) in [("png", 1), ("png", 2), ("png", 3), ("png", 4), ("pgm", 1), ("ppm", 3), ("pam", 4)] {
        let original = pattern::<u16>(13, 7, channels, 65535);
        let (file, _) = rebuild(&original, extension);
        assert_eq!(decode(&file), original);
        assert_eq!(
            decode_elsewhere(&file).as_flat_samples_u16().unwrap().samples,
            original.to_interleaved::<u16>().unwrap()
        );
    }
}

#[test]
fn shallow_grey_is_held_scaled_and_goes_back_to_its_depth() {
    let cases: [(_, &[u8], [u8; 4]); 3] = [
        (BitDepth::One, &[0b0110_0000], [0, 255, 255, 0]),
        (BitDepth::Two, &[0b00_01_10_11], [0, 85, 170, 255]),
        (BitDepth::Four, &[0x01, 0xEF], [0, 17, 238, 255]),
    ];
    for (depth, row, values) in cases {
        let opened = decode(&png_of(4, &[row], |encoder| encoder.set_depth(depth)));
        assert_eq!(opened, image(4, 1, &values));
        let depth_of = |image: &Image| rebuild(image, "png").0[24];
        assert_eq!(depth_of(&opened), depth as u8);
        assert_eq!(decode(&rebuild(&opened, "png").0), opened);

        let mended = image::<u8>(4, 1, &[0, 100, 255, 255]).with_metadata_of(&opened);
        assert_eq!(depth_of(&mended), 8, "a value between the levels must not be rounded away");
    }
}

#[test]
fn one_bit_pages_stay_one_bit() {
    let page = decode(b"P4\n10 2\n\xA0\x40\x00\xC0");
    assert_eq!(page.to_interleaved::<u8>().unwrap()[..4], [0, 255, 0, 255]);
    assert_eq!(decode(b"P1 10 2 1010000001\n# ink is 1\n0 0 0 0 0 0 0 0 1 1"), page);
    let (pbm, bmp) = (rebuild(&page, "pbm").0, rebuild(&page, "bmp").0);
    assert!(pbm.starts_with(b"P4") && bmp[28] == 1 && rebuild(&page, "pgm").0.starts_with(b"P5\n10 2\n255"));
    assert!(decode(&pbm) == page && decode(&bmp) == page);
    assert!(rebuild(&decode(&bmp), "pbm").0 == pbm && rebuild(&decode(&bmp), "png").0[24] == 1);
}

#[test]
fn palettes_become_grey_or_colour_with_their_transparency() {
    let indexed = |palette: &[u8], alpha: &[u8]| {
        decode(&png_of(2, &[&[1, 0]], |encoder| {
            encoder.set_color(ColorType::Indexed);
            encoder.set_palette(palette.to_vec());
            if !alpha.is_empty() {
                encoder.set_trns(alpha.to_vec());
            }
        }))
    };
    assert_eq!(indexed(&[1, 2, 3, 4, 5, 6], &[]), image::<u8>(2, 3, &[4, 5, 6, 1, 2, 3]));
    assert_eq!(indexed(&[1, 2, 3, 4, 5, 6], &[9]), image::<u8>(2, 4, &[4, 5, 6, 255, 1, 2, 3, 9]));
    assert_eq!(indexed(&[7, 7, 7, 9, 9, 9], &[]), image::<u8>(2, 1, &[9, 7]));
}

#[test]
fn pnm_keeps_its_own_white() {
    let file = b"P5\n2 1\n1000\n\x03\xE8\x00\x05";
    let deep = decode(file);
    assert_eq!(deep, image::<u16>(2, 1, &[1000, 5]));
    assert_eq!(rebuild(&deep, "pgm"), (file.to_vec(), String::new()));
    let (png, losses) = rebuild(&deep, "png");
    assert!(decode(&png) == image::<u16>(2, 1, &[65535, 328]) && losses.contains("0 to 1000"));

    let shallow = decode(b"P3 # comment\n1 1 100\n100 50 0");
    assert_eq!(shallow, image::<u8>(1, 3, &[255, 128, 0]));
    assert_eq!(rebuild(&shallow, "ppm").0, b"P6\n# comment\n1 1\n100\n\x64\x32\x00");
}

#[test]
fn pam_holds_any_number_of_bands() {
    for (depth, name, bands) in [(2, "TUPLTYPE RADAR\n", 2), (5, "TUPLTYPE SPECTRUM_ALPHA\n", 4), (6, "", 6)] {
        let header = format!("P7\nWIDTH 1\nHEIGHT 1\nDEPTH {depth}\nMAXVAL 255\n{name}ENDHDR\n");
        let file = [header.as_bytes(), &[1, 2, 3, 4, 5, 6][..depth]].concat();
        assert_eq!(decode(&file).colour_channels(), bands);
        assert_eq!(rebuild(&decode(&file), "pam"), (file, String::new()));
    }
}

#[test]
fn bmp_alpha_is_found_where_the_header_does_not_declare_it() {
    let original = pattern::<u8>(3, 2, 4, 255);
    let (declared, _) = rebuild(&original, "bmp");
    let mut plain = [&declared[..54], &declared[138..]].concat();
    (plain[10], plain[14], plain[30]) = (54, 40, 0);
    assert_eq!(decode(&plain), original);
    plain[54..].iter_mut().skip(3).step_by(4).for_each(|padding| *padding = 0);
    assert!(!decode(&plain).has_alpha());
}

#[test]
fn jpeg_is_written_closely_and_without_subsampling() {
    // Single columns of red and blue, which subsampling would turn purple.
    let stripes: Vec<u8> = (0..16 * 16).flat_map(|pixel| [[200, 30, 30], [30, 30, 200]][pixel % 2]).collect();
    let (file, losses) = rebuild(&image(16, 3, &stripes), "JPG");
    let back = decode(&file).to_interleaved::<u8>().unwrap();
    assert!(back.iter().zip(&stripes).all(|(a, b)| a.abs_diff(*b) <= 6) && losses.contains("lossy"));
}

#[test]
fn cmyk_and_many_scan_jpegs_are_read() {
    let adobe = b"\xFF\xEE\0\x0EAdobe\0\x64\0\0\0\0\0";
    for scan_each in [false, true] {
        // Adobe stores the light that each ink lets through.
        let cmyk = decode(&flat_jpeg(&[250, 200, 50, 204], scan_each, adobe));
        assert_eq!(cmyk.to_interleaved::<u8>().unwrap()[..3], [200, 160, 40]);
        assert!(rebuild(&cmyk, "png").1.contains("CMYK is converted to RGB"));
        let rgb = decode(&flat_jpeg(&[200, 60, 50], scan_each, &[]));
        assert_eq!(rgb.to_interleaved::<u8>().unwrap()[..3], [91, 255, 80]);
    }
}

#[test]
fn stray_bytes_between_and_after_jpeg_segments_do_no_harm() {
    let file = [&flat_jpeg(&[200], false, b"\xFF\xFE\0\x04hi stray")[..], b"a trailer"].concat();
    assert_eq!(decode(&file), image::<u8>(8, 1, &[200; 64]));
}

#[test]
fn lost_depth_and_alpha_are_reported() {
    let (file, losses) = rebuild(&image::<u16>(2, 1, &[4095, 2048]), "bmp");
    assert!(decode(&file) == image::<u8>(2, 1, &[255, 128]) && losses.contains("16-bit") && losses.contains("4095"));
    let (file, losses) = rebuild(&image::<f32>(2, 1, &[1.0, 0.5]), "png");
    assert!(decode(&file) == image::<u16>(2, 1, &[65535, 32768]) && losses.contains("float"));
    let (file, losses) = rebuild(&image::<i16>(2, 1, &[-32768, 5]), "pgm");
    assert!(decode(&file) == image::<u16>(2, 1, &[0, 32773]) && losses.contains("signed"));

    let (file, losses) = rebuild(&image::<u8>(1, 4, &[1, 2, 3, 9]), "ppm");
    assert!(decode(&file) == image::<u8>(1, 3, &[1, 2, 3]) && losses.contains("transparency is lost"));
    assert_eq!(rebuild(&image::<u8>(1, 4, &[1, 2, 3, 255]), "ppm").1, "", "nothing was transparent");
}

#[test]
fn pages_and_frames_are_kept_or_refused() {
    let animation = png_of(2, &[&[1, 2, 3, 4, 5, 6], &[7, 8, 9, 1, 2, 3]], |encoder| encoder.set_color(ColorType::Rgb));
    let mut frames = Document::decode(&animation).unwrap();
    assert_eq!(frames.pages()[1], image::<u8>(2, 4, &[7, 8, 9, 255, 1, 2, 3, 255]));
    assert!(Image::decode(&animation).unwrap_err().to_string().contains("2 pages"));
    for extension in ["tif", "pam"] {
        assert_eq!(Document::decode(&save_all(&frames, extension).0).unwrap(), frames);
    }

    frames.pages_mut()[1] = super::touched(&frames.pages()[1], [0, 0], 99.0);
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.png", "a.jpg", "a.bmp", "a.webp"] {
        let error = frames.save(folder.path().join(name), Overwrite::Refuse).unwrap_err();
        assert!(matches!(error.root(), Error::Unsupported(why) if why.contains("TIFF")), "{error}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

/// A GIF of frames that are one row of RGBA.
pub(super) fn gif_of(frames: &[&[u8]]) -> Vec<u8> {
    let width = frames[0].len() as u16 / 4;
    let mut encoder = gif::Encoder::new(Vec::new(), width, 1, &[]).unwrap();
    for pixels in frames.iter().map(|row| row.as_chunks::<4>().0) {
        let palette: Vec<u8> = pixels.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
        let clear = pixels.iter().position(|pixel| pixel[3] == 0).map(|index| index as u8);
        encoder
            .write_frame(&gif::Frame::from_palette_pixels(width, 1, Vec::from_iter(0..width as u8), palette, clear))
            .unwrap();
    }
    encoder.into_inner().unwrap()
}

#[test]
fn gif_is_read_with_the_channels_that_it_needs() {
    let (grey, clear) = ([7, 7, 7, 255, 9, 9, 9, 255], [1, 2, 3, 255, 0, 0, 0, 0]);
    assert_eq!(decode(&gif_of(&[&grey])), image::<u8>(2, 1, &[7, 9]));
    assert_eq!(decode(&gif_of(&[&clear])), image::<u8>(2, 4, &clear));
    let animation = Document::decode(&gif_of(&[&grey, &clear])).unwrap();
    assert_eq!(animation.pages(), [image::<u8>(2, 3, &[7, 7, 7, 9, 9, 9]), image::<u8>(2, 3, &[1, 2, 3, 9, 9, 9])]);
    assert!(save_all(&animation, "tif").1.contains("timing"));

    let mut commented = gif_of(&[&grey]);
    commented.splice(commented.len() - 1.., *b"\x21\xFE\x02hi\0\x3B");
    assert!(
        rebuild(&decode(&commented), "png").1.contains("comments")
            && rebuild(&decode(&gif_of(&[&grey])), "png").1.is_empty()
    );
}

#[test]
fn a_gif_s_screen_grows_to_hold_its_frame_and_stray_zeros_are_passed() {
    let pixels = [1, 2, 3, 255, 4, 5, 6, 255];
    for width in [0, 1] {
        let mut file = gif_of(&[&pixels]);
        file[6] = width;
        file.insert(file.len() - 1, 0);
        assert_eq!(decode(&file), image::<u8>(2, 3, &[1, 2, 3, 4, 5, 6]));
    }
}

#[test]
fn an_animation_s_still_picture_is_named_as_lost() {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 1, 1);
    encoder.set_animated(1, 0).unwrap();
    encoder.set_sep_def_img(true).unwrap();
    let mut writer = encoder.write_header().unwrap();
    [7, 9].into_iter().for_each(|grey| writer.write_image_data(&[grey]).unwrap());
    writer.finish().unwrap();
    assert!(rebuild(&decode(&file), "tif").1.contains("still picture"));
    assert!(!save_all(&Document::decode(&png_of(1, &[&[7], &[9]], |_| {})).unwrap(), "tif").1.contains("still"));
}

#[test]
fn other_formats_and_features_are_refused_by_name() {
    assert!(refusal(b"8BPS\0\x01").contains("Photoshop"));
    assert!(refusal(b"\0\0\0\x18ftypheic\0\0\0\0").contains("HEIF"));
    assert!(refusal(b"P1 is the first point").contains("not a PNG"));
    assert!(refusal(b"\xFF\xD8\xFF\xC9\0\x02").contains("arithmetic"));
    assert!(refusal(b"\xFF\xD8\xFF\xC1\0\x08\x0C\0\x01\0\x01\x01").contains("12-bit"));
}
