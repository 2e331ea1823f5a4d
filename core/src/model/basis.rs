//! The functions of direction that a model's coefficients weight.

use std::collections::HashMap;

use nalgebra::{DMatrix, Vector3};
use serde::{Deserialize, Serialize};

use crate::geometry::{Direction, corner_weights};
use crate::sh::{self, Harmonics};

/// A unit vector as the file holds it.
pub(crate) type Point = [f32; 3];

pub(crate) fn point(direction: Direction) -> Point {
    direction.0.cast::<f32>().into()
}

fn direction(point: Point) -> Direction {
    Direction(Vector3::from(point).cast())
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Basis {
    /// Real spherical harmonics about the interaural axis.
    Harmonics { order: usize },
    /// Hu's windowed cosines.
    Local(Vec<LocalFunction>),
    /// A function for each vertex, which falls linearly to zero at its neighbours.
    Mesh { vertices: Vec<Point>, triangles: Vec<[usize; 3]> },
    /// A function for each vertex, which is one wherever that vertex is the nearest.
    Nearest { vertices: Vec<Point> },
}

/// `sqrt(S) cos(alpha S D) exp(-(S D)^2 / 2)` at the angle D from a centre (Hu 2016, eq. 5).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct LocalFunction {
    pub centre: Point,
    /// S: 1, 2, 4...
    pub scale: f32,
}

impl LocalFunction {
    const ALPHA: f32 = 0.667;
    /// The value of `S D` at which the function ends. The paper's never quite does; at a 700th of
    /// its peak it is tapered off here, so that far functions cost nothing.
    const REACH: f32 = 3.5;
    /// The value of `S D` at which it has fallen to a tenth: the paper's radius of influence.
    pub const INFLUENCE: f64 = 1.67;

    pub fn direction(self) -> Direction {
        direction(self.centre)
    }

    fn at(self, chord_squared: f32) -> f32 {
        let x = self.scale * 2.0 * (chord_squared.sqrt() / 2.0).min(1.0).asin();
        let taper = ((Self::REACH - x) / 0.5).clamp(0.0, 1.0);
        self.scale.sqrt() * (Self::ALPHA * x).cos() * (-0.5 * x * x).exp() * taper
    }

    fn reach_squared(self) -> f32 {
        (2.0 * (Self::REACH / self.scale / 2.0).min(std::f32::consts::FRAC_PI_2).sin()).powi(2)
            * 1.001
    }
}

impl Basis {
    pub fn functions(&self) -> usize {
        match self {
            Self::Harmonics { order } => sh::count(*order),
            Self::Local(functions) => functions.len(),
            Self::Mesh { vertices, .. } | Self::Nearest { vertices } => vertices.len(),
        }
    }

    /// Whether a basis from a file can be evaluated safely.
    pub fn is_sound(&self) -> bool {
        let unit = |point: &Point| (direction(*point).0.norm() - 1.0).abs() < 1e-3;
        let sound = match self {
            Self::Harmonics { order } => *order <= sh::MAX_ORDER,
            Self::Local(functions) => {
                functions.iter().all(|f| unit(&f.centre) && (1.0..=1024.0).contains(&f.scale))
            }
            Self::Nearest { vertices } => vertices.iter().all(unit),
            Self::Mesh { vertices, triangles } => {
                vertices.iter().all(unit)
                    && (1..=2 * vertices.len()).contains(&triangles.len())
                    && triangles.iter().flatten().all(|&corner| corner < vertices.len())
            }
        };
        sound && self.functions() > 0
    }

    /// All functions at each direction, a column each.
    pub fn at(&self, directions: &[Direction]) -> DMatrix<f64> {
        if let Self::Harmonics { order } = self {
            return Harmonics::new(*order).at(directions);
        }
        let lookup = Lookup::new(self);
        let mut matrix = DMatrix::zeros(self.functions(), directions.len());
        for (column, &direction) in directions.iter().enumerate() {
            lookup.near(self, direction, |function, weight| {
                matrix[(function, column)] = weight.into()
            });
        }
        matrix
    }
}

/// Cells along each edge of the cube that a mesh's search starts from.
const CELLS: usize = 8;

/// Finds the few functions of a local basis that are not zero at a direction.
#[derive(Default)]
pub(crate) struct Lookup {
    /// For local functions, the squared chord at which each ends.
    reaches: Vec<f32>,
    /// For a mesh, the triangle across from each corner of each triangle.
    across: Vec<[usize; 3]>,
    /// For a mesh, a triangle near each cell.
    starts: Vec<usize>,
}

