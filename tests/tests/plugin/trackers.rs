//! Every protocol's signs, written out here from the senders' own descriptions.

use tragus_core::{Source, Tone};
use tragus_tests::at_most;
use tragus_tests::clap::{Event, Plugin};
use tragus_tests::play::{KU100, RATE_HZ, at, engine, impulse};
use tragus_tests::program::{Folder, Outcome};
use tragus_tests::signal::{Ears, artefacts_db, click, difference_db, itd_us, noise, sine};

use tragus_tests::eventually;
use tragus_tests::udp::{free_port, send};

type Matrix = [[f64; 3]; 3];

/// Turned left, up and with the right ear down, in degrees.
#[derive(Debug, Clone, Copy)]
struct Head([f64; 3]);

const HEADS: [Head; 4] = [
    Head([30.0, 0.0, 0.0]),
    Head([0.0, 30.0, 0.0]),
    Head([0.0, 0.0, 30.0]),
    Head([-50.0, 20.0, 35.0]),
];
const SOURCE: [(&str, &str); 2] = [("Source 1 Azimuth", "45"), ("Source 1 Elevation", "22.5")];

impl Head {
    /// Rz(yaw) Ry(-pitch) Rx(roll).
    fn matrix(self) -> Matrix {
        let [(sy, cy), (sp, cp), (sr, cr)] = self.0.map(|degrees| degrees.to_radians().sin_cos());
        [
            [cy * cp, -cy * sp * sr - sy * cr, -cy * sp * cr + sy * sr],
            [sy * cp, -sy * sp * sr + cy * cr, -sy * sp * cr - cy * sr],
            [sp, cp * sr, cp * cr],
        ]
    }

    fn quaternion(self) -> [f64; 4] {
        let m = self.matrix();
        let w = (1.0 + m[0][0] + m[1][1] + m[2][2]).sqrt() / 2.0;
        [
            w,
            (m[2][1] - m[1][2]) / 4.0 / w,
            (m[0][2] - m[2][0]) / 4.0 / w,
            (m[1][0] - m[0][1]) / 4.0 / w,
        ]
    }

    /// The angles of the scene's counter-rotation as Rz Ry Rx.
    fn scene_angles(self) -> [f64; 3] {
        let m = self.matrix();
        [m[0][1].atan2(m[0][0]), (-m[0][2]).asin(), m[1][2].atan2(m[2][2])].map(f64::to_degrees)
    }

    /// The source, moved the other way round a head that is still.
    fn truth(self) -> Ears {
        let (m, point) = (self.matrix(), at(45.0, 22.5).direction.at(1.0));
        let [x, y, z] = [0, 1, 2]
            .map(|axis| m[0][axis] * point.x + m[1][axis] * point.y + m[2][axis] * point.z);
        still(at(y.atan2(x).to_degrees(), z.asin().to_degrees()))
    }
}

pub fn still(source: Source) -> Ears {
    impulse(&mut engine(&KU100, RATE_HZ, Tone::Neutral), source)
}

/// Whether a click on its one channel sounds so, once all gliding is over.
pub fn sounds(plugin: &mut Plugin, truth: &Ears, limit_db: f64) -> bool {
    plugin.process(&[vec![0.0; 24_000]], &[]);
    difference_db(&plugin.process(&[click(256)], &[]), truth) < limit_db
}

pub fn tracking(protocol: &str, port: u16, more: &[(&str, &str)]) -> Plugin {
    let port = port.to_string();
    Plugin::with(
        1,
        &[&[("Tracker", protocol), ("OSC Port", &port), ("OpenTrack Port", &port)], more].concat(),
    )
}

fn python_osc(port: u16, messages: &[String]) {
    Outcome::of(Folder::default().python("send_osc.py").arg(port.to_string()).args(messages)).ok();
}

/// One address takes all the numbers; several take one each.
fn messages(addresses: &str, numbers: &[f64]) -> Vec<String> {
    let texts: Vec<String> = numbers.iter().map(f64::to_string).collect();
    if addresses.contains(' ') {
        addresses.split(' ').zip(texts).map(|(address, text)| format!("{address} {text}")).collect()
    } else {
        vec![format!("{addresses} {}", texts.join(" "))]
    }
}

