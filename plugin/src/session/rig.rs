use std::sync::Arc;

use tragus_core::Engine;

use super::{Contents, Head};
use crate::routing::Routing;

/// What the host has connected.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bus {
    pub sample_rate_hz: f64,
    pub channels: usize,
    /// A VST3 speaker arrangement, or 0.
    pub arrangement: u64,
}

impl Bus {
    pub const STEREO: Self = Self { sample_rate_hz: 48_000.0, channels: 2, arrangement: 0 };
}

/// What matches a head to A in level when the tone is raw. Neutral tone does so itself.
#[derive(Clone, Copy)]
pub struct Match {
    pub gain: f32,
    /// A's distance of measurement over its own, since a raw head has unit gain there.
    pub nearness: f32,
}

/// Everything that the audio thread plays with. It is built elsewhere, and freed elsewhere.
pub struct Rig {
    pub bus: Bus,
    pub routing: Arc<Routing>,
    /// For head A, and for head B if there is one.
    pub engines: Vec<Engine>,
    pub matches: [Match; 2],
    /// Keeps the heads in the process's shared list.
    _heads: Vec<Arc<Head>>,
}

impl Rig {
    pub(super) fn new(bus: Bus, contents: &Contents) -> Result<Box<Self>, String> {
        let slots = if contents.heads[1].is_some() { 2 } else { 1 };
        let heads: Vec<Arc<Head>> =
            (0..slots).map(|slot| contents.head(slot)).collect::<Result<_, _>>()?;
        let engine = |head: &Arc<Head>| {
            let mut builder = Engine::builder(&head.model, bus.sample_rate_hz).inputs(bus.channels);
            if bus.channels >= 4 {
                builder = builder.ambisonics();
            }
            if let Some((_, eq)) = &contents.eq {
                builder = builder.headphone_eq(eq.clone());
            }
            builder.build().map_err(|cause| cause.to_string())
        };
        Ok(Box::new(Self {
            bus,
            routing: Arc::new(Routing::new(bus, contents.layout.as_ref())),
            engines: heads.iter().map(engine).collect::<Result<_, _>>()?,
            matches: [None, heads.get(1)].map(|b| {
                b.map_or(Match { gain: 1.0, nearness: 1.0 }, |b| Match {
                    gain: (heads[0].raw_level() / b.raw_level()) as f32,
                    nearness: (heads[0].model.info().distance_m / b.model.info().distance_m) as f32,
                })
            }),
            _heads: heads,
        }))
    }
}
