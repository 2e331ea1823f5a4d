//! The files that people bring besides heads: layouts, tracks, EQs and audio.

mod apo;
mod biquad;
mod headphone_eq;
mod layout;
mod layout_json;
mod motion;
mod table;
mod text;
pub mod pcm;

pub(crate) use biquad::Biquad;
pub use headphone_eq::HeadphoneEq;
pub use layout::{ChannelOrder, Layout, Loudspeaker, is_ambisonic_mask};
pub use motion::{HeadTrack, Trajectory};
