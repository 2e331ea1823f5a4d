use std::io::{BufRead, BufReader};
use std::process::Stdio;

use tragus_tests::program::{Folder, Outcome};
use tragus_tests::signal::{difference_db, noise};

#[test]
fn a_recorded_track_is_printed_as_it_is_read_and_replays() {
    let folder = Folder::default();
    let mut child = folder
        .command("track --port 0 --record head.csv --sender bridgehead")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut listening = String::new();
    BufReader::new(child.stderr.take().unwrap()).read_line(&mut listening).unwrap();
    let port =
        listening.strip_prefix("Listening on 127.0.0.1:").unwrap().split('.').next().unwrap();
    assert!(folder.run(&format!("track --port {port}")).err.contains("another program"));

    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (message, read_as) in [
        ("/battery 1", "/battery  not understood"),
        ("/ypr -30 10 5", "/ypr  yaw   30.0  pitch  10.0  roll    5.0"),
    ] {
        Outcome::of(folder.python("send_osc.py").args([port, message])).ok();
        assert!(lines.next().unwrap().unwrap().ends_with(read_as));
    }
    std::thread::sleep(std::time::Duration::from_millis(400));
    Outcome::of(folder.python("send_osc.py").args([port, "/ypr 90 0 0"])).ok();
    lines.next().unwrap().unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    // The head holds through the silence, and does not creep towards the pose after it.
    let input = [noise(1, 999)];
    assert!(
        difference_db(
            &folder.render(&input, "--head-track head.csv"),
            &folder.render(&input, "--head 30,10,5")
        ) < -100.0
    );
}
