//! Histograms and traces, as SVG.

use crate::failure::Outcome;
use crate::output::shown;
use plotters::coord::Shift;
use plotters::prelude::*;
use std::path::Path;

const SIZE: (u32, u32) = (640, 320);
const BINS: usize = 50;
const MOST_POINTS: usize = 1000;
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115), RGBColor(204, 121, 167)];

/// Lines on one pair of axes.
pub struct Panel {
    title: String,
    x_label: &'static str,
    lines: Vec<(usize, Vec<(f64, f64)>)>,
}

impl Panel {
    /// The outline of a histogram, and a vertical line at each mark. The most extreme thousandth of
    /// the values at each end is left out, so that a heavy tail does not flatten the rest.
    pub fn histogram(title: String, x_label: &'static str, values: &[f64], marks: &[f64]) -> Self {
        let mut sorted = Vec::from_iter(values.iter().copied().filter(|x| x.abs() < 1e300));
        sorted.sort_unstable_by(f64::total_cmp);
        let kept = &sorted[sorted.len() / 1000..sorted.len() - sorted.len() / 1000];
        let (low, high) =
            (kept.first().copied().unwrap_or(0.0), kept.last().copied().unwrap_or(0.0));
        let (low, width) = match (high - low) / BINS as f64 {
            // Bins that are not a whole number wide would give counts a false ripple.
            width if kept.iter().all(|x| x.fract() == 0.0) => (low - 0.5, width.floor() + 1.0),
            width => (low, width.max(f64::MIN_POSITIVE)),
        };
        let mut counts = vec![0.0; (((high - low) / width).ceil() as usize).clamp(1, BINS + 1)];
        let last = counts.len() - 1;
        kept.iter().for_each(|x| counts[(((x - low) / width) as usize).min(last)] += 1.0);
        let corners = (0..).map(f64::from).zip(&counts).flat_map(|(bin, &count)| {
            [(bin, 0.0), (bin, count), (bin + 1.0, count), (bin + 1.0, 0.0)]
                .map(|(edge, y)| (low + edge * width, y))
        });
        let top = counts.iter().copied().fold(0.0, f64::max);
        let marks = marks.iter().map(|&x| (1, vec![(x, 0.0), (x, top)]));
        Self { title, x_label, lines: [(0, corners.collect())].into_iter().chain(marks).collect() }
    }

    /// Each series against its positions, thinned if it is long.
    pub fn traces(
        title: String,
        x_label: &'static str,
        series: impl Iterator<Item = Vec<f64>>,
    ) -> Self {
        let line = |values: Vec<f64>| {
            let stride = values.len().div_ceil(MOST_POINTS).max(1);
            (1..).map(f64::from).zip(values).step_by(stride).collect()
        };
        Self { title, x_label, lines: series.map(line).enumerate().collect() }
    }

    fn points(line: &[(f64, f64)]) -> impl Iterator<Item = (f64, f64)> {
        line.iter().copied().filter(|(x, y)| x.abs() < 1e300 && y.abs() < 1e300)
    }

    /// Extreme magnitudes are drawn relative to their own range, which keeps the ticks finite.
    fn extent(&self, coordinate: fn((f64, f64)) -> f64) -> Axis {
        let values = || self.lines.iter().flat_map(|line| Self::points(&line.1)).map(coordinate);
        let (low, high) =
            (values().reduce(f64::min).unwrap_or(0.0), values().reduce(f64::max).unwrap_or(0.0));
        let span = high - low;
        match span {
            1e-4..1e9 if span > 1e-6 * high.abs() => {
                Axis { origin: 0.0, unit: 1.0, range: [low, high] }
            }
            _ => Axis { origin: low, unit: if span > 0.0 { span } else { 1.0 }, range: [0.0, 1.0] },
        }
    }

    fn draw(
        &self,
        area: &DrawingArea<SVGBackend<'_>, Shift>,
    ) -> Result<(), Box<dyn std::error::Error>> {
        let (x, y) = (self.extent(|point| point.0), self.extent(|point| point.1));
        let mut chart = ChartBuilder::on(area)
            .caption(&self.title, ("sans-serif", 18))
            .margin(14)
            .x_label_area_size(40)
            .y_label_area_size(70)
            .build_cartesian_2d(x.padded(), y.padded())?;
        (chart
            .configure_mesh()
            .disable_mesh()
            .x_labels(7)
            .y_labels(6)
            .label_style(("sans-serif", 14)))
        .x_label_formatter(&|at| x.label(*at))
        .y_label_formatter(&|at| y.label(*at))
        .x_desc(self.x_label)
        .draw()?;
        for (colour, line) in &self.lines {
            let points = Self::points(line).map(|point| (x.place(point.0), y.place(point.1)));
            chart.draw_series(LineSeries::new(points, COLOURS[colour % COLOURS.len()]))?;
        }
        Ok(())
    }
}

struct Axis {
    origin: f64,
    unit: f64,
    range: [f64; 2],
}

impl Axis {
    fn place(&self, value: f64) -> f64 {
        (value - self.origin) / self.unit
    }

    fn padded(&self) -> std::ops::Range<f64> {
        let [low, high] = self.range;
        low - 0.03 * (high - low)..high + 0.03 * (high - low)
    }

    fn label(&self, at: f64) -> String {
        match self.origin + self.unit * at {
            value if self.unit == 1.0 && value.abs() < 1e12 => {
                ((value * 1e6).round() / 1e6 + 0.0).to_string()
            }
            value => format!("{value:.2e}"),
        }
    }
}

pub fn save(path: &Path, panels: &[Panel]) -> Outcome {
    let (columns, mut svg) = (panels.len().clamp(1, 2), String::new());
    let rows = panels.len().div_ceil(columns).max(1);
    let mut draw = || -> Result<(), Box<dyn std::error::Error>> {
        let figure =
            SVGBackend::with_string(&mut svg, (SIZE.0 * columns as u32, SIZE.1 * rows as u32))
                .into_drawing_area();
        figure.fill(&WHITE)?;
        panels
            .iter()
            .zip(figure.split_evenly((rows, columns)))
            .try_for_each(|(panel, area)| panel.draw(&area))?;
        Ok(figure.present()?)
    };
    let written = draw().and_then(|()| Ok(std::fs::write(path, &svg)?));
    Ok(written
        .map_err(|error| format!("cannot write {}: {error}", shown(&path.to_string_lossy())))?)
}
