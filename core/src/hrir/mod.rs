//! A measured head: impulse responses for two ears from many directions.

pub(crate) mod cues;
mod screening;
mod sofa;
mod timing;
mod window;

use std::path::Path;

use serde::{Deserialize, Serialize};

pub(crate) use window::Window;

use crate::error::{Error, Result, one_line, read_file};
use crate::geometry::{Direction, Ear, PerEar};

/// The most directions that a set may have.
const MAX_DIRECTIONS: usize = 200_000;
/// The most samples that a set may have over all directions and both ears: 1 GB in memory.
const MAX_SAMPLES: usize = 1 << 27;
/// The most samples that one response may have, silence included.
const MAX_TAPS: usize = 1 << 18;
/// The sample rates that a set may have.
pub(crate) const RATES_HZ: std::ops::RangeInclusive<f64> = 4_000.0..=768_000.0;
/// The distances that a set may have been measured at.
pub(crate) const DISTANCES_M: std::ops::RangeInclusive<f64> = 0.15..=100.0;
/// The largest SOFA file.
pub(crate) const MAX_FILE_MB: u64 = 2048;

/// Whose head this is, who measured it, and on what terms it may be used.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Credits {
    /// The head's name.
    pub name: String,
    /// Who measured it; may be empty.
    pub author: String,
    /// Its licence; may be empty.
    pub licence: String,
}

impl Credits {
    /// Each becomes one line of at most 500 characters.
    pub fn new(name: &str, author: &str, licence: &str) -> Self {
        let [name, author, licence] =
            [name, author, licence].map(|text| one_line(text).chars().take(500).collect());
        Self { name, author, licence }
    }
}

/// Impulse responses of both ears from distinct directions at one distance.
#[derive(Debug, Clone)]
pub struct HrirSet {
    directions: Vec<Direction>,
    /// Directions by ears by taps.
    samples: Vec<f64>,
    taps: usize,
    sample_rate_hz: f64,
    distance_m: f64,
    credits: Credits,
    warnings: Vec<String>,
}

impl HrirSet {
    /// Reads a SOFA file in any of the conventions for heads.
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, is over a limit or does not hold a head.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        read_file(path, MAX_FILE_MB, |bytes| Self::from_sofa(bytes, path))
    }

    /// A head without a name takes the name of its file.
    pub(crate) fn from_sofa(bytes: Vec<u8>, path: &Path) -> Result<Self> {
        let mut set = sofa::read(bytes)?;
        if set.credits.name.is_empty() {
            set.credits.name = one_line(&path.file_stem().unwrap_or_default().to_string_lossy());
        }
        Ok(set)
    }

    /// Makes a set from responses of one length, measured or computed elsewhere.
    ///
    /// # Errors
    /// If the lengths differ, a limit is passed, or no response is usable.
    pub fn new(
        sample_rate_hz: f64,
        distance_m: f64,
        measurements: impl IntoIterator<Item = (Direction, PerEar<Vec<f64>>)>,
    ) -> Result<Self> {
        let (mut places, mut samples, mut taps) = (Vec::new(), Vec::new(), 0);
        for (direction, PerEar { left, right }) in measurements {
            if left.len() != right.len() || (taps != left.len() && !places.is_empty()) {
                return Err(Error::invalid("the responses differ in length"));
            }
            taps = left.len();
            places.push(Some((direction, distance_m)));
            check_size(places.len(), taps)?;
            samples.extend(left.into_iter().chain(right));
        }
        let measurements = screening::Measurements { places, samples, taps, sample_rate_hz };
        screening::screen(measurements, Credits::default(), Vec::new())
    }

    /// The same set under other credits, which its models will carry.
    #[must_use]
    pub fn with_credits(self, credits: Credits) -> Self {
        Self { credits, ..self }
    }

    /// The same set, said to be measured from another distance: for a file that states it wrongly.
    #[must_use]
    pub fn with_distance_m(self, distance_m: f64) -> Self {
        Self { distance_m: distance_m.max(*DISTANCES_M.start()).min(*DISTANCES_M.end()), ..self }
    }

    /// The directions, in the file's order, without those that were dropped.
    pub fn directions(&self) -> &[Direction] {
        &self.directions
    }

    /// One ear's response from the direction at `index`, with any `Data.Delay` applied.
    ///
    /// # Panics
    /// If there is no such direction.
    pub fn response(&self, index: usize, ear: Ear) -> &[f64] {
        &self.samples[(2 * index + ear as usize) * self.taps..][..self.taps]
    }

    /// The length of every response.
    pub fn taps(&self) -> usize {
        self.taps
    }

    /// The rate of the responses.
    pub fn sample_rate_hz(&self) -> f64 {
        self.sample_rate_hz
    }

    /// How far the source was from the centre of the head.
    pub fn distance_m(&self) -> f64 {
        self.distance_m
    }

    /// The head's name, author and licence.
    pub fn credits(&self) -> &Credits {
        &self.credits
    }

    /// What was odd about the measurements, and what was done about it. Show these to the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The measurements at `indices`, each said to be from the direction beside it.
    pub(crate) fn select(&self, chosen: impl IntoIterator<Item = (usize, Direction)>) -> Self {
        let (indices, directions): (Vec<usize>, Vec<Direction>) = chosen.into_iter().unzip();
        let both_ears = |&index: &usize| &self.samples[2 * index * self.taps..][..2 * self.taps];
        Self {
            directions,
            samples: indices.iter().flat_map(both_ears).copied().collect(),
            credits: self.credits.clone(),
            warnings: self.warnings.clone(),
            ..*self
        }
    }

    /// The measurements at `indices`.
    pub(crate) fn subset(&self, indices: &[usize]) -> Self {
        self.select(indices.iter().map(|&index| (index, self.directions[index])))
    }
}

fn check_size(directions: usize, taps: usize) -> Result<()> {
    let over = |what: &str, count: usize, limit: usize| {
        if count > limit {
            Err(Error::too_large(format!("{count} {what} are over the limit of {limit}")))
        } else {
            Ok(())
        }
    };
    over("directions", directions, MAX_DIRECTIONS)?;
    over("samples per response", taps, MAX_TAPS)?;
    over("samples in all", 2 * directions * taps, MAX_SAMPLES)?;
    if directions == 0 || taps == 0 {
        return Err(Error::invalid("there are no responses in it"));
    }
    Ok(())
}

fn check_rate(sample_rate_hz: f64) -> Result<()> {
    if RATES_HZ.contains(&sample_rate_hz) {
        return Ok(());
    }
    Err(Error::invalid(format!("its sample rate of {sample_rate_hz} Hz is outside 4 to 768 kHz")))
}