#[test]
fn with_every_osc_sender_a_turned_head_sounds_like_a_source_moved_the_other_way() {
    for head in HEADS {
        let ([y, p, r], [w, qx, qy, qz]) = (head.0, head.quaternion());
        let (conjugate, unit) = (vec![w, -qx, -qy, -qz], |degrees: f64| degrees / 360.0 + 0.5);
        let senders = [
            ("standard", "/ypr", vec![y, -p, r]),
            ("standard", "/yaw /pitch /roll", vec![y, -p, r]),
            ("standard", "/quaternion", conjugate.clone()),
            ("standard", "/SceneRotator/ypr", head.scene_angles().into()),
            (
                "standard",
                "/SceneRotator/yaw /SceneRotator/pitch /SceneRotator/roll",
                head.scene_angles().into(),
            ),
            ("standard", "/SceneRotator/quaternions", conjugate.clone()),
            (
                "standard",
                "/SceneRotator/qw /SceneRotator/qx /SceneRotator/qy /SceneRotator/qz",
                conjugate,
            ),
            ("standard", "/Virtuoso/quat", vec![w, qx, qy, qz]),
            ("standard", "/orientation", vec![(-y).rem_euclid(360.0), p, r]),
            ("standard", "/adm/lis/ypr", vec![y, p, r]),
            ("standard", "/tragus/ypr", vec![y, p, r]),
            ("standard", "/tragus/quaternion", vec![-w, -qx, -qy, -qz]),
            ("standard", "/head_pose", vec![0.0, 0.0, 0.0, 0.0, -p, y, -r]),
            ("standard", "/rendering/htrpy", vec![r, p, -y]),
            ("standard", "/3DTI-OSC/receiver/pry", [p, r, -y].map(f64::to_radians).into()),
            ("standard", "/quaternions", vec![w, qy, -qz, -qx]),
            ("bridgehead", "/ypr", vec![-y, p, r]),
            ("bridgehead", "/quaternion", vec![w, -qy, qx, qz]),
            ("bridgehead", "/yaw /pitch /roll", vec![-y / 180.0, p / 180.0, r / 180.0]),
            ("iem-yaw-first", "/SceneRotator/ypr", vec![-y, p, -r]),
            ("head-quaternion", "/SceneRotator/quaternions", vec![-w, -qx, -qy, -qz]),
            ("sparta-framework", "/quaternion", vec![w, -qz, -qy, -qx]),
            ("axrotate", "/ypr", vec![y, p, -r]),
            ("ambi-head", "/yaw /pitch /roll", [y, p, -r].map(unit).into()),
            ("audio-brewers", "/yaw /pitch /roll", [-y, p, r].map(unit).into()),
        ];
        let (truth, port) = (head.truth(), free_port());
        for (sender, addresses, numbers) in senders {
            let mut plugin = tracking("OSC", port, &[SOURCE[0], SOURCE[1], ("OSC Sender", sender)]);
            assert!(!sounds(&mut plugin, &truth, -15.0));
            python_osc(port, &messages(addresses, &numbers));
            eventually((head, sender, addresses), || sounds(&mut plugin, &truth, -80.0));
            assert_eq!(
                (plugin.sent.others, plugin.text("Head Yaw").as_str()),
                (0, "0.00°"),
                "a tracker writes no automation"
            );
        }
    }
}

#[test]
fn flips_the_inverse_the_parameters_and_recentring_all_apply() {
    let (port, head) = (free_port(), HEADS[3]);
    let mut plugin =
        tracking("OSC", port, &[SOURCE[0], SOURCE[1], ("Flip Yaw", "On"), ("Flip Roll", "On")]);
    python_osc(port, &messages("/tragus/ypr", &[50.0, 20.0, -35.0]));
    eventually("flipped", || sounds(&mut plugin, &head.truth(), -80.0));

    let [w, x, y, z] = head.quaternion();
    [("Flip Yaw", "Off"), ("Flip Roll", "Off"), ("Inverse Rotation", "On")]
        .iter()
        .for_each(|(name, text)| plugin.set(name, text));
    python_osc(port, &messages("/tragus/quaternion", &[w, -x, -y, -z]));
    eventually("inverted", || sounds(&mut plugin, &head.truth(), -80.0));

    python_osc(port, &["/tragus/recentre".into()]);
    eventually("recentred by OSC", || sounds(&mut plugin, &Head([0.0; 3]).truth(), -80.0));
    python_osc(port, &messages("/tragus/ypr", &[10.0, 0.0, 0.0]));
    eventually("moved on", || !sounds(&mut plugin, &Head([0.0; 3]).truth(), -20.0));
    [("Recentre", "On"), ("Inverse Rotation", "Off"), ("Head Yaw", "45")]
        .iter()
        .for_each(|(name, text)| plugin.set(name, text));
    assert!(sounds(&mut plugin, &Head([45.0, 0.0, 0.0]).truth(), -80.0));
    python_osc(port, &messages("/tragus/ypr", &[-5.0, 0.0, 0.0]));
    eventually("added to the parameters", || sounds(&mut plugin, &HEADS[0].truth(), -80.0));
}

