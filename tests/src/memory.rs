//! This process's memory, where the system tells it.

fn status_mb(key: &str) -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: f64 = status
        .lines()
        .find_map(|line| line.strip_prefix(key))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(kilobytes / 1024.0)
}

/// What it holds now.
pub fn resident_mb() -> Option<f64> {
    status_mb("VmRSS:")
}

/// The most that it has held.
pub fn peak_mb() -> Option<f64> {
    status_mb("VmHWM:")
}
