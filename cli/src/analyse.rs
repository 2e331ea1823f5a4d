//! `tragus analyse`.

use std::path::PathBuf;

use anyhow::Result;
use tragus_core::internal::measure::analysis::{Analysis, analyse};
use tragus_core::{Ear, Method};

use crate::heads::{self, Tuning};
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The measured head.
    #[arg(value_name = "HEAD.sofa")]
    head: PathBuf,
    /// Print JSON, with every curve.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    tuning: Tuning,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let set = heads::measurements(&arguments.head)?;
    set.warnings().iter().for_each(|warning| terminal::warn(arguments.head.display(), warning));
    let bar = terminal::progress("Analysing", None);
    let analysis = analyse(&set, &arguments.tuning.options(Method::Auto, None));
    bar.finish_and_clear();
    if arguments.json {
        say!("{}", serde_json::to_string(&analysis?)?);
    } else {
        findings(&analysis?).iter().for_each(|(what, figure)| say!("{what:<52}{figure}"));
    }
    Ok(())
}

/// The analysis in a few labelled figures.
pub fn findings(analysis: &Analysis) -> Vec<(String, String)> {
    let mut lines = vec![
        (
            "Highest order that the grid carries (up to 35)".into(),
            analysis.highest_order.to_string(),
        ),
        (
            "Radius of the sphere with this ITD".into(),
            format!("{:.2} cm", 100.0 * analysis.head_radius_m),
        ),
    ];
    for (ear, position) in Ear::BOTH.map(|ear| (ear, analysis.ears[ear])) {
        let place = format!(
            "{:.2} cm, azimuth {:.1}, elevation {:.1}",
            100.0 * position.radius_m,
            position.azimuth_deg,
            position.elevation_deg
        );
        lines.push((format!("{ear:?} ear, fitted"), place));
    }
    for spectrum in &analysis.spectra {
        let [most_90, most_99] = [&spectrum.order_90, &spectrum.order_99]
            .map(|orders| orders.iter().copied().max().unwrap_or(0));
        lines.push((
            format!("Order for 90% / 99% of the energy, {}", spectrum.method),
            format!("at most {most_90} / {most_99}"),
        ));
    }
    for (name, unwrapping) in
        [("spectral", &analysis.spectral_unwrap), ("spherical", &analysis.spherical_unwrap)]
    {
        let percents = &unwrapping.discontinuity_percent;
        lines.push((
            format!("Phase discontinuities, {name} unwrapping"),
            format!("{:.2}%", percents.iter().sum::<f64>() / percents.len() as f64),
        ));
    }
    if let Some(cap) = &analysis.cap {
        let figure = format!(
            "{:.2} dB with {} local functions, {:.2} dB with {} harmonics",
            cap.local_db, cap.local_functions, cap.harmonics_db, cap.harmonics
        );
        lines.push((
            format!("Error in a cap of 2.9 sr at {:.1} kHz", cap.frequency_hz / 1000.0),
            figure,
        ));
    }
    lines
}