impl Lookup {
    pub fn new(basis: &Basis) -> Self {
        let mut lookup = Self::default();
        match basis {
            Basis::Local(functions) => {
                lookup.reaches = functions.iter().map(|f| f.reach_squared()).collect()
            }
            Basis::Mesh { vertices, triangles } => {
                let edges = |&[a, b, c]: &[usize; 3]| [(b, c), (c, a), (a, b)];
                let owners: HashMap<(usize, usize), usize> = triangles
                    .iter()
                    .enumerate()
                    .flat_map(|(index, t)| edges(t).map(|edge| (edge, index)))
                    .collect();
                let neighbour = |(from, to)| owners.get(&(to, from)).copied().unwrap_or(0);
                lookup.across =
                    triangles.iter().map(|triangle| edges(triangle).map(neighbour)).collect();
                for cell in 0..CELLS.pow(3) {
                    let centre = Vector3::from_fn(|axis, _| {
                        (cell / CELLS.pow(axis as u32) % CELLS) as f64 + 0.5
                    });
                    let toward = Direction((centre.add_scalar(-(CELLS as f64) / 2.0)).normalize());
                    let start = lookup.starts.last().copied().unwrap_or(0);
                    lookup.starts.push(lookup.walk(vertices, triangles, start, toward).0);
                }
            }
            Basis::Harmonics { .. } | Basis::Nearest { .. } => {}
        }
        lookup
    }

    /// Calls `found(function, value)` at most once for each function. Does not allocate.
    pub fn near(&self, basis: &Basis, toward: Direction, mut found: impl FnMut(usize, f32)) {
        let [x, y, z] = point(toward);
        let chord_squared =
            |p: &Point| (p[0] - x).powi(2) + (p[1] - y).powi(2) + (p[2] - z).powi(2);
        match basis {
            Basis::Harmonics { .. } => {}
            Basis::Local(functions) => {
                for (index, (function, &reach)) in functions.iter().zip(&self.reaches).enumerate() {
                    let chord_squared = chord_squared(&function.centre);
                    if chord_squared < reach {
                        found(index, function.at(chord_squared));
                    }
                }
            }
            Basis::Nearest { vertices } => {
                let distances = vertices.iter().map(chord_squared).enumerate();
                found(
                    distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |nearest| nearest.0),
                    1.0,
                );
            }
            Basis::Mesh { vertices, triangles } => {
                let cell = |v: f32| (((v + 1.0) / 2.0 * CELLS as f32) as usize).min(CELLS - 1);
                let start = self.starts[cell(x) + CELLS * (cell(y) + CELLS * cell(z))];
                let (triangle, weights) = self.walk(vertices, triangles, start, toward);
                let weights = weights.map(|weight| weight.max(1e-30));
                let sum: f64 = weights.iter().sum();
                triangles[triangle]
                    .into_iter()
                    .zip(weights)
                    .for_each(|(corner, weight)| found(corner, (weight / sum) as f32));
            }
        }
    }

    /// Steps across whichever edge the direction is furthest beyond. In a Delaunay mesh that ends
    /// at the right triangle; the bound on the steps is for meshes from damaged files.
    fn walk(
        &self,
        vertices: &[Point],
        triangles: &[[usize; 3]],
        start: usize,
        toward: Direction,
    ) -> (usize, [f64; 3]) {
        let weights_in = |triangle: usize| {
            corner_weights(triangles[triangle].map(|corner| direction(vertices[corner])), toward)
        };
        let mut triangle = start;
        for _ in 0..triangles.len().min(4096) {
            let weights = weights_in(triangle);
            match (0..3)
                .filter(|&corner| weights[corner] < -1e-14)
                .min_by(|&a, &b| weights[a].total_cmp(&weights[b]))
            {
                Some(corner) => triangle = self.across[triangle][corner],
                None => break,
            }
        }
        (triangle, weights_in(triangle))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Triangulation, grid};

    #[test]
    fn mesh_weights_rebuild_the_direction_even_in_a_gap() {
        let mesh = Triangulation::new(&grid::spiral(900)[..600]);
        let corners =
            DMatrix::from_fn(3, mesh.vertices.len(), |axis, vertex| mesh.vertices[vertex].0[axis]);
        let basis = Basis::Mesh {
            vertices: mesh.vertices.into_iter().map(point).collect(),
            triangles: mesh.triangles,
        };
        let probes = grid::spiral(777);
        let weights = basis.at(&probes);
        assert!(weights.row_sum().iter().all(|sum| (sum - 1.0).abs() < 1e-6));
        for (rebuilt, probe) in (corners * weights).column_iter().zip(probes) {
            assert!((rebuilt.normalize() - probe.0).norm() < 1e-5);
        }
    }

    #[test]
    fn a_local_function_is_the_papers_near_its_centre_and_nothing_far_off() {
        let basis =
            Basis::Local(vec![LocalFunction { centre: point(Direction::FRONT), scale: 4.0 }]);
        let at = |x: f64| basis.at(&[Direction::from_degrees((x / 4.0).to_degrees(), 0.0)])[0];
        assert!((at(1.0) - 2.0 * 0.667f64.cos() * (-0.5f64).exp()).abs() < 1e-5);
        assert!((at(LocalFunction::INFLUENCE) / at(0.0) - 0.1).abs() < 0.01);
        assert_eq!(at(3.6), 0.0);
    }
}
