use std::path::PathBuf;

use clap::ValueEnum;
use tragus_core::{Ambisonics, ChannelOrder, Pose, RoomPreset, Source};

use crate::heads::Fitting;
use crate::values;

#[derive(clap::Args)]
pub struct Arguments {
    /// A WAV, FLAC, AIFF or CAF file, or - for standard input.
    pub input: PathBuf,
    /// Where to write stereo 32-bit float WAV.
    #[arg(short, long, value_name = "OUTPUT.wav")]
    pub output: PathBuf,
    /// A SOFA file, a .tragus model, or a built-in head: ku100 or kemar.
    #[arg(long, value_name = "FILE", default_value = "ku100")]
    pub hrtf: PathBuf,
    /// The head as measured: no level matching, diffuse-field EQ or bass extension.
    #[arg(long)]
    pub raw: bool,
    /// A gain on the output.
    #[arg(long, value_name = "DB", default_value = "0", value_parser = values::within(-120.0, 60.0), allow_hyphen_values = true)]
    pub gain: f64,
    /// Samples per call to the engine, as a host would choose. The output does not depend on it.
    #[arg(long, value_name = "N", default_value = "512", value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    pub block: u32,

    /// Once for each input channel: where it is, as a point source.
    #[arg(long, value_name = "AZ,EL[,DIST]", value_parser = values::source, allow_hyphen_values = true, group = "channels", help_heading = "Input")]
    pub source: Vec<Source>,
    /// The channels are loudspeakers: mono, stereo, quad, 5.1, 7.1, 5.1.4, 7.1.2, 7.1.4, 9.1.6, 22.2,
    /// or a layout in JSON [default: by the file's mask, else its channel count].
    #[arg(long, value_name = "NAME|FILE.json", group = "channels", help_heading = "Input")]
    pub layout: Option<PathBuf>,
    /// The channels are an Ambisonic scene.
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, default_missing_value = "ambix", ignore_case = true, group = "channels", help_heading = "Input")]
    pub ambisonics: Option<Format>,
    /// The order of a standard layout's channels.
    #[arg(
        long,
        value_name = "ORDER",
        default_value = "wav",
        ignore_case = true,
        help_heading = "Input"
    )]
    pub channel_order: Order,
    /// More channels, counted from 1, that are LFE and skip the head.
    #[arg(long, value_name = "N,N", value_delimiter = ',', value_parser = clap::value_parser!(u8).range(1..=64), conflicts_with = "ambisonics", help_heading = "Input")]
    pub lfe: Vec<u8>,
    /// A gain on the LFE channels.
    #[arg(long, value_name = "DB", default_value = "0", value_parser = values::within(-120.0, 20.0), allow_hyphen_values = true, help_heading = "Input")]
    pub lfe_gain: f64,

    /// A fixed pose of the head.
    #[arg(long, value_name = "YAW,PITCH,ROLL", value_parser = values::pose, allow_hyphen_values = true, help_heading = "Motion")]
    pub head: Option<Pose>,
    /// Where the head is: metres to the front, left and up.
    #[arg(long, value_name = "X,Y,Z", value_parser = values::three, allow_hyphen_values = true, help_heading = "Motion")]
    pub head_position: Option<[f64; 3]>,
    /// The head's motion, in the columns time,yaw,pitch,roll[,x,y,z].
    #[arg(long, value_name = "FILE.csv", help_heading = "Motion")]
    pub head_track: Option<PathBuf>,
    /// The sources' motion, in the columns time,source,azimuth,elevation[,distance].
    #[arg(long, value_name = "FILE.csv", conflicts_with = "ambisonics", help_heading = "Motion")]
    pub trajectory: Option<PathBuf>,
    /// Every source circles the listener.
    #[arg(long, value_name = "DEG_PER_S", value_parser = values::finite, allow_hyphen_values = true, help_heading = "Motion")]
    pub orbit: Option<f64>,

    /// Fit the interaural delay to a head of this size.
    #[arg(long, value_name = "CM", value_parser = values::within(35.0, 80.0), help_heading = "Listener and room")]
    pub head_circumference: Option<f64>,
    /// An AutoEq or Equalizer APO file, or an impulse response as WAV.
    #[arg(long, value_name = "FILE", help_heading = "Listener and room")]
    pub headphone_eq: Option<PathBuf>,
    /// Play in a room.
    #[arg(long, value_name = "NAME", ignore_case = true, help_heading = "Listener and room")]
    pub room: Option<RoomName>,
    /// A factor on its dimensions, from 0.5 to 2.
    #[arg(long, value_name = "X", value_parser = values::within(0.5, 2.0), requires = "room", help_heading = "Listener and room")]
    pub room_size: Option<f64>,
    /// Its decay time [default: booth 0.2, studio 0.35, hall 1.8].
    #[arg(long, value_name = "SECONDS", value_parser = values::within(0.1, 8.0), requires = "room", help_heading = "Listener and room")]
    pub room_decay: Option<f64>,
    /// A linear gain on it, from 0 to 4.
    #[arg(long, value_name = "X", value_parser = values::within(0.0, 4.0), requires = "room", help_heading = "Listener and room")]
    pub room_amount: Option<f64>,
    /// How fast level falls with distance, from 0 to 2; 1 is 6 dB per doubling.
    #[arg(long, value_name = "X", default_value = "1", value_parser = values::within(0.0, 2.0), help_heading = "Listener and room")]
    pub rolloff: f64,
    /// Do not dull far sources.
    #[arg(long, help_heading = "Listener and room")]
    pub no_air: bool,

    #[command(flatten)]
    pub fitting: Fitting,
}

/// Declares the command line's names for the values of a core enum.
macro_rules! names_for {
    ($name:ident => $target:ident { $($variant:ident => $value:ident),* }) => {
        #[derive(Clone, Copy, ValueEnum)]
        pub enum $name { $($variant),* }

        impl From<$name> for $target {
            fn from(name: $name) -> Self {
                match name { $($name::$variant => Self::$value),* }
            }
        }
    };
}

names_for!(Format => Ambisonics { Ambix => AmbiX, N3d => N3d, Fuma => FuMa });
names_for!(Order => ChannelOrder { Wav => Wav, Smpte => Smpte, Film => Film });
names_for!(RoomName => RoomPreset { Booth => Booth, Studio => Studio, Hall => Hall });
