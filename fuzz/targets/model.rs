//! The `.tragus` reader. An input is also tried as the unpacked payload, past the checksum.

#![no_main]

use tragus_core::{Direction, Model};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut packed =
        [&b"TRAGUS\r\n\x01\0\0\0"[..], &miniz_oxide::deflate::compress_to_vec(bytes, 0)].concat();
    packed.extend(crc32fast::hash(&packed).to_le_bytes());
    for model in [bytes, &packed].into_iter().flat_map(Model::from_bytes) {
        model.impulse_responses(&[Direction::from_degrees(40.0, 20.0)]);
        assert!(Model::from_bytes(&model.to_bytes()).is_ok());
    }
});
