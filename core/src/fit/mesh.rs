//! Methods that keep every measurement and blend the nearest.

use nalgebra::DMatrix;

use super::Measured;
use crate::geometry::{Direction, corner_weights};
use crate::model::basis::{Basis, point};

/// Of a vertex with very many neighbours, such as a pole, only the nearest are tried.
const MOST_NEIGHBOURS: usize = 16;
/// The measurements that a direction in a gap is blended from.
const MOST_BLENDED: usize = 64;

pub(super) fn triangles(measured: &Measured<'_>) -> Basis {
    Basis::Mesh {
        vertices: measured.mesh.vertices.iter().copied().map(point).collect(),
        triangles: measured.mesh.triangles.clone(),
    }
}

pub(super) fn nearest(measured: &Measured<'_>) -> Basis {
    Basis::Nearest { vertices: measured.directions().iter().copied().map(point).collect() }
}

/// The values at every vertex of the mesh: those measured, then those of the gaps' fillers.
pub(crate) fn vertex_values(measured: &Measured<'_>, values: &DMatrix<f64>) -> DMatrix<f64> {
    let fillers = &measured.mesh.vertices[measured.mesh.measured..];
    let mut all = values.clone().resize_horizontally(measured.mesh.vertices.len(), 0.0);
    all.columns_mut(measured.mesh.measured, fillers.len())
        .copy_from(&guesses(measured, values, fillers));
    all
}

/// Values for directions in a gap, a column each.
pub(super) fn guesses(
    measured: &Measured<'_>,
    values: &DMatrix<f64>,
    directions: &[Direction],
) -> DMatrix<f64> {
    let mut guesses = DMatrix::zeros(values.nrows(), directions.len());
    for (column, &direction) in directions.iter().enumerate() {
        guesses
            .set_column(column, &blend(values, &by_closeness(measured, direction, None)).column(0));
    }
    guesses
}

/// Weights that favour the measurements nearest `toward`. They sum to one and none is negative,
/// so a gap is never louder than its edge.
fn by_closeness(
    measured: &Measured<'_>,
    toward: Direction,
    without: Option<usize>,
) -> Vec<(usize, f64)> {
    let others =
        measured.directions().iter().enumerate().filter(|&(index, _)| Some(index) != without);
    let mut weights: Vec<(usize, f64)> =
        others.map(|(index, d)| (index, (d.0 - toward.0).norm_squared().powi(-4))).collect();
    let nearer = |a: &(usize, f64), b: &(usize, f64)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
    if weights.len() > MOST_BLENDED {
        weights.select_nth_unstable_by(MOST_BLENDED, nearer);
        weights.truncate(MOST_BLENDED);
    }
    weights.sort_by(nearer);
    let sum: f64 = weights.iter().map(|weight| weight.1).sum();
    weights.into_iter().map(|(index, weight)| (index, weight / sum)).collect()
}

fn blend(values: &DMatrix<f64>, weights: &[(usize, f64)]) -> DMatrix<f64> {
    weights.iter().fold(DMatrix::zeros(values.nrows(), 1), |sum, &(index, weight)| {
        sum + values.columns(index, 1) * weight
    })
}

/// What the method would give at each of the measurements `left_out` if that one alone were missing.
pub(crate) fn leave_one_out(
    measured: &Measured<'_>,
    basis: &Basis,
    values: &DMatrix<f64>,
    left_out: &[usize],
) -> DMatrix<f64> {
    let (mesh, rings) = (&measured.mesh, measured.mesh.rings());
    let mut predicted = DMatrix::zeros(values.nrows(), left_out.len());
    for (column, &index) in left_out.iter().enumerate() {
        let toward = mesh.vertices[index];
        let fill = |at: Direction, share: f64| {
            by_closeness(measured, at, Some(index))
                .into_iter()
                .map(move |(i, weight)| (i, weight * share))
        };
        let weights: Vec<(usize, f64)> =
            match (basis, enclosing(&mesh.vertices, &rings[index], toward)) {
                (Basis::Nearest { .. }, _) => {
                    fill(toward, 1.0).take(1).map(|(nearest, _)| (nearest, 1.0)).collect()
                }
                (_, None) => fill(toward, 1.0).collect(),
                (_, Some(corners)) => corners
                    .into_iter()
                    .flat_map(|(corner, weight)| {
                        if corner < mesh.measured {
                            vec![(corner, weight)]
                        } else {
                            fill(mesh.vertices[corner], weight).collect()
                        }
                    })
                    .collect(),
            };
        predicted.set_column(column, &blend(values, &weights).column(0));
    }
    predicted
}

/// The Delaunay triangle of a vertex's neighbours that would close over it, with its weights: of
/// the triangles round it, the one that lies furthest out.
fn enclosing(
    vertices: &[Direction],
    ring: &[usize],
    toward: Direction,
) -> Option<[(usize, f64); 3]> {
    let mut ring = ring.to_vec();
    ring.sort_by(|&a, &b| vertices[b].cos(toward).total_cmp(&vertices[a].cos(toward)));
    ring.truncate(MOST_NEIGHBOURS);
    let triples =
        (0..ring.len()).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])));
    let around = triples.filter_map(|triple| {
        let corners = triple.map(|at| ring[at]);
        let weights = corner_weights(corners.map(|corner| vertices[corner]), toward);
        let sum: f64 = weights.iter().sum();
        let weighted: [(usize, f64); 3] =
            std::array::from_fn(|at| (corners[at], weights[at] / sum));
        let height: f64 =
            weighted.iter().map(|&(corner, weight)| weight * vertices[corner].cos(toward)).sum();
        (sum.abs() > 1e-12 && weighted.iter().all(|corner| corner.1 > -1e-9))
            .then_some((height, weighted))
    });
    around.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}
