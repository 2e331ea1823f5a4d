//! Parsers of option values. What they refuse is bad usage.

use tragus_core::{Direction, Pose, Source};

pub type Parsed<T> = Result<T, String>;

pub fn finite(text: &str) -> Parsed<f64> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.abs() < 1e9)
        .ok_or_else(|| format!("\"{text}\" is not a number"))
}

pub fn within(low: f64, high: f64) -> impl Fn(&str) -> Parsed<f64> + Clone {
    move |text| {
        Some(finite(text)?)
            .filter(|value| (low..=high).contains(value))
            .ok_or_else(|| format!("expected {low} to {high}"))
    }
}

fn list(text: &str) -> Parsed<Vec<f64>> {
    text.split(',').map(finite).collect()
}

pub fn three(text: &str) -> Parsed<[f64; 3]> {
    list(text)?.try_into().map_err(|_| "expected three numbers with commas between them".into())
}

pub fn dimensions(text: &str) -> Parsed<[f64; 3]> {
    let sizes = three(text)?;
    let plausible = sizes.iter().all(|cm| (4.0..=60.0).contains(cm));
    if plausible { Ok(sizes) } else { Err("each must be from 4 to 60 cm".into()) }
}

pub fn pose(text: &str) -> Parsed<Pose> {
    three(text).map(|[yaw, pitch, roll]| Pose::from_degrees(yaw, pitch, roll))
}

pub fn source(text: &str) -> Parsed<Source> {
    let (azimuth, elevation, distance_m) = match list(text)?[..] {
        [azimuth, elevation] => (azimuth, elevation, None),
        [azimuth, elevation, distance_m] => (azimuth, elevation, Some(distance_m)),
        _ => return Err("expected AZIMUTH,ELEVATION or AZIMUTH,ELEVATION,DISTANCE".into()),
    };
    if elevation.abs() > 90.01 {
        return Err("the elevation must be from -90 to 90".into());
    } else if distance_m.is_some_and(|distance_m| !(0.0..=1000.0).contains(&distance_m)) {
        return Err("the distance must be from 0 to 1000 m".into());
    }
    let mut source = Source::new(Direction::from_degrees(azimuth, elevation));
    source.distance_m = distance_m;
    Ok(source)
}

pub fn order(text: &str) -> Parsed<usize> {
    let most = tragus_core::internal::MAX_ORDER;
    text.trim()
        .parse()
        .ok()
        .filter(|&order| order <= most)
        .ok_or_else(|| format!("expected a whole number from 0 to {most}"))
}
