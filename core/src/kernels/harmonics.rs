//! Spherical harmonics of a batch of directions, one direction to a lane.

use pulp::Simd;

use super::{Batch, LANES, load, store};
use crate::sh::Harmonics;

/// The constants of [`Harmonics`] in single precision.
pub(crate) struct Recurrence {
    seeds: Vec<f32>,
    steps: Vec<(f32, f32)>,
}

impl Recurrence {
    pub fn new(order: usize) -> Self {
        let Harmonics { seeds, steps, .. } = Harmonics::new(order);
        Self {
            seeds: seeds.into_iter().map(|seed| seed as f32).collect(),
            steps: steps.into_iter().map(|(a, b)| (a as f32, b as f32)).collect(),
        }
    }
}

/// `values[index][lane]` becomes that harmonic of the unit vector `units[..][lane]`.
#[inline(always)]
pub(super) fn evaluate<S: Simd>(
    simd: S,
    recurrence: &Recurrence,
    units: &[Batch; 3],
    values: &mut [Batch],
) {
    let degrees = recurrence.seeds.len();
    let zero = simd.splat_f32s(0.0);
    // Near a pole the powers of (x + iy) would sink into denormals, which are slow. Adding and
    // removing this rounds them to zero while they are still far too small to matter.
    let flush = simd.splat_f32s(1e-11);
    for lane in (0..LANES).step_by(S::F32_LANES) {
        let (x, y, z) = (
            load::<S>(&units[0][lane..]),
            load::<S>(&units[1][lane..]),
            load::<S>(&units[2][lane..]),
        );
        let (mut cos, mut sin) = (simd.splat_f32s(1.0), zero);
        let mut steps = recurrence.steps.iter();
        for (m, &seed) in recurrence.seeds.iter().enumerate() {
            let (mut before, mut legendre) = (zero, simd.splat_f32s(seed));
            for n in m..degrees {
                if n > m
                    && let Some(&(a, b)) = steps.next()
                {
                    let (az, older) = (
                        simd.mul_f32s(simd.splat_f32s(a), z),
                        simd.mul_f32s(simd.splat_f32s(-b), before),
                    );
                    (before, legendre) = (legendre, simd.mul_add_e_f32s(az, legendre, older));
                }
                store::<S>(&mut values[n * (n + 1) - m][lane..], simd.mul_f32s(legendre, sin));
                store::<S>(&mut values[n * (n + 1) + m][lane..], simd.mul_f32s(legendre, cos));
            }
            let next_cos = simd.negate_mul_add_e_f32s(sin, y, simd.mul_add_e_f32s(cos, x, flush));
            let next_sin = simd.mul_add_e_f32s(cos, y, simd.mul_add_e_f32s(sin, x, flush));
            (cos, sin) = (simd.sub_f32s(next_cos, flush), simd.sub_f32s(next_sin, flush));
        }
    }
}
