//! Test signals, and measures of sound.

use std::cell::RefCell;
use std::f64::consts::{PI, TAU};

use rustfft::FftPlannerScalar;
pub use rustfft::num_complex::Complex64;

/// The left ear's samples and the right's.
pub type Ears = [Vec<f32>; 2];

/// A unit impulse and then silence.
pub fn click(length: usize) -> Vec<f32> {
    (0..length).map(|at| f32::from(at == 0)).collect()
}

/// White noise within half of full scale.
pub fn noise(seed: u64, length: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| random.f32() - 0.5).collect()
}

/// A sine at half of full scale.
pub fn sine(frequency_hz: f64, rate_hz: f64, length: usize) -> Vec<f32> {
    (0..length).map(|at| (0.5 * (TAU * frequency_hz * at as f64 / rate_hz).sin()) as f32).collect()
}

/// A ratio of powers in decibels.
pub fn db(power: f64) -> f64 {
    10.0 * power.max(1e-300).log10()
}

/// The sum of squares.
pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

/// The mean of some values.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.into_iter().collect();
    values.iter().sum::<f64>() / values.len() as f64
}

/// The energy of the difference over that of `truth`, for the first two channels and the length
/// that both have.
///
/// # Panics
/// If `truth` is silent.
pub fn difference_db(got: &[Vec<f32>], truth: &[Vec<f32>]) -> f64 {
    let pairs = || got.iter().zip(truth).take(2).flat_map(|(got, truth)| got.iter().zip(truth));
    let signal: f64 = pairs().map(|(_, &truth)| f64::from(truth).powi(2)).sum();
    assert!(signal > 0.0, "silence is no truth to compare with");
    let error: f64 = pairs().map(|(&got, &truth)| f64::from(got - truth).powi(2)).sum();
    if error.is_nan() { f64::INFINITY } else { db(error / signal) }
}

/// The bins from 0 Hz to half the rate, after padding with zeros to `size`.
pub fn spectrum<T: Copy + Into<f64>>(samples: &[T], size: usize) -> Vec<Complex64> {
    assert!(samples.len() <= size);
    let mut bins: Vec<Complex64> = samples.iter().map(|&sample| sample.into().into()).collect();
    bins.resize(size, Complex64::ZERO);
    thread_local!(static PLANNER: RefCell<FftPlannerScalar<f64>> = RefCell::new(FftPlannerScalar::new()));
    PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(size)).process(&mut bins);
    bins.truncate(size / 2 + 1);
    bins
}

/// A filter's response at one frequency.
pub fn response<T: Copy + Into<f64>>(taps: &[T], frequency_hz: f64, rate_hz: f64) -> Complex64 {
    let step = Complex64::cis(-TAU * frequency_hz / rate_hz);
    taps.iter().rev().fold(Complex64::ZERO, |sum, &tap| sum * step + tap.into())
}

/// Its level there.
pub fn level_db<T: Copy + Into<f64>>(taps: &[T], frequency_hz: f64, rate_hz: f64) -> f64 {
    db(response(taps, frequency_hz, rate_hz).norm_sqr())
}

/// The peak of the interaural correlation from 100 Hz to 1.5 kHz; positive if the left ear leads.
pub fn itd_us<T: Copy + Into<f64>>([left, right]: &[Vec<T>; 2], rate_hz: f64) -> f64 {
    let cross: Vec<(f64, Complex64)> = (4..=60)
        .map(|step| 25.0 * f64::from(step))
        .map(|hz| (hz, response(right, hz, rate_hz) * response(left, hz, rate_hz).conj()))
        .collect();
    let correlation = |us: f64| {
        cross.iter().map(|(hz, bin)| (bin * Complex64::cis(TAU * hz * us / 1e6)).re).sum::<f64>()
    };
    let best = |centre: f64, step: f64| {
        (-30..=30)
            .map(|at| centre + step * f64::from(at))
            .map(|us| (correlation(us), us))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(0.0, |best| best.1)
    };
    best(best(best(0.0, 40.0), 2.0), 0.1)
}

