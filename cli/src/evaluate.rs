//! `tragus evaluate`.

use std::path::PathBuf;

use anyhow::Result;
use serde::Serialize;
use tragus_core::internal::measure::{
    Comparison, Errors, Split, Training, compare, log_spectral_distance_db,
};
use tragus_core::{HrirSet, Method, Model};

use crate::heads::{self, Tuning};
use crate::{report, terminal, values};

#[derive(clap::Args)]
pub struct Arguments {
    /// The measured head.
    #[arg(value_name = "HEAD.sofa")]
    head: PathBuf,
    /// The methods to compare [default: all].
    #[arg(long, value_name = "M,M", value_delimiter = ',')]
    method: Vec<Method>,
    /// The orders to try [default: 16, or as auto chooses].
    #[arg(long, value_name = "N,N", value_delimiter = ',', value_parser = values::order)]
    order: Vec<usize>,
    /// Fit to about this many directions, or to the LAP Challenge's lap100 or lap19.
    #[arg(long, value_name = "COUNT", default_value = "rest")]
    train: Training,
    /// Fit to all of the head, and test on this other measurement of it.
    #[arg(long, value_name = "DENSE.sofa", conflicts_with = "train")]
    against: Option<PathBuf>,
    /// Print JSON.
    #[arg(long)]
    json: bool,
    /// Also write a page of plots into this folder.
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    #[command(flatten)]
    tuning: Tuning,
}

/// One line of the table.
#[derive(Serialize)]
pub struct Row {
    /// As it was asked for.
    pub method: Method,
    /// The same, except that `auto` says what it chose.
    pub chosen: Method,
    pub order: Option<usize>,
    smoothing: Option<f64>,
    train: usize,
    test: usize,
    #[serde(flatten)]
    pub errors: Errors,
    lsd_db: f64,
    model_bytes: usize,
    #[serde(skip)]
    pub model: Model,
    #[serde(skip)]
    pub comparison: Comparison,
}

impl Row {
    pub const HEADINGS: [&str; 11] = [
        "method",
        "order",
        "spectral dB",
        "Minnaar dB",
        "NMSE dB",
        "ITD us",
        "ILD dB",
        "phase %",
        "envelope %",
        "LSD dB",
        "model KB",
    ];

    pub fn name(&self) -> String {
        if self.method == self.chosen {
            self.method.to_string()
        } else {
            format!("{} ({})", self.method, self.chosen)
        }
    }

    pub fn cells(&self) -> Vec<String> {
        let Errors {
            spectral_db,
            minnaar_db,
            nmse_db,
            itd_us,
            ild_db,
            phase_percent,
            envelope_percent,
        } = self.errors;
        let figures = [
            (spectral_db, 2),
            (minnaar_db, 2),
            (nmse_db, 1),
            (itd_us, 1),
            (ild_db, 2),
            (phase_percent, 1),
            (envelope_percent, 2),
            (self.lsd_db, 2),
        ];
        let labels = [self.name(), self.order.map_or("-".into(), |order| order.to_string())];
        let figures = figures.into_iter().map(|(value, decimals)| format!("{value:.decimals$}"));
        labels
            .into_iter()
            .chain(figures)
            .chain([self.model_bytes.div_ceil(1000).to_string()])
            .collect()
    }
}

/// A head, split for a fair test.
pub struct Trial<'a> {
    pub arguments: &'a Arguments,
    /// Every measurement that there is to compare with.
    pub truth: HrirSet,
    pub split: Split,
}

impl Trial<'_> {
    pub fn tuning(&self) -> &Tuning {
        &self.arguments.tuning
    }

    pub fn fit(&self, method: Method, order: Option<usize>) -> Result<(Model, Comparison)> {
        let Arguments { head, against, tuning, .. } = self.arguments;
        let model = Model::fit(&self.split.train, &tuning.options(method, order))
            .map_err(|error| error.in_file(head))?;
        let comparison = compare(&model, &self.split.test)
            .map_err(|error| error.in_file(against.as_ref().unwrap_or(head)))?;
        Ok((model, comparison))
    }

    fn row(&self, method: Method, order: Option<usize>) -> Result<Row> {
        let (model, comparison) = self.fit(method, order)?;
        Ok(Row {
            method,
            chosen: model.info().method,
            order: model.info().order,
            smoothing: model.info().smoothing,
            train: self.split.train.directions().len(),
            test: self.split.test.directions().len(),
            errors: comparison.errors,
            lsd_db: log_spectral_distance_db(&model, &self.truth),
            model_bytes: model.to_bytes().len(),
            model,
            comparison,
        })
    }

    pub fn description(&self) -> String {
        let [train, test] = [&self.split.train, &self.split.test].map(|set| set.directions().len());
        let tested = if self.arguments.against.is_some() { "of the other file" } else { "others" };
        format!(
            "Fitted to {train} directions and tested on {test} {tested}. Lower is better throughout."
        )
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let set = heads::measurements(&arguments.head)?;
    let trial = match arguments.against.as_deref().map(heads::measurements).transpose()? {
        Some(dense) => Trial { arguments, split: Split::against(set, dense.clone()), truth: dense },
        None => Trial {
            arguments,
            split: Split::new(&set, arguments.train)
                .map_err(|error| error.in_file(&arguments.head))?,
            truth: set,
        },
    };
    let methods = if arguments.method.is_empty() {
        Method::all().collect()
    } else {
        arguments.method.clone()
    };
    let orders = |method: Method| match &arguments.order[..] {
        orders @ [_, ..] if method.has_order() => orders.iter().copied().map(Some).collect(),
        _ => vec![None],
    };
    let cases: Vec<(Method, Option<usize>)> = methods
        .into_iter()
        .flat_map(|method| orders(method).into_iter().map(move |order| (method, order)))
        .collect();

    let (bar, mut rows, mut warned) =
        (terminal::progress("Evaluating", Some(cases.len() as u64)), Vec::new(), Vec::new());
    for (done, &(method, order)) in cases.iter().enumerate() {
        if bar.is_hidden() {
            terminal::note(format_args!("[{}/{}] {method}", done + 1, cases.len()));
        }
        let row = trial.row(method, order)?;
        for warning in &row.model.info().warnings {
            if !warned.contains(warning) {
                bar.suspend(|| terminal::warn(arguments.head.display(), warning));
                warned.push(warning.clone());
            }
        }
        rows.push(row);
        bar.inc(1);
    }
    bar.finish_and_clear();
    if let Some(folder) = &arguments.report {
        terminal::note(format_args!("Wrote {}.", report::write(folder, &trial, &rows)?.display()));
    }
    if arguments.json {
        say!("{}", serde_json::to_string_pretty(&rows)?);
    } else {
        print_table(&trial, &rows);
    }
    Ok(())
}

fn print_table(trial: &Trial<'_>, rows: &[Row]) {
    say!("{}\n{}\n", trial.truth.credits().name, trial.description());
    let lines: Vec<Vec<String>> = [Row::HEADINGS.map(String::from).into()]
        .into_iter()
        .chain(rows.iter().map(Row::cells))
        .collect();
    let width = |column: usize| lines.iter().map(|cells| cells[column].len()).max().unwrap_or(0);
    for cells in &lines {
        let figures: String = cells
            .iter()
            .enumerate()
            .skip(1)
            .map(|(column, cell)| format!("  {cell:>0$}", width(column)))
            .collect();
        say!("{:<1$}{figures}", cells[0], width(0));
    }
}
