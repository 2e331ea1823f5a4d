//! Decoding, calibration and smoothing. The plugin's tests send every protocol for real.

use proptest::prelude::*;
use rosc::{OscMessage, OscPacket, OscType};
use tragus_core::internal::tracking::{
    Damaged, Event, Follower, MidiDecoder, OscDecoder, PRESETS, Smoothing, calibrate,
    decode_opentrack,
};
use tragus_core::{Pose, Position};
use tragus_tests::udp::{bundle, message};

fn decode(packet: &OscPacket) -> Result<Vec<Event>, Damaged> {
    OscDecoder::default().decode(&rosc::encoder::encode(packet).unwrap(), &PRESETS[0])
}

#[test]
fn floats_doubles_and_integers_in_nested_bundles_are_read() {
    let mixed = OscPacket::Message(OscMessage {
        addr: "/YPR".into(),
        args: vec![OscType::Int(30), OscType::Double(-10.0), OscType::Float(5.0)],
    });
    let events = decode(&bundle(vec![
        message("/yaw", &[1.0]),
        bundle(vec![mixed]),
        message("/battery", &[0.5]),
    ]))
    .unwrap();
    assert_eq!(
        events,
        [Event::Pose(Pose::from_degrees(30.0, 10.0, 5.0)), Event::NotUnderstood("/battery".into())]
    );
}

#[test]
fn damaged_packets_take_no_effect() {
    let deep = (0..9).fold(message("/ypr", &[1.0; 3]), |packet, _| bundle(vec![packet]));
    let oversized = bundle(vec![message("/ypr", &[1.0; 3]); 600]);
    let partly = bundle(vec![message("/yaw", &[9.0]), message("/pitch", &[f32::NAN])]);
    for packet in [
        deep,
        oversized,
        partly,
        message("/quaternion", &[0.0; 4]),
        message("/ypr", &[f32::INFINITY; 3]),
    ] {
        assert_eq!(decode(&packet), Err(Damaged));
    }
    let whole = rosc::encoder::encode(&message("/ypr", &[1.0; 3])).unwrap();
    assert!((0..whole.len()).all(|length| {
        !OscDecoder::default()
            .decode(&whole[..length], &PRESETS[0])
            .is_ok_and(|events| matches!(events[0], Event::Pose(_)))
    }));
    for packet in [vec![0; 47], vec![0; 56], [f64::NAN; 6].map(f64::to_le_bytes).concat()] {
        assert_eq!(decode_opentrack(&packet), Err(Damaged));
    }
    assert_eq!(
        MidiDecoder::sysex(&[0xF0, 0, 0x21, 0x42, 0x40, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0xF7]),
        Err(Damaged)
    );
    assert_eq!(MidiDecoder::sysex(&[0xF0, 0x7E, 0xF7]), Ok(None));
}

#[test]
fn adm_objects_take_patterns_either_coordinates_and_are_clamped() {
    let events = decode(&bundle(vec![
        message("/adm/obj/[2-3]/xyz", &[5.0, 0.0, 0.0]),
        message("/adm/obj/3/dMax", &[2.0]),
        message("/adm/obj/*/gain", &[0.5]),
    ]))
    .unwrap();
    let last = |wanted: usize| {
        events
            .iter()
            .rev()
            .find_map(|event| {
                if let Event::Object(index, object) = event {
                    (*index == wanted).then_some(*object)
                } else {
                    None
                }
            })
            .unwrap()
    };
    let place = |index| {
        last(index).place.map(|(direction, metres)| (direction.azimuth_deg().round(), metres))
    };
    assert_eq!([place(0), place(1), place(2)], [None, Some((-90.0, 3.25)), Some((-90.0, 2.0))]);
    assert_eq!(last(63).gain, 0.5);
    assert_eq!(
        decode(&message("/adm/lis/xyz", &[1.0, 0.0, 0.0])).unwrap(),
        [Event::Position(Position::new(0.0, -3.25, 0.0))]
    );
}

