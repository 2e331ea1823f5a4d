//! Finds a sender's axes and signs from a few gestures, however the tracker is mounted.

use nalgebra::{Matrix3, Rotation3, UnitQuaternion};

use super::Correction;
use crate::error::{Error, Result};
use crate::geometry::Pose;

/// A gesture smaller than this is lost in the unsteadiness of a neck.
const SMALLEST_DEG: f64 = 10.0;

/// The correction for the poses that were sent with the listener looking `ahead`, looking `left`,
/// and facing ahead with the head `down`.
///
/// Those three fix yaw and pitch, and roll for any sender that describes a true rotation of the
/// head. One that describes the scene, or has an odd number of signs reversed, gives the very same
/// three poses but rolls the other way. `tilted` tells them apart: the pose with the listener
/// looking left again and tilting the right ear down.
///
/// # Errors
/// If a gesture is too small, or two are about the same axis.
pub fn calibrate(ahead: Pose, left: Pose, down: Pose, tilted: Option<Pose>) -> Result<Correction> {
    let assuming = |flipped: bool, inverse: bool| {
        let signs =
            Correction { flips: [flipped; 3], inverse, centre: ahead, ..Correction::default() };
        let [up, side] = [left, down].map(|sent| signs.pose(sent).0.scaled_axis());
        if up.norm().min(side.norm()) < SMALLEST_DEG.to_radians() {
            return Err(Error::invalid("the head hardly moved: turn and nod by about 30 degrees"));
        }
        // Looking left turns about the head's z, and nodding down about its y.
        let (z, front) = (up.normalize(), side.normalize().cross(&up.normalize()));
        if front.norm() < 0.5 {
            return Err(Error::invalid(
                "the nod was about the same axis as the turn: face ahead again before nodding",
            ));
        }
        let x = front.normalize();
        let axes = Rotation3::from_matrix_unchecked(Matrix3::from_columns(&[x, z.cross(&x), z]));
        Ok(Correction { mounting: Pose(UnitQuaternion::from_rotation_matrix(&axes)), ..signs })
    };
    let plain = assuming(false, false);
    let Some(tilted) = tilted else { return plain };
    // The wrong sign shows as a negative roll, and the wrong order of rotations as a false pitch.
    let misfit_deg = |correction: &Correction| {
        let [_, pitch, roll] = correction.pose(tilted).to_degrees();
        (roll > SMALLEST_DEG / 2.0).then(|| {
            pitch.abs() + if correction.inverse && correction.flips[0] { 3.0 } else { 0.0 }
        })
    };
    let others = [(false, true), (true, false), (true, true)]
        .into_iter()
        .filter_map(|(flipped, inverse)| assuming(flipped, inverse).ok());
    let fits = [plain?]
        .into_iter()
        .chain(others)
        .filter_map(|correction| Some((misfit_deg(&correction)?, correction)));
    let best = fits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1);
    best.ok_or_else(|| {
        Error::invalid("the head hardly tilted: lower the right ear by about 30 degrees")
    })
}
