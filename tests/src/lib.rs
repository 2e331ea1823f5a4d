//! What the end-to-end tests and the benchmark share: hosts, measures and a synthetic head.
//!
//! The measures here are written apart from the core's, so that they can be held against it.

pub mod clap;
pub mod memory;
pub mod paths;
pub mod play;
pub mod program;
pub mod signal;
pub mod sofa;
pub mod sphere;