fn pose() -> impl Strategy<Value = Pose> {
    prop::array::uniform3(-180.0..180.0f64)
        .prop_map(|[yaw, pitch, roll]| Pose::from_degrees(yaw, pitch, roll))
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn three_gestures_find_any_mounting_and_any_north(mounting in pose(), north in pose(), head in pose(), turn in 15.0..80.0f64) {
        let sent = |head: Pose| north.then(head).then(mounting);
        let found = calibrate(sent(Pose::default()), sent(Pose::from_degrees(turn, 0.0, 0.0)), sent(Pose::from_degrees(0.0, -25.0, 0.0)), None).unwrap();
        prop_assert!(found.pose(sent(head)).angle_deg(head) < 1e-4);
    }

    #[test]
    fn a_fourth_finds_any_signs_too(flips in any::<[bool; 3]>(), inverse: bool, angles in prop::array::uniform3(-60.0..60.0f64)) {
        let sent = |yaw: f64, pitch: f64, roll: f64| {
            let head = Pose::from_degrees(yaw, pitch, roll);
            let angles = if inverse { head.inverse() } else { head }.to_degrees();
            let [yaw, pitch, roll] = [0, 1, 2].map(|axis| if flips[axis] { -angles[axis] } else { angles[axis] });
            Pose::from_degrees(yaw, pitch, roll)
        };
        let found = calibrate(sent(0.0, 0.0, 0.0), sent(50.0, 0.0, 0.0), sent(0.0, -30.0, 0.0), Some(sent(50.0, 0.0, 30.0))).unwrap();
        let [yaw, pitch, roll] = angles;
        prop_assert!(found.pose(sent(yaw, pitch, roll)).angle_deg(Pose::from_degrees(yaw, pitch, roll)) < 1e-4);
        let place = found.position(Position::new(0.5, 0.2, -0.1));
        prop_assert!((place.x - 0.5).abs() + (place.y - 0.2).abs() + (place.z + 0.1).abs() < 1e-6);
    }
}

#[test]
fn gestures_that_say_too_little_are_refused() {
    let yaw = |degrees| Pose::from_degrees(degrees, 0.0, 0.0);
    assert!(
        calibrate(yaw(0.0), yaw(2.0), Pose::from_degrees(0.0, -30.0, 0.0), None)
            .unwrap_err()
            .to_string()
            .contains("hardly moved")
    );
    assert!(
        calibrate(yaw(0.0), yaw(40.0), yaw(-40.0), None)
            .unwrap_err()
            .to_string()
            .contains("same axis")
    );
}

#[test]
fn a_50_hz_tracker_moves_evenly_through_180_degrees_and_straight_up_and_comes_to_rest() {
    for turned in [
        |degrees| Pose::from_degrees(degrees, 0.0, 0.0),
        |degrees| Pose::from_degrees(0.0, degrees, 0.0),
    ] {
        let (mut follower, step_s) = (Follower::new(Pose::default()), 128.0 / 48_000.0);
        let sent = |update: i32| turned((50.0 * step_s * f64::from(update.min(600))).floor() * 3.6);
        let poses: Vec<Pose> = (0..800)
            .map(|update| follower.follow(sent(update), step_s, Smoothing::default()))
            .collect();
        assert!(
            poses[100..600]
                .windows(2)
                .all(|pair| (pair[0].angle_deg(pair[1]) / (180.0 * step_s) - 1.0).abs() < 0.3)
        );
        assert_eq!(poses[799], sent(600));
    }
}

#[test]
fn mr_head_tracker_may_be_switched_from_quaternions_to_angles() {
    let mut decoder = MidiDecoder::default();
    let mut yaw_after = |values: &[(u8, f64)]| {
        let poses = values.iter().map(|&(part, value)| {
            let bits = ((value + 1.0) * 8192.0) as u16;
            decoder.control_change(48 + part, (bits & 0x7F) as u8);
            decoder.control_change(16 + part, (bits >> 7) as u8)
        });
        poses.collect::<Vec<_>>().pop().flatten().unwrap().to_degrees()[0].round()
    };
    assert_eq!(yaw_after(&[(0, 0.9659), (3, 0.2588)]), 30.0);
    assert_eq!(yaw_after(&[(0, 0.25)]), 45.0);
}
