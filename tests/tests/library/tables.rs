//! Head tracks and trajectories, as people save them.

use tragus_core::internal::{HeadTrack, Trajectory};
use tragus_core::{Pose, Scene};

/// The text as Windows' editors and spreadsheets save it.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let (crlf, marked) = (text.replace('\n', "\r\n"), format!("\u{feff}{text}"));
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let latin_1 = crlf.chars().map(|c| c as u8).collect();
    vec![
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&crlf, u16::to_le_bytes),
        latin_1,
        marked.into(),
        text.replace('\n', "\r").into(),
    ]
}

#[test]
fn a_track_reads_alike_however_it_is_saved() {
    let texts = [
        "time,yaw,pitch,roll\n0,0,0,0\n1.5,-30.5,10,4\n",
        "Séance 3\n\nTIME;Yaw;Pitch;Roll\n0;0;0;0\n;;;\n1,5;-30,5;10;4",
        "roll\tnote\tpitch\tyaw (°)\ttime [ms]\n0\tstart\t0\t0\t0\n4\tend\t10\t-30.5\t1500\n",
        "# made by hand\n\"time\", \"yaw\", \"pitch\", \"roll\",\n0, 0, 0, 0,\n\n\"1.5\", \"-30.5\", 1e1, +4,\n",
        "sep=;\ntime;yaw;pitch;roll\n0;0;0;0\n1,5;-30,5;10;4\n",
        "0 0 0 0\n1.5 -30.5 10 4\n",
    ];
    for (text, bytes) in
        texts.iter().flat_map(|text| encodings(text).into_iter().map(move |bytes| (text, bytes)))
    {
        let track = HeadTrack::from_bytes(&bytes).unwrap_or_else(|cause| panic!("{text}: {cause}"));
        assert!(track.at(9.0).0.angle_deg(Pose::from_degrees(-30.5, 10.0, 4.0)) < 1e-5, "{text}");
        assert!(
            (track.at(0.5).0.angle_deg(Pose::default()) * 3.0
                - track.at(1.5).0.angle_deg(Pose::default()))
            .abs()
                < 1e-5,
            "{text}"
        );
    }
}

#[test]
fn what_is_wrong_or_ambiguous_names_its_line() {
    let cases = [
        ("time,yaw,pitch,roll\n0,0,0,0\n1,5,30,5,0,0", "line 3: 6 values under 4 columns"),
        ("time,yaw,pitch,roll\n0,0,0,0\n1,left,0,0", "line 3: the yaw \"left\""),
        ("time,yaw,pitch,roll\n1,0,0,0\n\n0.5,0,0,0", "line 4: the time goes back"),
        ("time,yaw,pitch,roll\n#N/A,9,0,0\n1,0,0,0", "line 2: the time"),
        ("time,yaw,pitch,roll\n0,NaN,0,0", "line 2: the yaw"),
        ("time,yaw,pitch,roll\n0,0,0", "line 2: there is no roll"),
        ("time\tyaw\tpitch\troll\n1,500\t0\t0\t0", "line 2: the comma"),
        ("time (ms);yaw;pitch;roll\n0;0;0;0\n1.500;9;0;0", "line 3: the point"),
        ("time,yaw (grad),pitch,roll\n0,0,0,0", "line 1: the unit"),
        ("time,azimuth\n0,0", "time, yaw, pitch, roll"),
        ("time,yaw,pitch,roll\n", "no rows"),
    ];
    for (text, cause) in cases {
        let message = HeadTrack::from_bytes(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(
        Trajectory::from_bytes(b"time,source,azimuth,elevation\n0,0,0,0")
            .unwrap_err()
            .to_string()
            .contains("line 2: there is no source 0")
    );
}

#[test]
fn a_trajectory_takes_the_short_way_unless_it_says_a_whole_turn() {
    let trajectory = Trajectory::from_bytes(
        b"time,source,azimuth,elevation,distance\n0,2,170,0,1\n0,1,0,0,\n2,2,-170,40,3\n4,1,360,0,",
    )
    .unwrap();
    let mut scene = Scene::default();
    trajectory.apply(0.5, &mut scene);
    let [first, second] = [0, 1].map(|index| scene.sources[index]);
    assert_eq!((first.direction.azimuth_deg().round(), first.distance_m), (45.0, None));
    assert_eq!(
        (
            second.direction.azimuth_deg().round(),
            second.direction.elevation_deg().round(),
            second.distance_m
        ),
        (175.0, 10.0, Some(1.5))
    );
}

#[test]
fn a_quaternions_columns_are_no_position() {
    let x_m = |text: &str| HeadTrack::from_bytes(text.as_bytes()).unwrap().at(0.0).1.x;
    assert_eq!(x_m("time,yaw,pitch,roll,x,y,z\n0,0,0,60,0.5,0,0"), 0.5);
    assert_eq!(x_m("time,yaw,pitch,roll,w,x,y,z\n0,0,0,60,0.87,0.5,0,0"), 0.0);
}
