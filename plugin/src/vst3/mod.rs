//! The VST3 entry: nice-plug's object, inside one that remembers the host's speaker arrangement.
//!
//! A strict host sets an arrangement, reads it back, and gives up if the two differ. nice-plug keeps
//! only the channel count and answers with a mask of its own making, so no 7.1.4 track would open.
//! [`adapter::Adapter`] answers with the host's own mask, lists fewer MIDI parameters, holds
//! the host to its channel count, and passes everything else on. It needs a [`factory`] of its
//! own, because nice-plug's can make only nice-plug's object.

#![allow(unsafe_code, non_snake_case, reason = "this is the host's boundary, with its names")]

mod adapter;
mod factory;

use std::cell::Cell;

use crate::session::Session;

/// What the adapter and the plugin tell each other during activation.
#[derive(Clone, Copy, Default)]
pub struct Activation {
    /// The input's speaker arrangement; 0 in any other plugin format.
    pub arrangement: u64,
    pub tail_samples: u32,
}

thread_local! {
    /// nice-plug's object gives no way to reach the plugin inside it, but it creates the plugin on
    /// the calling thread, before it returns. This is then its session, from `Arc::as_ptr`.
    pub static CREATED: Cell<*const Session> = const { Cell::new(std::ptr::null()) };
    /// It activates the plugin on the calling thread too.
    pub static ACTIVATION: Cell<Activation> = const { Cell::new(Activation { arrangement: 0, tail_samples: 0 }) };
}
