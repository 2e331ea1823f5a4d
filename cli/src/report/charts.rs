//! The three kinds of chart, as SVG.

use std::ops::Range;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

const SIZE: (u32, u32) = (660, 400);
const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
/// Stops of a scale that grows steadily lighter.
const SCALE: [[f64; 3]; 5] = [
    [68.0, 1.0, 84.0],
    [59.0, 82.0, 139.0],
    [33.0, 145.0, 140.0],
    [94.0, 201.0, 98.0],
    [253.0, 231.0, 37.0],
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// A chart's title, and the labels of its axes.
#[derive(Clone, Copy)]
pub struct Labels<'a> {
    pub title: &'a str,
    pub x: &'a str,
    pub y: &'a str,
}

/// What colour stands for, and over what range.
pub struct Colours<'a>(pub &'a str, pub Range<f64>);

impl Colours<'_> {
    fn of(&self, value: f64) -> RGBColor {
        let at = ((value - self.1.start) / (self.1.end - self.1.start)).clamp(0.0, 0.9999)
            * (SCALE.len() - 1) as f64;
        let [red, green, blue] = [0, 1, 2].map(|part| {
            (SCALE[at as usize][part] * (1.0 - at.fract())
                + SCALE[at as usize + 1][part] * at.fract()) as u8
        });
        RGBColor(red, green, blue)
    }
}

/// The range of the finite values, never empty.
pub fn span(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) = values
        .filter(|value| value.is_finite())
        .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    if low < high {
        low..high
    } else if low == high {
        low - 1.0..high + 1.0
    } else {
        0.0..1.0
    }
}

fn tick(value: &f64) -> String {
    ((value * 100.0).round() / 100.0 + 0.0).to_string()
}

/// Draws a chart on the left and its key, `key_width` wide, on the right.
fn svg(key_width: u32, draw: impl FnOnce(&Area<'_>, &Area<'_>) -> Result<()>) -> Result<String> {
    let mut text = String::new();
    {
        let root = SVGBackend::with_string(&mut text, SIZE).into_drawing_area();
        root.fill(&WHITE)?;
        let (chart, key) = root.split_horizontally(SIZE.0 - key_width);
        draw(&chart, &key)?;
        root.present()?;
    }
    Ok(text)
}

fn axes<'a, 'b>(
    area: &'a Area<'b>,
    labels: Labels<'_>,
    x: Range<f64>,
    y: Range<f64>,
) -> Result<Chart<'a, 'b>> {
    let mut chart = ChartBuilder::on(area)
        .caption(labels.title, (FONT, 19))
        .margin(10)
        .x_label_area_size(42)
        .y_label_area_size(52)
        .build_cartesian_2d(x, y)?;
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .label_style((FONT, 15))
        .x_label_formatter(&tick)
        .y_label_formatter(&tick);
    mesh.x_desc(labels.x).y_desc(labels.y).draw()?;
    Ok(chart)
}

/// Named curves. Once the colours are used up they come again, thinner.
pub fn lines(labels: Labels<'_>, curves: &[(String, Vec<(f64, f64)>)]) -> Result<String> {
    svg(170, |area, key| {
        let points = || curves.iter().flat_map(|curve| &curve.1);
        let y = span(points().map(|point| point.1));
        let margin = 0.04 * (y.end - y.start);
        let mut chart = axes(
            area,
            labels,
            span(points().map(|point| point.0)),
            y.start - margin..y.end + margin,
        )?;
        for (index, (name, points)) in curves.iter().enumerate() {
            let style = COLOURS[index % COLOURS.len()].stroke_width(if index < COLOURS.len() {
                2
            } else {
                1
            });
            let finite = points.iter().copied().filter(|point| point.1.is_finite());
            chart.draw_series(LineSeries::new(finite, style).point_size(if points.len() < 16 {
                3
            } else {
                0
            }))?;
            let row = 44 + 20 * index as i32;
            key.draw(&PathElement::new([(0, row + 6), (18, row + 6)], style))?;
            key.draw(&Text::new(name.as_str(), (23, row), (FONT, 15)))?;
        }
        Ok(())
    })
}

fn colour_key(key: &Area<'_>, colours: &Colours<'_>) -> Result<()> {
    let mut chart = ChartBuilder::on(key)
        .margin_top(38)
        .margin_bottom(52)
        .margin_right(4)
        .right_y_label_area_size(56)
        .build_cartesian_2d(0.0..1.0, colours.1.clone())?;
    chart
        .configure_mesh()
        .disable_mesh()
        .disable_x_axis()
        .label_style((FONT, 15))
        .y_labels(6)
        .y_label_formatter(&tick)
        .y_desc(colours.0)
        .draw()?;
    let at =
        |step: i32| colours.1.start + (colours.1.end - colours.1.start) * f64::from(step) / 40.0;
    chart.draw_series((0..40).map(|step| {
        Rectangle::new([(0.0, at(step)), (1.0, at(step + 1))], colours.of(at(step)).filled())
    }))?;
    Ok(())
}

/// `columns[i][j]` fills the cell round `(xs[i], ys[j])`.
pub fn heat_map(
    labels: Labels<'_>,
    colours: &Colours<'_>,
    xs: &[f64],
    ys: &[f64],
    columns: &[Vec<f64>],
) -> Result<String> {
    let edges = |centres: &[f64]| -> Vec<f64> {
        let half = if let [first, second, ..] = centres { (second - first) / 2.0 } else { 0.5 };
        let between = centres.windows(2).map(|pair| pair[0].midpoint(pair[1]));
        centres
            .first()
            .map(|first| first - half)
            .into_iter()
            .chain(between)
            .chain(centres.last().map(|last| last + half))
            .collect()
    };
    let (xs, ys) = (edges(xs), edges(ys));
    svg(80, |area, key| {
        let mut chart = axes(area, labels, span(xs.iter().copied()), span(ys.iter().copied()))?;
        for (x, column) in xs.windows(2).zip(columns) {
            chart.draw_series(ys.windows(2).zip(column).map(|(y, &value)| {
                Rectangle::new([(x[0], y[0]), (x[1], y[1])], colours.of(value).filled())
            }))?;
        }
        colour_key(key, colours)
    })
    .map(|svg| svg.replacen("<svg ", "<svg shape-rendering=\"crispEdges\" ", 1))
}

/// A dot for each azimuth, elevation and value.
pub fn sphere_map(title: &str, colours: &Colours<'_>, dots: &[[f64; 3]]) -> Result<String> {
    svg(80, |area, key| {
        let mut chart = axes(
            area,
            Labels { title, x: "Azimuth (degrees, left is positive)", y: "Elevation (degrees)" },
            -185.0..185.0,
            -95.0..95.0,
        )?;
        let radius = (170.0 / (dots.len() as f64).sqrt()).clamp(4.0, 8.0) as i32;
        let dots = dots.iter().step_by(dots.len().div_ceil(3000).max(1));
        chart.draw_series(dots.map(|&[azimuth, elevation, value]| {
            Circle::new((azimuth, elevation), radius, colours.of(value).filled())
        }))?;
        colour_key(key, colours)
    })
}
