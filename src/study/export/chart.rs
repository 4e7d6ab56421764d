//! What a chart shows, apart from how it is drawn.

use super::{Axis, Pen};

/// Series on a pair of axes. [`Chart::to_svg`] draws it for a paper, and the window draws the same value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

/// Points that belong together. Those that an axis cannot show, such as NaN, are left out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Series {
    /// The entry in the legend. A series without a name has none.
    pub name: String,
    pub pen: Pen,
    pub mark: Mark,
    pub points: Vec<[f64; 2]>,
}

/// How the points of a series are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    /// Joined by straight lines.
    Line,
    /// Each value holds until the next x, and the last one to the end of the axis.
    Steps,
    /// Small filled circles.
    Dots,
    /// Open circles, wide enough to hold a dot.
    Rings,
}

impl Chart {
    /// The corners of the line through `series`, or the places of its markers, in the axes' scales.
    pub fn vertices(&self, series: &Series) -> Vec<[f64; 2]> {
        let scaled = self.scaled(series);
        if series.mark != Mark::Steps {
            return scaled.collect();
        }
        let mut corners: Vec<[f64; 2]> = Vec::new();
        for [x, y] in scaled {
            corners.extend(corners.last().map(|&[_, level]| [x, level]));
            corners.push([x, y]);
        }
        let end = self.extent(0)[1];
        corners.extend(corners.last().map(|&[x, level]| [end.max(x), level]));
        corners
    }

    /// The interval that the x axis (0) or the y axis (1) covers, in its own scale.
    pub fn extent(&self, dimension: usize) -> [f64; 2] {
        let values = self.series.iter().flat_map(|series| self.scaled(series)).map(|point| point[dimension]);
        [&self.x, &self.y][dimension].extent(values)
    }

    fn scaled(&self, series: &Series) -> impl Iterator<Item = [f64; 2]> {
        let scaled = series.points.iter().map(|&[x, y]| [self.x.scale.apply(x), self.y.scale.apply(y)]);
        scaled.filter(|point| point.iter().all(|value| value.is_finite()))
    }
}
