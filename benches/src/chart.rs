//! The charts of the manual. A benchmark redraws its own in `docs/`.

use std::error::Error;
use std::ops::Range;
use std::path::{Path, PathBuf};

use plotters::prelude::*;

/// Colours that stay apart for readers who are colour-blind.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115), RGBColor(204, 121, 167)];

/// Points with a name in the legend.
pub struct Series {
    /// The name.
    pub name: String,
    /// The points.
    pub points: Vec<(f64, f64)>,
}

impl Series {
    /// A series with no points yet.
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), points: Vec::new() }
    }
}

fn in_docs(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs").join(file)
}

/// Draws the points on two logarithmic axes.
pub fn scatter(
    file: &str,
    title: &str,
    labels: [&str; 2],
    series: &[Series],
) -> Result<(), Box<dyn Error>> {
    let extent = |part: fn(&(f64, f64)) -> f64| -> Range<f64> {
        let values = || series.iter().flat_map(|series| &series.points).map(part);
        values().fold(f64::INFINITY, f64::min) / 1.1..values().fold(0.0, f64::max) * 1.1
    };
    let path: PathBuf = in_docs(file);
    let area = SVGBackend::new(&path, (720, 420)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 20))
        .margin(12)
        .x_label_area_size(40)
        .y_label_area_size(60)
        .build_cartesian_2d(
            extent(|p| p.0).log_scale().base(2.0),
            extent(|p| p.1).log_scale().base(2.0),
        )?;
    let whole = |x: &f64| format!("{x:.0}");
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0)
        .x_desc(labels[0])
        .y_desc(labels[1])
        .x_label_formatter(&whole)
        .y_label_formatter(&whole)
        .draw()?;
    for (series, colour) in series.iter().zip(COLOURS) {
        let dots = series.points.iter().map(|&point| Circle::new(point, 3, colour.filled()));
        chart
            .draw_series(dots)?
            .label(&series.name)
            .legend(move |at| Circle::new(at, 3, colour.filled()));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .background_style(WHITE)
        .draw()?;
    Ok(area.present()?)
}

/// Draws one bar for each ratio, from the top down, with a line at 1.
pub fn bars(file: &str, title: &str, ratios: &[(String, f64)]) -> Result<(), Box<dyn Error>> {
    let (path, count): (PathBuf, i32) = (in_docs(file), ratios.len() as i32);
    let area = SVGBackend::new(&path, (760, 90 + 20 * count as u32)).into_drawing_area();
    area.fill(&WHITE)?;
    let most: f64 = ratios.iter().map(|(_, ratio)| *ratio).fold(1.0, f64::max);
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 18))
        .margin(12)
        .x_label_area_size(24)
        .y_label_area_size(280)
        .build_cartesian_2d(0.0..most + 0.1, (0..count - 1).into_segmented())?;
    let label = |row: &SegmentValue<i32>| match row {
        SegmentValue::CenterOf(row) => ratios[(count - 1 - row) as usize].0.clone(),
        _ => String::new(),
    };
    chart
        .configure_mesh()
        .disable_mesh()
        .y_labels(ratios.len())
        .y_label_formatter(&label)
        .draw()?;
    let rows = (0..count).rev().zip(ratios.iter().map(|(_, ratio)| *ratio));
    chart.draw_series(
        Histogram::horizontal(&chart).style(COLOURS[0].filled()).margin(3).data(rows),
    )?;
    chart.draw_series([PathElement::new(
        [(1.0, SegmentValue::Exact(0)), (1.0, SegmentValue::Last)],
        COLOURS[1],
    )])?;
    Ok(area.present()?)
}
