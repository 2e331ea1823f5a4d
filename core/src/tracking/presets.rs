//! What each OSC address means. An address does not fix the signs, so a sender's preset comes
//! first, and then what the address's owner means by it.

use crate::geometry::Pose;

/// The argument that gives each of a rotation's numbers, counted from 1; negative to negate it.
type Picks<const N: usize> = [i8; N];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// Yaw, pitch and roll as [`Pose::from_degrees`] takes them, from `count` arguments.
    Angles { picks: Picks<3>, count: usize, unit: Unit, of_scene: bool },
    /// The head's w, x, y and z.
    Quaternion(Picks<4>),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Degrees,
    Radians,
    /// -1 to 1 is a whole turn.
    Signed,
    /// 0 to 1 is a whole turn.
    Unsigned,
}

impl Reading {
    pub fn count(self) -> usize {
        match self {
            Self::Angles { count, .. } => count,
            Self::Quaternion(_) => 4,
        }
    }

    /// The arguments of a head that looks straight ahead.
    pub fn at_rest(self) -> [f64; 4] {
        match self {
            Self::Angles { unit: Unit::Unsigned, .. } => [0.5; 4],
            Self::Angles { .. } => [0.0; 4],
            Self::Quaternion(_) => [1.0, 0.0, 0.0, 0.0],
        }
    }

    /// `None` for a zero quaternion.
    pub fn pose(self, arguments: &[f64]) -> Option<Pose> {
        let pick = |pick: i8, convert: &dyn Fn(f64) -> f64| {
            f64::from(pick.signum()) * convert(arguments[usize::from(pick.unsigned_abs()) - 1])
        };
        match self {
            Self::Quaternion(picks) => {
                let [w, x, y, z] = picks.map(|at| pick(at, &|value| value));
                Pose::from_quaternion(w, x, y, z)
            }
            Self::Angles { picks, unit, of_scene, .. } => {
                let degrees = |value: f64| match unit {
                    Unit::Degrees => value,
                    Unit::Radians => value.to_degrees(),
                    Unit::Signed => 180.0 * value,
                    Unit::Unsigned => 360.0 * value - 180.0,
                };
                let [yaw, pitch, roll] = picks.map(|at| pick(at, &degrees));
                let pose = Pose::from_degrees(yaw, pitch, roll);
                Some(if of_scene { pose.inverse() } else { pose })
            }
        }
    }
}

/// One address with all of a reading's arguments, or an address for each.
pub(super) type Route = (&'static [&'static str], Reading);

pub(super) const fn angles(picks: Picks<3>, unit: Unit) -> Reading {
    Reading::Angles { picks, count: 3, unit, of_scene: false }
}

const YPR: &[&str] = &["/ypr"];
const EACH_ANGLE: &[&str] = &["/yaw", "/pitch", "/roll"];
const QUATERNION: &[&str] = &["/quaternion"];
const EACH_PART: &[&str] = &["/qw", "/qx", "/qy", "/qz"];
const IEM_YPR: &[&str] = &["/SceneRotator/ypr"];
const IEM_EACH_ANGLE: &[&str] = &["/SceneRotator/yaw", "/SceneRotator/pitch", "/SceneRotator/roll"];
const IEM_QUATERNION: &[&str] = &["/SceneRotator/quaternions"];

pub(super) const OF_HEAD: Reading = Reading::Quaternion([1, 2, 3, 4]);
const OF_SCENE: Reading = Reading::Quaternion([1, -2, -3, -4]);
/// Supperware's axes are x right, y front and z up.
pub(super) const SUPPERWARE_QUATERNION: Reading = Reading::Quaternion([1, 3, -2, 4]);
pub(super) const NOSE_DOWN: Reading = angles([1, -2, 3], Unit::Degrees);
pub(super) const YAW_RIGHT: Reading = angles([-1, 2, 3], Unit::Degrees);
/// The SceneRotator's default sequence, "Roll->Pitch->Yaw", and its other.
pub(super) const IEM_ROLL_FIRST: Reading =
    Reading::Angles { picks: [1, -2, 3], count: 3, unit: Unit::Degrees, of_scene: true };
