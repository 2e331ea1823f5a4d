//! `tragus info`.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};
use tragus_core::internal::HeadFile;
use tragus_core::internal::measure::analysis::highest_order;

use crate::{heads, terminal};

/// Testing a dense grid beyond this order would take seconds.
const ORDER_LIMIT: usize = 30;

#[derive(clap::Args)]
pub struct Arguments {
    /// A SOFA file, a .tragus model, or a built-in head's name.
    file: PathBuf,
    /// Print JSON.
    #[arg(long)]
    json: bool,
}

/// A key of the JSON, its label for people, and its value.
type Fact = (&'static str, &'static str, Value);

pub fn run(arguments: &Arguments) -> Result<()> {
    let head = heads::open(&arguments.file)?;
    let (kind, credits, warnings) = match &head {
        HeadFile::Measurements(set) => ("sofa", set.credits(), set.warnings()),
        HeadFile::Model(model) => ("model", &model.info().credits, &model.info().warnings[..]),
    };
    let mut facts: Vec<Fact> = vec![
        ("kind", "Kind", json!(kind)),
        ("name", "Name", json!(credits.name)),
        ("author", "Author", json!(credits.author)),
        ("licence", "Licence", json!(credits.licence)),
    ];
    facts.extend(figures(&head)?);
    warnings.iter().for_each(|warning| terminal::warn(arguments.file.display(), warning));
    if arguments.json {
        let facts = facts.into_iter().map(|(key, _, value)| (key, value));
        say!("{:#}", facts.chain([("warnings", json!(warnings))]).collect::<Value>());
        return Ok(());
    }
    for (_, label, value) in facts.iter().filter(|fact| !fact.2.is_null() && fact.2 != "") {
        let number = |value: f64| {
            if value.abs() < 0.01 && value != 0.0 {
                format!("{value:.0e}")
            } else {
                ((value * 100.0).round() / 100.0 + 0.0).to_string()
            }
        };
        say!(
            "{label:<28}{}",
            value.as_f64().map_or_else(|| value.as_str().unwrap_or_default().into(), number)
        );
    }
    Ok(())
}

fn figures(head: &HeadFile) -> Result<Vec<Fact>> {
    let (directions, rate_hz, taps, distance_m, [lowest, highest], more) = match head {
        HeadFile::Measurements(set) => {
            let elevations = set.directions().iter().map(|direction| direction.elevation_deg());
            let range = [elevations.clone().fold(90.0, f64::min), elevations.fold(-90.0, f64::max)];
            let order = (
                "highest_order",
                "Order carried (up to 30)",
                json!(highest_order(set, ORDER_LIMIT)?),
            );
            (
                set.directions().len(),
                set.sample_rate_hz(),
                set.taps(),
                set.distance_m(),
                range,
                vec![order],
            )
        }
        HeadFile::Model(model) => {
            let info = model.info();
            let more = vec![
                ("coverage", "Share of the sphere", json!(info.coverage)),
                (
                    "head_circumference_cm",
                    "Circumference by ITD (cm)",
                    json!(100.0 * std::f64::consts::TAU * info.head_radius_m),
                ),
                ("method", "Method", json!(info.method)),
                ("order", "Order", json!(info.order)),
                ("smoothing", "Smoothing", json!(info.smoothing)),
                ("expected_error_db", "Expected error (dB)", json!(info.expected_error_db)),
            ];
            (
                info.directions,
                model.sample_rate_hz(),
                model.taps(),
                info.distance_m,
                info.elevations_deg,
                more,
            )
        }
    };
    let common = [
        ("directions", "Directions", json!(directions)),
        ("sample_rate", "Sample rate (Hz)", json!(rate_hz)),
        ("taps", "Taps", json!(taps)),
        ("distance_m", "Distance (m)", json!(distance_m)),
        ("lowest_elevation_deg", "Lowest elevation", json!(lowest)),
        ("highest_elevation_deg", "Highest elevation", json!(highest)),
    ];
    Ok(common.into_iter().chain(more).collect())
}
