//! Local functions at several scales, centred on a subdivided icosahedron (Hu et al. 2016).

use crate::geometry::{Direction, grid};
use crate::model::basis::{Basis, LocalFunction, point};

/// Scales that cover the whole sphere even when a region is given, so that it all plays.
const COARSE_SCALES: usize = 3;

/// Scale l has S = 2^(l-1) (eq. 7), and resolves about what order 2.5 S does.
///
/// With a `region`, a cap's centre and radius in degrees, there is one scale more, and the fine
/// scales keep only the functions that reach into the cap (3.2).
pub(super) fn basis(order: usize, region: Option<(Direction, f64)>) -> Basis {
    let scales = 2 + [5, 11, 23].iter().filter(|&&limit| order > limit).count();
    let scales = if region.is_some() { (scales + 1).min(5) } else { scales };
    let mut functions = functions(scales);
    if let Some((centre, radius_deg)) = region {
        functions.retain(|&function| {
            function.scale < (1 << COARSE_SCALES) as f32 || reaches(function, centre, radius_deg)
        });
    }
    Basis::Local(functions)
}

/// All functions of the first `scales` scales.
pub(crate) fn functions(scales: usize) -> Vec<LocalFunction> {
    let of_scale = |level: usize| {
        grid::icosphere(level)
            .into_iter()
            .map(move |centre| LocalFunction { centre: point(centre), scale: (1 << level) as f32 })
    };
    (0..scales).flat_map(of_scale).collect()
}

/// Whether a function's radius of influence meets a cap.
pub(crate) fn reaches(function: LocalFunction, centre: Direction, radius_deg: f64) -> bool {
    function.direction().angle_deg(centre)
        < radius_deg + (LocalFunction::INFLUENCE / f64::from(function.scale)).to_degrees()
}

/// The penalty on a function, per unit of smoothing. Detail at scale S is expected to be 1 / S as
/// strong in its coefficient, which is what the harmonics' penalty assumes of theirs.
pub(super) fn roughness(function: LocalFunction) -> f64 {
    10.0 * f64::from(function.scale).powi(2)
}
