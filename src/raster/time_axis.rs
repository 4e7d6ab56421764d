//! Which pictures of a stack follow each other in time.

/// Picture `first + k * stride` is frame `k` of a series of `length`. A hyperstack has one for each channel and slice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TimeAxis {
    pub stride: usize,
    pub length: usize,
}

impl TimeAxis {
    pub fn of_plain_stack(pictures: usize) -> Self {
        Self { stride: 1, length: pictures }
    }

    /// From the description of a TIFF with so many `pictures`, if ImageJ, an OME writer or tifffile gave its axes.
    pub fn described(description: &str, pictures: usize) -> Option<Self> {
        let axes =
            of_imagej(description).or_else(|| of_ome(description)).or_else(|| of_tifffile(description, pictures))?;
        let all = axes.iter().try_fold(1_usize, |all, (_, size)| all.checked_mul(*size))?;
        // Programs call the pages of a plain stack slices, so without time the slowest axis but the channels is taken.
        let is_long = |&&(name, size): &&(char, usize)| size > 1 && name != 'C';
        let time = axes.iter().filter(is_long).max_by_key(|(name, _)| *name == 'T');
        let stride = axes.iter().take_while(|&axis| time.is_some_and(|time| !std::ptr::eq(axis, time)));
        let axis = Self { stride: stride.map(|(_, size)| size).product(), length: time.map_or(1, |(_, size)| *size) };
        (all > 1 && pictures.is_multiple_of(all)).then_some(axis)
    }

    /// The first picture of the series that `picture` is in, and the index of its frame there.
    pub fn locate(self, picture: usize) -> (usize, usize) {
        let index = picture / self.stride % self.length;
        (picture - index * self.stride, index)
    }
}

/// The name and the size of each axis, the one that changes from page to page first.
type Axes = Vec<(char, usize)>;

fn of_imagej(description: &str) -> Option<Axes> {
    let size = |key| description.lines().find_map(|line| line.strip_prefix(key)?.trim().parse().ok()).unwrap_or(1);
    description
        .starts_with("ImageJ=")
        .then(|| vec![('C', size("channels=")), ('Z', size("slices=")), ('T', size("frames="))])
}

fn of_ome(description: &str) -> Option<Axes> {
    let attribute = |name: &str| description.split_once(&format!("{name}="))?.1.split(['"', '\'']).nth(1);
    let number = |name: &str| attribute(name)?.parse::<usize>().ok();
    // The red, green and blue of one page count as channels there.
    let in_page = |name| if name == 'C' { number("SamplesPerPixel").unwrap_or(1) } else { 1 };
    let axis = |name: char| Some((name, number(&format!("Size{name}"))?.checked_div(in_page(name))?));
    attribute("DimensionOrder")?.chars().skip(2).map(axis).collect()
}

fn of_tifffile(description: &str, pictures: usize) -> Option<Axes> {
    let json: serde_json::Value = serde_json::from_str(description).ok()?;
    let names = json["axes"].as_str().unwrap_or_default().chars().chain(std::iter::repeat('?'));
    let (mut axes, mut pages) = (Vec::new(), 1_usize);
    for (name, size) in names.zip(json["shape"].as_array()?) {
        if pages < pictures {
            axes.insert(0, (name, usize::try_from(size.as_u64()?).ok()?));
            pages = pages.checked_mul(axes[0].1)?;
        }
    }
    Some(axes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_is_found_among_the_axes() {
        let ome = |order| format!(r#"<OME><Pixels DimensionOrder="{order}" SizeC="2" SizeT="5" SizeZ="3"/></OME>"#);
        for (description, stride, length) in [
            ("ImageJ=1.5\nimages=30\nchannels=2\nslices=3\nframes=5", 6, 5),
            ("ImageJ=1.5\nimages=30\nchannels=2\nslices=15", 2, 15),
            ("ImageJ=1.5\nimages=30\nchannels=30", 1, 1),
            (&ome("XYZTC"), 3, 5),
            (&ome("XYTCZ"), 1, 5),
            (r#"{"shape": [3, 5, 2, 64, 64], "axes": "ZTCYX"}"#, 2, 5),
            (r#"{"shape": [10, 3, 64, 64]}"#, 3, 10),
        ] {
            assert_eq!(TimeAxis::described(description, 30), Some(TimeAxis { stride, length }), "{description}");
        }
        assert_eq!(TimeAxis::described("ImageJ=1.5\nchannels=4\nframes=4", 30), None);
        assert_eq!(TimeAxis::described("ImageJ=1.5\nchannels=0", 30), None);
        assert_eq!(TimeAxis { stride: 2, length: 5 }.locate(17), (11, 3));
    }
}
