//! Samples that are no data stay as they are, and hide no faults.

use unsalt::{Image, Options, restore};

use crate::frames::Frame;
use crate::scenes::{cells, exposed};
use crate::support::Scratch;

const HITS: [usize; 6] = [1234, 5000, 9001, 15_030, 20_202, 24_100];

/// A frame with hits, which has `flag` wherever `is_gap` says so of a row and a column.
fn with_gaps(flag: f32, is_gap: impl Fn(usize, usize) -> bool) -> Frame {
    let mut frame = exposed(&cells(50.0, 200.0), 1);
    HITS.iter().for_each(|&at| frame.samples[at] += 3000.0);
    Frame::drawn(160, 160, |y, x| if is_gap(y, x) { flag } else { frame.samples[y * 160 + x] })
}

#[track_caller]
fn only_the_hits_go(before: &Frame, after: &Frame) {
    assert!(HITS.iter().all(|&at| after.samples[at] < 400.0));
    assert_eq!(after.differences(before, 0.0), HITS.len());
}

fn restored<T: unsalt::Sample + Into<f32>>(image: &Image) -> Frame {
    Frame::of::<T>(&restore(image, &Options::default()).unwrap().image)
}

#[test]
fn a_detectors_gaps_are_known_without_a_flag() {
    let lines = with_gaps(-1.0, |y, x| (70..80).contains(&y) || x == 120);
    only_the_hits_go(&lines, &restored::<i16>(&lines.image(|value| value as i16)));
    let module = with_gaps(u32::MAX as f32, |y, x| (60..80).contains(&y) && (10..50).contains(&x));
    only_the_hits_go(&module, &restored::<f32>(&module.image(|value| value)));
    let band = with_gaps(65535.0, |y, _| (70..80).contains(&y));
    only_the_hits_go(&band, &restored::<u16>(&band.words()));
}

#[test]
fn one_saturated_column_of_a_16_bit_sensor_is_a_bad_line() {
    let stuck = with_gaps(65535.0, |_, x| x == 120);
    assert!(restored::<u16>(&stuck.words()).samples.iter().all(|&sample| sample < 400.0));
}

#[test]
fn a_named_value_stays_even_under_a_mask() {
    let (scratch, frame) = (Scratch::new(), with_gaps(9999.0, |y, x| x == 120 || (y, x) == (20, 20)));
    scratch.save("in.png", &frame.words());
    scratch.save("column.png", &Frame::drawn(160, 160, |_, x| f32::from(x == 120)).bytes());
    scratch.run("restore in.png -o out.png --nodata 9999 --include column.png").succeeds();
    only_the_hits_go(&frame, &Frame::of::<u16>(&scratch.open("out.png")));
}