#[test]
fn adm_osc_moves_scales_and_mutes_objects_and_moves_the_listener() {
    let port = free_port();
    let mut plugin = tracking("OSC", port, &[]);
    let steps = [
        (
            &["/adm/obj/1/aed -60 20 0.2", "/adm/obj/1/gain 0.5"][..],
            at(-60.0, 20.0).with_distance_m(0.65).with_gain(0.5 * 0.65 / 3.25),
        ),
        // Twice as far as `dref`, it has half its level.
        (
            &["/adm/obj/1/dref 0.1"],
            at(-60.0, 20.0).with_distance_m(0.65).with_gain(0.25 * 0.65 / 3.25),
        ),
        (
            &["/adm/obj/1/xyz -0.5 0 0", "/adm/lis/xyz -0.3 0 0"],
            at(90.0, 0.0).with_distance_m(0.65).with_gain(0.25 * 0.65 / 3.25),
        ),
    ];
    for (messages, source) in steps {
        python_osc(port, &messages.iter().map(|&text| text.into()).collect::<Vec<_>>());
        eventually(messages, || sounds(&mut plugin, &still(source), -80.0));
    }
    python_osc(port, &["/adm/obj/*/mute 1".into()]);
    eventually("muted", || {
        plugin.process(&[noise(1, 4000)], &[])[0][3000..].iter().all(|&sample| sample == 0.0)
    });
}

#[test]
fn opentrack_turns_and_moves_the_head() {
    let port = free_port();
    let mut plugin = tracking("OpenTrack", port, &SOURCE);
    for head @ Head([y, p, r]) in HEADS {
        send(port, &[0.0, 0.0, 0.0, -y, p, r].map(f64::to_le_bytes).concat());
        eventually(head, || sounds(&mut plugin, &head.truth(), -80.0));
    }
    let half_way = at(45.0, 22.5).direction.at(162.5);
    send(
        port,
        &[half_way.y, half_way.z, -half_way.x, 0.0, 0.0, 0.0].map(f64::to_le_bytes).concat(),
    );
    eventually("moved", || {
        sounds(&mut plugin, &still(at(45.0, 22.5).with_distance_m(1.625)), -80.0)
    });
}

/// MrHeadTracker's values from -1 to 1, each with its low byte first.
fn controllers(values: &[f64]) -> Vec<Event> {
    let bytes = |(index, value): (u8, &f64)| {
        let steps = ((value + 1.0) * 8192.0).round().min(16_383.0) as u16;
        [
            Event::Midi(0, vec![0xB0, 48 + index, steps as u8 & 127]),
            Event::Midi(0, vec![0xB0, 16 + index, (steps >> 7) as u8]),
        ]
    };
    (0..).zip(values).flat_map(bytes).collect()
}

fn supperware(time: u32, kind: u8, values: &[f64]) -> Vec<Event> {
    let data = values
        .iter()
        .map(|value| ((value * 2048.0).round() as i32).rem_euclid(16_384))
        .flat_map(|steps| [(steps >> 7) as u8, steps as u8 & 127]);
    vec![Event::Midi(
        time,
        [0xF0, 0x00, 0x21, 0x42, 0x40, kind].into_iter().chain(data).chain([0xF7]).collect(),
    )]
}

#[test]
fn midi_trackers_turn_the_head_in_each_of_their_modes() {
    for head @ Head([y, p, r]) in HEADS {
        let ([w, qx, qy, qz], m) = (head.quaternion(), head.matrix());
        // Supperware's axes are right, front and up.
        let axes = [(1, -1.0), (0, 1.0), (2, 1.0)];
        let matrix: Vec<f64> = axes
            .iter()
            .flat_map(|row| axes.map(|column| row.1 * column.1 * m[row.0][column.0]))
            .collect();
        let modes = [
            ("Off", controllers(&[y / 180.0, -p / 180.0, r / 180.0])),
            ("Off", controllers(&[w, qx, qy, qz])),
            ("On", controllers(&head.scene_angles().map(|degrees| degrees / 180.0))),
            ("On", controllers(&[w, -qx, -qy, -qz])),
            ("Off", supperware(0, 0, &[y, p, r].map(f64::to_radians))),
            ("Off", supperware(0, 1, &[w, -qy, qx, qz])),
            ("Off", supperware(0, 2, &matrix)),
        ];
        for (mode, (inverse, events)) in modes.into_iter().enumerate() {
            let mut plugin = Plugin::with(
                1,
                &[SOURCE[0], SOURCE[1], ("Tracker", "MIDI"), ("Inverse Rotation", inverse)],
            );
            plugin.process(&[vec![0.0; 64]], &events);
            // Fourteen bits place a head to about a thirtieth of a degree.
            assert!(sounds(&mut plugin, &head.truth(), -38.0), "{head:?} in mode {mode}");
        }
    }
}