/// Energy further than 150 Hz from a sine over all energy, under a Kaiser window of beta 16; for
/// the worse ear.
pub fn artefacts_db(ears: &[Vec<f32>], frequency_hz: f64, rate_hz: f64) -> f64 {
    let bessel = |x: f64| {
        (1..60)
            .scan(1.0, |term, k| {
                Some(std::mem::replace(term, *term * (x / 2.0 / f64::from(k)).powi(2)))
            })
            .sum::<f64>()
    };
    let of_ear = |samples: &Vec<f32>| {
        let window = |at: usize| {
            bessel(
                16.0 * (1.0 - (2.0 * at as f64 / (samples.len() - 1) as f64 - 1.0).powi(2))
                    .max(0.0)
                    .sqrt(),
            )
        };
        let windowed: Vec<f64> = samples
            .iter()
            .enumerate()
            .map(|(at, &sample)| f64::from(sample) * window(at))
            .collect();
        let powers: Vec<f64> =
            spectrum(&windowed, samples.len()).iter().map(Complex64::norm_sqr).collect();
        let far =
            |bin: usize| (bin as f64 * rate_hz / samples.len() as f64 - frequency_hz).abs() > 150.0;
        let all: f64 = powers.iter().sum();
        assert!(all > 0.0, "the ear is silent, or not finite");
        db((0..powers.len()).filter(|&bin| far(bin)).map(|bin| powers[bin]).sum::<f64>() / all)
    };
    ears[..2].iter().map(of_ear).fold(f64::MIN, f64::max)
}

/// The largest sample that is left when a steady sine is taken out, over the largest sample. A
/// click stands out in it, and a fade does not.
pub fn click_db(ears: &[Vec<f32>], frequency_hz: f64, rate_hz: f64) -> f64 {
    let twice_cos = 2.0 * (TAU * frequency_hz / rate_hz).cos();
    let rest = |three: &[f32]| {
        (f64::from(three[0]) - twice_cos * f64::from(three[1]) + f64::from(three[2])).abs()
    };
    let peak = ears[..2].iter().flatten().fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
    assert!(peak > 0.0 && ears.iter().flatten().all(|sample| sample.is_finite()));
    2.0 * db(ears[..2].iter().flat_map(|ear| ear.windows(3).map(rest)).fold(0.0, f64::max)
        / f64::from(peak))
}

/// The golden spiral.
pub fn spiral(count: usize) -> Vec<tragus_core::Direction> {
    let point = |i: usize| {
        let (z, azimuth) =
            (1.0 - (2 * i + 1) as f64 / count as f64, PI * (1.0 + 5f64.sqrt()) * (i as f64 + 0.5));
        tragus_core::Direction::from_degrees(azimuth.to_degrees(), z.asin().to_degrees())
    };
    (0..count).map(point).collect()
}

/// The gains that encode a direction as AmbiX, from the Legendre functions' closed form.
pub fn ambix(order: usize, direction: tragus_core::Direction) -> Vec<f64> {
    let (azimuth, (z, across)) =
        (direction.azimuth_deg().to_radians(), direction.elevation_deg().to_radians().sin_cos());
    let factorial = |n: i32| (1..=n).map(f64::from).product::<f64>();
    let gain = |l: i32, signed: i32| {
        let m = signed.abs();
        let term = |k: i32| {
            (-1f64).powi(k) * factorial(2 * l - 2 * k)
                / (factorial(k) * factorial(l - k) * factorial(l - 2 * k - m))
                * z.powi(l - 2 * k - m)
        };
        let legendre = across.powi(m) * (0..=(l - m) / 2).map(term).sum::<f64>() / 2f64.powi(l);
        let round = if signed < 0 {
            (f64::from(m) * azimuth).sin()
        } else {
            (f64::from(m) * azimuth).cos()
        };
        (if m == 0 { 1.0 } else { 2.0 } * factorial(l - m) / factorial(l + m)).sqrt()
            * legendre
            * round
    };
    (0..=order as i32).flat_map(|l| (-l..=l).map(move |m| gain(l, m))).collect()
}

/// The mean power gain of some filters, in third octaves from 40 Hz to 16 kHz.
pub fn third_octaves_db(filters: &[Vec<f32>], rate_hz: f64) -> Vec<f64> {
    const SIZE: usize = 8192;
    let mut powers = vec![0.0; SIZE / 2 + 1];
    for taps in filters {
        powers
            .iter_mut()
            .zip(spectrum(taps, SIZE))
            .for_each(|(power, bin)| *power += bin.norm_sqr() / filters.len() as f64);
    }
    let bin = |band: f64| (10f64.powf(band / 10.0) * SIZE as f64 / rate_hz) as usize;
    (16..=42)
        .map(f64::from)
        .map(|band| db(mean(powers[bin(band - 0.5)..=bin(band + 0.5)].iter().copied())))
        .collect()
}
