//! A batch of directions times the coefficients: most of the engine's arithmetic.

use pulp::Simd;

use super::{Aligned, Batch, Kernels, store};

/// Vectors across a panel. With 8 directions that is 24 sums in AVX-512's or NEON's 32 registers;
/// with 4, it is 12 in AVX2's 16.
const PANEL_VECTORS: usize = 3;

/// A matrix cut into upright strips, each stored whole, so that the product reads it in order.
pub(crate) struct Panels {
    values: Aligned<f32>,
    /// The columns, rounded up to whole vectors.
    width: usize,
}

impl Panels {
    /// The layout suits these `kernels` only.
    pub fn new(
        kernels: Kernels,
        rows: usize,
        columns: usize,
        value: impl Fn(usize, usize) -> f32,
    ) -> Self {
        let width = columns.next_multiple_of(kernels.width());
        let mut values = Aligned::zeroed(rows * width);
        let mut first = 0;
        for panel in values.chunks_mut(rows * PANEL_VECTORS * kernels.width()) {
            let across = panel.len() / rows;
            for (row, line) in panel.chunks_mut(across).enumerate() {
                (first..columns).zip(line).for_each(|(column, slot)| *slot = value(row, column));
            }
            first += across;
        }
        Self { values, width }
    }
}

/// For each of the first `count` lanes, a row of `rows` becomes `basis[..][lane]` times the
/// matrix. `rows` is cut into as many equal rows as a batch has lanes.
#[inline(always)]
pub(super) fn product<S: Simd>(
    simd: S,
    basis: &[Batch],
    count: usize,
    panels: &Panels,
    rows: &mut [f32],
) {
    let stride = rows.len() / super::LANES;
    debug_assert!(stride >= panels.width);
    let vectors = S::as_simd_f32s(&panels.values).0;
    for (index, panel) in vectors.chunks(basis.len() * PANEL_VECTORS).enumerate() {
        let rows = &mut rows[index * PANEL_VECTORS * S::F32_LANES..];
        match panel.len() / basis.len() {
            1 => strip::<S, 1>(simd, basis, count, panel, rows, stride),
            2 => strip::<S, 2>(simd, basis, count, panel, rows, stride),
            _ => strip::<S, PANEL_VECTORS>(simd, basis, count, panel, rows, stride),
        }
    }
}

#[inline(always)]
fn strip<S: Simd, const V: usize>(
    simd: S,
    basis: &[Batch],
    count: usize,
    panel: &[S::f32s],
    rows: &mut [f32],
    stride: usize,
) {
    let panel = panel.as_chunks::<V>().0;
    let mut lane = 0;
    while lane < count {
        let rows = &mut rows[lane * stride..];
        lane += match count - lane {
            7.. if S::REGISTER_COUNT >= 32 => {
                tile::<S, 8, V>(simd, basis, lane, panel, rows, stride)
            }
            3.. => tile::<S, 4, V>(simd, basis, lane, panel, rows, stride),
            _ => tile::<S, 2, V>(simd, basis, lane, panel, rows, stride),
        };
    }
}

/// `R` directions by `V` vectors, summed in registers. Returns `R`.
#[inline(always)]
fn tile<S: Simd, const R: usize, const V: usize>(
    simd: S,
    basis: &[Batch],
    lane: usize,
    panel: &[[S::f32s; V]],
    rows: &mut [f32],
    stride: usize,
) -> usize {
    let lane = lane.min(super::LANES - R);
    let mut sums = [[simd.splat_f32s(0.0); V]; R];
    for (functions, coefficients) in basis.iter().zip(panel) {
        for (sums, &function) in sums.iter_mut().zip(&functions[lane..lane + R]) {
            let function = simd.splat_f32s(function);
            for (sum, &coefficient) in sums.iter_mut().zip(coefficients) {
                *sum = simd.mul_add_e_f32s(function, coefficient, *sum);
            }
        }
    }
    for (row, sums) in sums.into_iter().enumerate() {
        for (column, sum) in sums.into_iter().enumerate() {
            store::<S>(&mut rows[row * stride + column * S::F32_LANES..], sum);
        }
    }
    R
}