#[test]
fn a_supperware_tracker_is_started_while_it_is_silent_and_stopped_when_it_is_not_wanted() {
    let mut plugin = Plugin::with(1, &[("Tracker", "MIDI")]);
    plugin.play(&[vec![0.0; 72_000]], |_, _| (480, Vec::new()));
    plugin.play(&[vec![0.0; 96_000]], |_, _| (480, supperware(0, 0, &[0.0; 3])));
    plugin.set("Tracker", "Off");
    plugin.process(&[vec![0.0; 64]], &[]);
    let start = [0xF0, 0x00, 0x21, 0x42, 0x00, 0x00, 0x28, 0x01, 0x05, 0x03, 0x40, 0xF7];
    assert_eq!(
        plugin.sent.sysex,
        [&start[..], &start, &[0xF0, 0x00, 0x21, 0x42, 0x00, 0x00, 0x40, 0xF7]]
    );
}

#[test]
fn without_smoothing_a_pose_is_fully_heard_within_256_samples() {
    let input = [noise(1, 2000)];
    let truth = Plugin::with(1, &[("Head Yaw", "45")]).process(&input, &[]);
    let mut slowest = 0;
    for arrival in [512, 513, 577, 639] {
        let port = free_port();
        let [mut plugin, mut witness] =
            [(); 2].map(|()| tracking("OSC", port, &[("Tracker Smoothing", "0")]));
        let ears = plugin.play(&input, |_, start| {
            if start == arrival {
                python_osc(port, &["/yaw 45".into()]);
                eventually("the pose has come", || {
                    sounds(&mut witness, &still(at(-45.0, 0.0)), -80.0)
                });
            }
            (arrival, Vec::new())
        });
        slowest = slowest.max(
            ears[0]
                .iter()
                .zip(&truth[0])
                .rposition(|(got, truth)| (got - truth).abs() > 1e-5)
                .unwrap()
                + 1
                - arrival,
        );
    }
    at_most("samples until a pose is fully heard", slowest as f64, 256.0);
}

/// The poses come as MIDI, which has times in samples and so makes the test exact. They pass the
/// same smoothing as those of any other tracker.
#[test]
fn a_50_hz_tracker_at_180_degrees_a_second_is_smooth_and_prompt() {
    let turning = |input: Vec<f32>, block: usize| {
        Plugin::with(1, &[("Tracker", "MIDI")]).play(&[input], |_, start| {
            // As a socket's are, poses are seen at the start of the block after them.
            let sent = (start / 960 * 960) as f64 / RATE_HZ;
            (block, controllers(&[(sent + 1.0) % 2.0 - 1.0]))
        })
    };
    for block in [64, 128, 256, 480, 512] {
        at_most(
            format_args!("50 Hz tracker, blocks of {block}: artefacts"),
            artefacts_db(&turning(sine(4000.0, RATE_HZ, 96_000), block), 4000.0, RATE_HZ),
            -55.0,
        );
        // After a whole turn the source passes the front, where the ITD says most of the angle.
        let clicks = turning(click(500).repeat(200), block);
        let us_per_degree =
            (itd_us(&still(at(5.0, 0.0)), RATE_HZ) - itd_us(&still(at(-5.0, 0.0)), RATE_HZ)) / 10.0;
        let lags_ms = (95_000..99_000).step_by(500).map(|start| {
            let heard =
                itd_us(&[0, 1].map(|ear| clicks[ear][start..start + 200].to_vec()), RATE_HZ);
            (heard - itd_us(&still(at(-180.0 * (start + 24) as f64 / RATE_HZ, 0.0)), RATE_HZ))
                / us_per_degree
                / 0.18
        });
        at_most(
            format_args!("50 Hz tracker, blocks of {block}: lag in ms"),
            tragus_tests::signal::mean(lags_ms).abs(),
            25.0,
        );
    }
}
