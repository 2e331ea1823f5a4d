//! Where each source was, as the listener saw it.

use nalgebra::Vector3;

use super::Container;
use crate::error::{Error, Result};
use crate::geometry::Direction;

/// The direction and distance of each of `count` measurements, from the positions in `variable`.
pub(super) fn places(
    file: &Container,
    variable: &str,
    count: usize,
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<(Direction, f64)>>> {
    let sources = points(file, variable, variable, count)?;
    let mut listener =
        |name: &str, styled_as: &str, default: Vector3<f64>| -> Result<Vec<Vector3<f64>>> {
            if !file.has(name) {
                return Ok(vec![default; count]);
            }
            let styled_as = if file.attribute_of(name, "Type")?.is_empty() && file.has(styled_as) {
                styled_as
            } else {
                name
            };
            let mut points = points(file, name, styled_as, count)?;
            let usable = |point: &Vector3<f64>| {
                point.norm() < 1e6 && (point.norm() > 0.0 || default.norm() == 0.0)
            };
            if !points.iter().all(usable) {
                warnings.push(format!("{name} holds NaN or no direction; taking the default"));
                points.iter_mut().filter(|point| !usable(point)).for_each(|point| *point = default);
            }
            Ok(points)
        };
    let centres = listener("ListenerPosition", "ListenerPosition", Vector3::zeros())?;
    let views = listener("ListenerView", "ListenerView", Vector3::x())?;
    let ups = listener("ListenerUp", "ListenerView", Vector3::z())?;
    let mut no_up = false;
    let place = |index: usize| {
        let front = views[index].normalize();
        let left = Direction::of(ups[index].cross(&front)).or_else(|| {
            no_up = true;
            Direction::of(Vector3::z().cross(&front))
        });
        let left = left.map_or(Vector3::y(), |left| left.0);
        let offset = sources[index] - centres[index];
        let seen =
            Vector3::new(offset.dot(&front), offset.dot(&left), offset.dot(&front.cross(&left)));
        Direction::of(seen).map(|direction| (direction, seen.norm()))
    };
    let places = (0..count).map(place).collect();
    if no_up {
        warnings.push("ListenerUp points along ListenerView; taking z as up".into());
    }
    Ok(places)
}

/// A variable of positions in Cartesian metres, read by the `Type` and `Units` of `styled_as`.
fn points(
    file: &Container,
    name: &str,
    styled_as: &str,
    count: usize,
) -> Result<Vec<Vector3<f64>>> {
    let (kind, units) =
        (file.attribute_of(styled_as, "Type")?, file.attribute_of(styled_as, "Units")?);
    let angular = units.contains("deg") || units.contains("rad") || units.contains('°');
    let spherical = match kind.as_str() {
        "" => angular || units.is_empty() && name == "SourcePosition",
        kind if kind.starts_with("spher") || kind.starts_with("polar") => true,
        kind if kind.starts_with("cart") => false,
        _ => {
            return Err(Error::invalid(format!(
                "{name} has the type \"{kind}\", not spherical or cartesian"
            )));
        }
    };
    let to_degrees =
        if units.contains("rad") && !units.contains("deg") { 1f64.to_degrees() } else { 1.0 };
    let length_unit =
        units.split(|c: char| !c.is_alphabetic()).rfind(|word| !word.is_empty()).unwrap_or("");
    let to_metres = match length_unit {
        unit if unit == "cm" || unit.starts_with("centi") => 0.01,
        unit if unit == "mm" || unit.starts_with("milli") => 0.001,
        _ => 1.0,
    };
    let point = |&[a, b, c]: &[f64; 3]| {
        if !spherical {
            return Vector3::new(a, b, c) * to_metres;
        }
        // Angles with no radius still say where the source was; screening reports the distance.
        let radius = if c == 0.0 && name != "ListenerPosition" { 1e-6 } else { c * to_metres };
        Direction::from_degrees(a * to_degrees, b * to_degrees).0 * radius
    };
    let numbers = file.rows(name, count, 3)?;
    let mut points: Vec<Vector3<f64>> = numbers.as_chunks::<3>().0.iter().map(point).collect();
    // Writers that switch the view to spherical tend to leave the default up, (0, 0, 1), as it was.
    if name != styled_as && numbers.chunks(3).all(|up| up == [0.0, 0.0, 1.0]) {
        points.fill(Vector3::z());
    }
    Ok(points)
}
