//! OSC, OpenTrack and MIDI.

#![no_main]

use tragus_core::internal::tracking::{Event, MidiDecoder, OscDecoder, PRESETS, decode_opentrack};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut osc, mut midi) = (OscDecoder::default(), MidiDecoder::default());
    let events =
        PRESETS.iter().map(|preset| osc.decode(bytes, preset)).chain([decode_opentrack(bytes)]);
    let poses = events.flatten().flatten().filter_map(|event| match event {
        Event::Pose(pose) => Some(pose),
        _ => None,
    });
    let controlled = bytes
        .as_chunks()
        .0
        .iter()
        .filter_map(|&[controller, value]| midi.control_change(controller, value));
    for pose in poses.chain(controlled).chain(MidiDecoder::sysex(bytes).ok().flatten()) {
        assert!(pose.to_degrees().iter().all(|degrees| degrees.is_finite()));
    }
});
