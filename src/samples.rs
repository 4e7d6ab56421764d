//! The photographs that are built into the program.

use crate::Image;

/// A photograph from `sample_images/`.
#[derive(Clone, Copy)]
pub(crate) struct SampleImage {
    /// The file's name, without its extension.
    pub name: &'static str,
    png: &'static [u8],
}

macro_rules! samples {
    ($($name:literal),*) => {
        [$(SampleImage { name: $name, png: include_bytes!(concat!("../sample_images/", $name, ".png")) }),*]
    };
}

/// Every built-in photograph. `camera` and `brick` are grey.
pub(crate) static SAMPLES: [SampleImage; 5] = samples!("astronaut", "camera", "chelsea", "coffee", "brick");

impl SampleImage {
    /// The sample of this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        SAMPLES.iter().copied().find(|sample| sample.name.eq_ignore_ascii_case(name))
    }

    /// Decodes the photograph.
    pub fn image(self) -> Image {
        Image::decode(self.png).expect("the built-in samples are valid PNG files")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sample_decodes_and_is_found_by_its_name() {
        let channels =
            SAMPLES.map(|sample| SampleImage::named(&sample.name.to_uppercase()).unwrap().image().colour_channels());
        assert_eq!(channels, [3, 1, 3, 3, 1]);
    }
}
