//! Evaluates a model at a batch of directions.

use std::sync::Arc;

use num_complex::Complex32;

use super::basis::{Basis, Lookup};
use super::carrier::CarrierTable;
use super::{Aim, Logs, Model, Shaper};
use crate::geometry::{Direction, Ear, PerEar};
use crate::kernels::{Aligned, Batch, Kernels, LANES, Panels, Recurrence, Spectrum, Term};
use crate::sh::interaural;

/// What playing a model needs beyond its coefficients.
pub(super) struct Tables {
    carrier: Arc<CarrierTable>,
    evaluation: Evaluation,
}

enum Evaluation {
    /// Every function matters everywhere: one matrix product for the whole batch.
    Dense(Recurrence, PerEar<Panels>),
    /// Only the functions near a direction matter.
    Sparse(Lookup),
}

impl Tables {
    fn new(model: &Model, kernels: Kernels) -> Arc<Self> {
        let (form, basis) = (model.form(), &model.0.basis);
        let panels = |ear: Ear| {
            let (coefficients, stride) = (&*model.0.coefficients[ear], form.stride());
            Panels::new(kernels, basis.functions(), form.columns(), |row, column| {
                coefficients[row * stride + column]
            })
        };
        let evaluation = match basis {
            Basis::Harmonics { order } => {
                Evaluation::Dense(Recurrence::new(*order), PerEar::from_fn(panels))
            }
            _ => Evaluation::Sparse(Lookup::new(basis)),
        };
        Arc::new(Self { carrier: Arc::new(CarrierTable::new(form.clone())), evaluation })
    }
}

/// Makes filters in three steps: `evaluate` a batch, then for each of its lanes `shape` both ears
/// and take the `taps`. None of the three allocates.
pub(crate) struct Synthesizer {
    model: Model,
    kernels: Kernels,
    tables: Arc<Tables>,
    harmonics: Aligned<Batch>,
    terms: Vec<Term>,
    /// A row of evaluated columns for each lane, with a spare vector after each.
    rows: PerEar<Aligned<f32>>,
    shaper: Shaper,
}

impl Synthesizer {
    pub fn new(model: &Model, kernels: Kernels) -> Self {
        let tables = if kernels.name() == Kernels::best().name() {
            model.0.tables.get_or_init(|| Tables::new(model, kernels)).clone()
        } else {
            Tables::new(model, kernels)
        };
        let functions = model.0.basis.functions();
        let dense = matches!(tables.evaluation, Evaluation::Dense(..));
        Self {
            harmonics: Aligned::zeroed(if dense { functions } else { 0 }),
            terms: Vec::with_capacity(if dense { 0 } else { functions.max(3) }),
            rows: PerEar::from_fn(|_| Aligned::zeroed(LANES * (model.form().stride() + LANES))),
            shaper: Shaper::new(tables.carrier.clone(), kernels),
            model: model.clone(),
            kernels,
            tables,
        }
    }

    /// Evaluates the coefficients at up to `LANES` directions for each ear.
    pub fn evaluate(&mut self, directions: &[PerEar<Direction>]) {
        let parts = &self.model.0;
        let parallax = directions.iter().any(|directions| directions.left != directions.right);
        for ear in Ear::BOTH {
            match &self.tables.evaluation {
                Evaluation::Dense(recurrence, panels) => {
                    if ear == Ear::Left || parallax {
                        let mut units = [[0.0; LANES]; 3];
                        for (lane, directions) in directions.iter().enumerate() {
                            let unit = interaural(directions[ear]);
                            (0..3).for_each(|axis| units[axis][lane] = unit[axis] as f32);
                        }
                        self.kernels.harmonics(recurrence, &units, &mut self.harmonics);
                    }
                    self.kernels.product(
                        &self.harmonics,
                        directions.len(),
                        &panels[ear],
                        &mut self.rows[ear],
                    );
                }
                Evaluation::Sparse(lookup) => {
                    let stride = parts.form.stride();
                    for (directions, row) in
                        directions.iter().zip(self.rows[ear].chunks_mut(stride + LANES))
                    {
                        self.terms.clear();
                        lookup.near(&parts.basis, directions[ear], |function, weight| {
                            self.terms.push((weight, function * stride))
                        });
                        self.kernels.mix(&self.terms, &parts.coefficients[ear], &mut row[..stride]);
                    }
                }
            }
        }
    }

    /// See [`Shaper::shape`].
    pub fn shape(&mut self, lane: usize, ear: Ear, aim: &Aim, extra: &Logs<'_>) -> &mut Spectrum {
        let row = &self.rows[ear][lane * (self.model.form().stride() + LANES)..];
        self.shaper.shape(ear, row, aim, extra)
    }

    /// See [`Shaper::taps`].
    pub fn taps(&mut self, taps: &mut [Complex32]) {
        self.shaper.taps(taps);
    }

    /// The responses as measured, at unit mean energy times `gain`. Allocates.
    pub fn raw_responses(&mut self, directions: &[Direction], gain: f64) -> Vec<PerEar<Vec<f64>>> {
        let mut taps = vec![Complex32::ZERO; self.model.taps()];
        let mut responses = Vec::with_capacity(directions.len());
        for batch in directions.chunks(LANES) {
            self.evaluate(
                &batch.iter().map(|&direction| PerEar::from_fn(|_| direction)).collect::<Vec<_>>(),
            );
            for (lane, &direction) in batch.iter().enumerate() {
                for ear in Ear::BOTH {
                    self.shape(lane, ear, &Aim::at(direction, 1.0), &Logs::default());
                }
                self.taps(&mut taps);
                responses.push(split_ears(&taps, gain));
            }
        }
        responses
    }
}

/// The two ears of a filter pair, times `gain`. Allocates.
pub(crate) fn split_ears(taps: &[Complex32], gain: f64) -> PerEar<Vec<f64>> {
    PerEar::from_fn(|ear| {
        taps.iter()
            .map(|tap| gain * f64::from(if ear == Ear::Left { tap.re } else { tap.im }))
            .collect()
    })
}
