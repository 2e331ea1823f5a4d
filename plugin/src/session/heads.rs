//! Heads, shared by all instances in the process.

use std::borrow::Cow;
use std::f64::consts::TAU;
use std::path::PathBuf;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use tragus_core::{Direction, Model};

/// The largest model that a project is asked to hold.
const MAX_MB: usize = 32;

static IN_USE: Mutex<Vec<Weak<Head>>> = Mutex::new(Vec::new());

#[derive(Debug, Clone, PartialEq)]
pub enum Origin {
    BuiltIn(String),
    File(PathBuf),
}

pub struct Head {
    pub model: Model,
    /// The model's file, for the state.
    pub bytes: Cow<'static, [u8]>,
}

impl Head {
    /// The head with these bytes: the one in use already, if there is one.
    pub fn shared(bytes: Cow<'static, [u8]>) -> Result<Arc<Self>, String> {
        if bytes.len() > MAX_MB << 20 {
            return Err(format!(
                "the model is over the plugin's limit of {MAX_MB} MB; choose another method"
            ));
        }
        let mut in_use = IN_USE.lock();
        in_use.retain(|head| head.strong_count() > 0);
        if let Some(head) = in_use.iter().filter_map(Weak::upgrade).find(|head| head.bytes == bytes)
        {
            return Ok(head);
        }
        let head = Arc::new(Self {
            model: Model::from_bytes(&bytes).map_err(|cause| cause.to_string())?,
            bytes,
        });
        in_use.push(Arc::downgrade(&head));
        Ok(head)
    }

    pub fn built_in(name: &str) -> Result<Arc<Self>, String> {
        Self::shared(
            tragus_assets::head(name)
                .ok_or_else(|| format!("this release has no built-in head \"{name}\""))?
                .into(),
        )
    }

    pub fn default_built_in() -> Result<Arc<Self>, String> {
        Self::shared(tragus_assets::KU100.into())
    }

    /// Its level as measured, for pink noise from 200 Hz to 5 kHz that comes from all round.
    pub fn raw_level(&self) -> f64 {
        let directions: Vec<Direction> = (0..24)
            .map(|at| Direction::from_degrees(137.5 * f64::from(at), 4.0 * f64::from(at) - 40.0))
            .collect();
        let responses = self.model.impulse_responses(&directions);
        let power = |taps: &Vec<f64>| {
            let at_hz = |hz: f64| {
                let step = TAU * hz / self.model.sample_rate_hz();
                let (re, im) = (0..).zip(taps).fold((0.0, 0.0), |(re, im), (n, tap)| {
                    (re + tap * (step * f64::from(n)).cos(), im + tap * (step * f64::from(n)).sin())
                });
                re * re + im * im
            };
            (0..12).map(|band| at_hz(200.0 * 1.34f64.powi(band))).sum::<f64>()
        };
        responses.iter().map(|ears| power(&ears.left) + power(&ears.right)).sum::<f64>().sqrt()
    }
}
