//! The files that people bring besides heads: layouts, tracks, EQs and audio.

mod apo;
mod biquad;
mod headphone_eq;
mod layout;
mod layout_json;
mod motion;
pub mod pcm;
mod table;
mod text;

pub(crate) use biquad::Biquad;
pub use headphone_eq::HeadphoneEq;
pub use layout::{ChannelOrder, Layout, Loudspeaker, is_ambisonic_mask};
pub use motion::{HeadTrack, Trajectory};
