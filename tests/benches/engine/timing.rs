use std::time::{Duration, Instant};

/// Players take turns, so that whatever else the machine does falls on all alike.
const ROUNDS: usize = 12;
const TURN: Duration = Duration::from_millis(25);
/// Enough blocks in a turn for a 99.9th percentile over all turns.
const FEWEST_BLOCKS: usize = 100;

/// Plays one block.
pub type Player = Box<dyn FnMut()>;

#[derive(Clone, Copy)]
pub struct Timing {
    pub mean_us: f64,
    /// The 99.9th percentile.
    pub worst_us: f64,
}

pub fn race(mut players: Vec<Player>) -> Vec<Timing> {
    let mut times_us = vec![Vec::new(); players.len()];
    for _ in 0..ROUNDS {
        for (player, times_us) in players.iter_mut().zip(&mut times_us) {
            // The turn before has emptied the caches.
            (0..8).for_each(|_| player());
            let (start, before) = (Instant::now(), times_us.len());
            let mut last = start;
            while last - start < TURN || times_us.len() < before + FEWEST_BLOCKS {
                player();
                let now = Instant::now();
                times_us.push((now - std::mem::replace(&mut last, now)).as_secs_f64() * 1e6);
            }
        }
    }
    let timing = |mut times_us: Vec<f64>| {
        times_us.sort_by(f64::total_cmp);
        Timing {
            mean_us: times_us.iter().sum::<f64>() / times_us.len() as f64,
            worst_us: times_us[times_us.len() * 999 / 1000],
        }
    };
    times_us.into_iter().map(timing).collect()
}
