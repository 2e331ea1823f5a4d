//! Tragus as a CLAP and VST3 plugin: a thin shell round [`tragus_core::Engine`].
//!
//! Three kinds of thread meet here. The audio thread owns `audio`, and hears from the others only
//! through parameters, atomics, triple buffers and a mailbox. Everything that may wait, which is
//! files, fitting, sockets and freeing memory, belongs to `session` and `tracker`. The `editor`
//! reads both.

mod audio;
mod editor;
mod host;
mod housekeeper;
mod live;
mod params;
mod routing;
mod session;
#[cfg(test)]
mod testing;
mod tracker;
mod vst3;

#[doc(hidden)]
pub use host::Tragus;

nice_plug::nice_export_clap!(Tragus);
