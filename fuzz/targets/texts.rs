//! Tracks, trajectories, layouts and EQs.

#![no_main]

use tragus_core::internal::{HeadTrack, Trajectory};
use tragus_core::{Ear, HeadphoneEq, Layout, Scene};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(track) = HeadTrack::from_bytes(bytes) {
        assert!(track.at(0.5).0.to_degrees()[0].is_finite());
    }
    if let Ok(trajectory) = Trajectory::from_bytes(bytes) {
        trajectory.apply(0.5, &mut Scene::default());
    }
    if let Ok(layout) = Layout::from_json(bytes) {
        assert!(Layout::from_json(layout.to_json().as_bytes()).is_ok());
    }
    if let Ok(eq) = HeadphoneEq::from_bytes(bytes) {
        assert!(!eq.gain_db(Ear::Left, 1000.0, 48_000.0).is_nan());
    }
});
