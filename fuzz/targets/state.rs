//! The plugin's saved session.

#![no_main]

use nice_plug::prelude::Plugin;

thread_local!(static PLUGIN: tragus_plugin::Tragus = Default::default());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let params = PLUGIN.with(Plugin::params);
    params.deserialize_fields(&[("session".into(), text.into())].into());
    assert!(params.serialize_fields().contains_key("session"));
});