pub(super) const IEM_YAW_FIRST: Reading = angles([-1, 2, -3], Unit::Degrees);

/// Each address as the product or standard that owns it reads it.
pub(super) const OWNERS: &[Route] = &[
    (YPR, NOSE_DOWN),
    (EACH_ANGLE, NOSE_DOWN),
    (QUATERNION, OF_SCENE),
    (EACH_PART, OF_SCENE),
    (IEM_YPR, IEM_ROLL_FIRST),
    (IEM_EACH_ANGLE, IEM_ROLL_FIRST),
    (IEM_QUATERNION, OF_SCENE),
    (&["/SceneRotator/qw", "/SceneRotator/qx", "/SceneRotator/qy", "/SceneRotator/qz"], OF_SCENE),
    (&["/Virtuoso/quat"], OF_HEAD),
    (&["/orientation"], YAW_RIGHT),
    (&["/adm/lis/ypr"], angles([1, 2, 3], Unit::Degrees)),
    (&["/tragus/ypr"], angles([1, 2, 3], Unit::Degrees)),
    (&["/tragus/quaternion"], OF_HEAD),
    (&["/room/1/ypr"], YAW_RIGHT),
    (
        &["/head_pose"],
        Reading::Angles { picks: [6, -5, -7], count: 7, unit: Unit::Degrees, of_scene: false },
    ),
    (&["/rendering/htrpy"], angles([-3, 2, 1], Unit::Degrees)),
    (&["/3DTI-OSC/receiver/pry"], angles([-3, 1, 2], Unit::Radians)),
    (&["/quaternions"], Reading::Quaternion([1, -4, 2, -3])),
];

/// A sender that means something else by some addresses than their owners do.
#[derive(Debug)]
pub struct Preset {
    /// Its name on the command line and in saved state.
    pub id: &'static str,
    /// Its name in a list.
    pub name: &'static str,
    pub(super) routes: &'static [Route],
}

/// The default comes first. Saved projects refer to these by place, so new ones go at the end.
pub const PRESETS: &[Preset] = &[
    Preset { id: "standard", name: "SPARTA, IEM, Virtuoso, Mach1, ADM", routes: &[] },
    Preset {
        id: "bridgehead",
        name: "Bridgehead generic, Dolby, dearVR",
        routes: &[
            (YPR, YAW_RIGHT),
            (QUATERNION, SUPPERWARE_QUATERNION),
            (EACH_ANGLE, angles([-1, 2, 3], Unit::Signed)),
        ],
    },
    Preset {
        id: "iem-yaw-first",
        name: "IEM, yaw first",
        routes: &[(IEM_YPR, IEM_YAW_FIRST), (IEM_EACH_ANGLE, IEM_YAW_FIRST)],
    },
    Preset {
        id: "head-quaternion",
        name: "OHTI, Ambix Rotator",
        routes: &[(IEM_QUATERNION, OF_HEAD), (QUATERNION, OF_HEAD), (EACH_PART, OF_HEAD)],
    },
    Preset {
        id: "sparta-framework",
        name: "SPARTA Rotator, x and z exchanged",
        routes: &[
            (QUATERNION, Reading::Quaternion([1, -4, -3, -2])),
            (EACH_PART, Reading::Quaternion([1, -4, -3, -2])),
        ],
    },
    Preset {
        id: "axrotate",
        name: "SSA aXRotate",
        routes: &[(YPR, angles([1, 2, -3], Unit::Degrees))],
    },
    Preset {
        id: "ambi-head",
        name: "Ambi Head HD",
        routes: &[(EACH_ANGLE, angles([1, 2, -3], Unit::Unsigned))],
    },
    Preset {
        id: "audio-brewers",
        name: "Audio Brewers",
        routes: &[(EACH_ANGLE, angles([-1, 2, 3], Unit::Unsigned))],
    },
];
