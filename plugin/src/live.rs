//! What the audio thread and the editor both touch: atomics, each with a meaning of its own.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

use tragus_core::MAX_SOURCES;

/// A bit for each channel.
#[derive(Default)]
pub struct Marks(AtomicU64);

impl Marks {
    pub fn bits(&self) -> u64 {
        self.0.load(Relaxed)
    }

    pub fn set(&self, bits: u64) {
        self.0.store(bits, Relaxed);
    }

    pub fn has(&self, channel: usize) -> bool {
        self.bits() >> channel & 1 == 1
    }

    pub fn toggle(&self, channel: usize) {
        self.0.fetch_xor(1 << channel, Relaxed);
    }
}

/// The highest magnitude since it was last taken.
#[derive(Default)]
pub struct Peak(AtomicU32);

impl Peak {
    /// Returns the peak of these samples alone.
    pub fn see(&self, samples: &[f32]) -> f32 {
        // Magnitudes order as their bits do.
        let bits = samples
            .iter()
            .fold(0, |most, sample| most.max(sample.to_bits() & 0x7fff_ffff))
            .min(100f32.to_bits());
        if bits > self.0.load(Relaxed) {
            self.0.store(bits, Relaxed);
        }
        f32::from_bits(bits)
    }

    pub fn take(&self) -> f32 {
        f32::from_bits(self.0.swap(0, Relaxed))
    }

    pub fn is_visible(&self) -> bool {
        f32::from_bits(self.0.load(Relaxed)) > 1e-3
    }
}

pub struct Live {
    pub muted: Marks,
    pub soloed: Marks,
    /// Channels that the user has made LFE, beyond the layout's own.
    pub lfe: Marks,
    /// The channels that the track has.
    pub present: Marks,
    /// The host passes more channels than it has declared.
    pub overfed: AtomicBool,
    /// Counts the states that have been loaded.
    pub restores: AtomicU32,
    pub inputs: [Peak; MAX_SOURCES],
    pub outputs: [Peak; 2],
    pub clipped: AtomicBool,
    /// Set by the editor to start the channel check, and cleared by whoever ends it.
    pub checking: AtomicBool,
    /// The channel that the check is playing.
    pub checked: AtomicUsize,
}

impl Default for Live {
    fn default() -> Self {
        Self {
            muted: Marks::default(),
            soloed: Marks::default(),
            lfe: Marks::default(),
            present: Marks::default(),
            overfed: AtomicBool::new(false),
            restores: AtomicU32::new(0),
            inputs: std::array::from_fn(|_| Peak::default()),
            outputs: Default::default(),
            clipped: AtomicBool::new(false),
            checking: AtomicBool::new(false),
            checked: AtomicUsize::new(0),
        }
    }
}

impl Live {
    pub fn is_audible(&self, channel: usize) -> bool {
        let soloing = self.soloed.bits() & self.present.bits() != 0;
        if soloing { self.soloed.has(channel) } else { !self.muted.has(channel) }
    }
}
