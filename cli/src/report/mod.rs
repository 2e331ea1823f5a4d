//! `evaluate --report`: one self-contained page, and its plots as files.

mod charts;
mod figures;

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tragus_core::Method;
use tragus_core::internal::measure::analysis::analyse;

use crate::evaluate::{Row, Trial};
use crate::output::Output;
use crate::{analyse, terminal};

const STYLE: &str = include_str!("style.css");

/// Plots that answer one question.
struct Section {
    title: &'static str,
    explanation: String,
    /// Each plot's file name without its ending, and its SVG.
    plots: Vec<(String, String)>,
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Returns the page's path.
pub fn write(folder: &Path, trial: &Trial<'_>, rows: &[Row]) -> Result<PathBuf> {
    let bar = terminal::progress("Drawing the report", None);
    let analysis = analyse(&trial.truth, &trial.tuning().options(Method::Auto, None))?;
    let sections = figures::all(trial, rows, &analysis)?;
    bar.finish_and_clear();

    let credits = trial.truth.credits();
    let [name, author, licence] =
        [&credits.name, &credits.author, &credits.licence].map(|text| escaped(text));
    let mut page = format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\
         <title>{name}: Tragus report</title><style>{STYLE}</style></head><body>\n<h1>{name}</h1>\n<p class=\"credit\">{author}<br>{licence}</p>\n"
    );
    for warning in trial.truth.warnings() {
        writeln!(page, "<p class=\"warning\">{}</p>", escaped(warning))?;
    }
    let cells = |tag: &str, cells: &[String]| {
        cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).collect::<String>()
    };
    writeln!(
        page,
        "<h2>Errors</h2>\n<p>{}</p>\n<table><tr>{}</tr>",
        trial.description(),
        cells("th", &Row::HEADINGS.map(String::from))
    )?;
    for row in rows {
        writeln!(page, "<tr>{}</tr>", cells("td", &row.cells()))?;
    }
    writeln!(page, "</table>\n<h2>The head and its grid</h2>\n<table>")?;
    for finding in analyse::findings(&analysis) {
        writeln!(page, "<tr>{}</tr>", cells("td", &<[String; 2]>::from(finding)))?;
    }
    writeln!(page, "</table>")?;

    std::fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
    for Section { title, explanation, plots } in &sections {
        writeln!(page, "<h2>{title}</h2>\n<p>{}</p>\n<div class=\"plots\">", escaped(explanation))?;
        for (name, svg) in plots {
            Output::create(&folder.join(format!("{name}.svg")), [])?.write_whole(svg.as_bytes())?;
            writeln!(page, "<figure id=\"{name}\">{svg}</figure>")?;
        }
        writeln!(page, "</div>")?;
    }
    let path = folder.join("index.html");
    Output::create(&path, [])?.write_whole((page + "</body></html>\n").as_bytes())?;
    Ok(path)
}
