//! Figures made of panels of points, lines and bars, saved as SVG.

use crate::Outcome;
use plotters::coord::Shift;
use plotters::prelude::*;
use std::ops::Range;
use std::path::Path;

const PANEL_SIZE: (u32, u32) = (440, 340);
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(60, 60, 60),
];

type Point = (f64, f64);

#[derive(Clone, Copy, Debug)]
enum Mark {
    Dots(u32),
    Line,
    Bars(f64),
    /// Each pair of points is the corners of a rectangle.
    Tiles,
}

/// One pair of axes, with what is drawn on them. A colour is an index from 0 to 4.
#[derive(Clone, Debug)]
pub struct Panel {
    labels: [String; 3],
    layers: Vec<(Mark, usize, Vec<Point>)>,
}

impl Panel {
    /// An empty panel.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        Self { labels: [title, x_label, y_label].map(str::to_owned), layers: Vec::new() }
    }

    /// Adds dots of this radius.
    pub fn dots(self, colour: usize, radius: u32, points: impl IntoIterator<Item = Point>) -> Self {
        self.with(Mark::Dots(radius), colour, points)
    }

    /// Adds a line through the points.
    pub fn line(self, colour: usize, points: impl IntoIterator<Item = Point>) -> Self {
        self.with(Mark::Line, colour, points)
    }

    /// Adds the graph of a function.
    pub fn curve(self, colour: usize, range: Range<f64>, f: impl Fn(f64) -> f64) -> Self {
        let xs =
            (0..=300).map(|step| range.start + (range.end - range.start) * f64::from(step) / 300.0);
        self.line(colour, xs.map(|x| (x, f(x))))
    }

    /// Adds a histogram on the scale of a density. Values outside the range count, unseen.
    pub fn histogram(self, range: Range<f64>, bins: usize, values: &[f64]) -> Self {
        let (width, mut heights) = ((range.end - range.start) / bins as f64, vec![0.0; bins]);
        for value in values.iter().filter(|value| range.contains(value)) {
            heights[(((value - range.start) / width) as usize).min(bins - 1)] +=
                1.0 / (width * values.len() as f64);
        }
        let lefts = (0..bins).map(|bin| range.start + bin as f64 * width);
        self.with(Mark::Bars(width), 0, lefts.zip(heights))
    }

    /// Adds a picture of dark and light pixels, row by row from the top.
    pub fn pixels(self, width: usize, is_dark: &[bool]) -> Self {
        let mut corners = vec![(0.0, 0.0), (0.0, 0.0), (width as f64, 0.0), (width as f64, 0.0)];
        for (y, row) in is_dark.chunks(width).rev().enumerate() {
            let mut x = 0.0;
            for run in row.chunk_by(bool::eq) {
                let end = x + run.len() as f64;
                corners
                    .extend([(x, y as f64), (end, y as f64 + 1.0)].into_iter().filter(|_| run[0]));
                x = end;
            }
        }
        self.with(Mark::Tiles, 4, corners)
    }

    fn with(mut self, mark: Mark, colour: usize, points: impl IntoIterator<Item = Point>) -> Self {
        let finite = points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite());
        self.layers.push((mark, colour, finite.collect()));
        self
    }

    fn extent(&self, coordinate: fn(Point) -> f64) -> Range<f64> {
        let corners = self.layers.iter().flat_map(|(mark, _, points)| {
            points.iter().flat_map(move |&(x, y)| match mark {
                Mark::Bars(width) => [(x, y), (x + width, 0.0)],
                _ => [(x, y); 2],
            })
        });
        let (low, high) = corners
            .map(coordinate)
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let margin = if high > low { 0.03 * (high - low) } else { 1.0 };
        low - margin..high + margin
    }

    fn draw(&self, area: &DrawingArea<SVGBackend<'_>, Shift>) -> Outcome {
        let [title, x_label, y_label] = &self.labels;
        let mut chart = ChartBuilder::on(area)
            .caption(title, ("sans-serif", 19))
            .margin(12)
            .x_label_area_size(38)
            .y_label_area_size(52)
            .build_cartesian_2d(self.extent(|point| point.0), self.extent(|point| point.1))?;
        let mut axes = chart.configure_mesh();
        axes.disable_mesh().x_labels(7).y_labels(7).label_style(("sans-serif", 14));
        axes.x_desc(x_label).y_desc(y_label).draw()?;
        for (mark, colour, points) in &self.layers {
            let (colour, points) = (COLOURS[colour % COLOURS.len()], points.iter().copied());
            match *mark {
                Mark::Dots(radius) => {
                    chart.draw_series(points.map(|at| Circle::new(at, radius, colour.filled())))
                }
                Mark::Line => chart.draw_series(LineSeries::new(points, colour.stroke_width(2))),
                Mark::Tiles => {
                    let corners = points.clone().step_by(2).zip(points.skip(1).step_by(2));
                    chart.draw_series(
                        corners.map(|(low, high)| Rectangle::new([low, high], colour.filled())),
                    )
                }
                Mark::Bars(width) => chart.draw_series(points.map(|(x, y)| {
                    Rectangle::new([(x, 0.0), (x + width, y)], colour.mix(0.3).filled())
                })),
            }?;
        }
        Ok(())
    }
}

/// The position of `x` on a logarithmic axis.
pub fn log10(x: f64) -> f64 {
    buffon_core::math::ln(x) / std::f64::consts::LN_10
}

/// Writes the panels, `columns` to a row, to `target/plots/NAME.svg`, and prints that path.
pub fn save(name: &str, columns: usize, panels: &[Panel]) -> Outcome {
    let file = Path::new("target/plots").join(name).with_extension("svg");
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(&file);
    std::fs::create_dir_all(path.parent().ok_or("the plot has no folder")?)?;
    let rows = panels.len().div_ceil(columns);
    let figure =
        SVGBackend::new(&path, (PANEL_SIZE.0 * columns as u32, PANEL_SIZE.1 * rows as u32))
            .into_drawing_area();
    figure.fill(&WHITE)?;
    for (panel, area) in panels.iter().zip(figure.split_evenly((rows, columns))) {
        panel.draw(&area)?;
    }
    figure.present()?;
    println!("\nplot: {}", file.display());
    Ok(())
}
