//! Audio files, read and written as streams.

mod reader;
mod writer;

pub use reader::AudioReader;
pub use writer::StereoWriter;
