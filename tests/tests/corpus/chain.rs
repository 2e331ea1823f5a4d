use tragus_core::{Ambisonics, Ear, Engine, HrirSet, Method, Source, Tone};
use tragus_tests::at_most;
use tragus_tests::play::{KU100, RATE_HZ, at, diffuse_field_db, encoded, engine, impulse};
use tragus_tests::signal::{Complex64, ambix, db, mean, spectrum, third_octaves_db};

use crate::fitted;

#[test]
fn a_plane_wave_through_the_decoder_is_close_to_the_measured_head() {
    let path = public!("ku100_2702");
    let (set, model) = (HrirSet::open(&path).unwrap(), fitted(&path, Method::Auto));
    for (order, limit) in [(1, 4.7), (3, 3.0), (5, 2.3), (7, 1.9)] {
        let mut engine = Engine::builder(&model, RATE_HZ)
            .inputs((order + 1) * (order + 1))
            .ambisonics()
            .build()
            .unwrap();
        (engine.scene_mut().ambisonics, engine.scene_mut().tone) =
            (Some(Ambisonics::AmbiX), Tone::Raw);
        let errors = set.directions().iter().enumerate().flat_map(|(index, &direction)| {
            let ears = encoded(&mut engine, &ambix(order, direction));
            Ear::BOTH.map(|ear| {
                let (played, truth) =
                    (spectrum(&ears[ear as usize], 2048), spectrum(set.response(index, ear), 2048));
                mean((13..=853).map(|bin| db(played[bin].norm_sqr() / truth[bin].norm_sqr()).abs()))
            })
        });
        at_most(format_args!("decoder of order {order}"), mean(errors), limit);
    }
}

#[test]
fn a_source_at_25_cm_has_the_level_differences_measured_there() {
    let (model, near) = (
        fitted(&public!("ku100_circle"), Method::Auto),
        HrirSet::open(public!("ku100_circle_at_25cm")).unwrap(),
    );
    let ild = |ears: &[Vec<Complex64>; 2], bins: &std::ops::Range<usize>| {
        let [left, right] =
            ears.each_ref().map(|ear| mean(ear[bins.clone()].iter().map(Complex64::norm_sqr)));
        db(left / right)
    };
    for tone in [Tone::Raw, Tone::Neutral] {
        let mut engine = engine(&model, RATE_HZ, tone);
        for (band, bins, limit) in [("0.2-1", 9..43, 1.0), ("1-4", 43..171, 2.0)] {
            let errors = near.directions().iter().enumerate().map(|(index, &direction)| {
                let played = impulse(&mut engine, Source::new(direction).with_distance_m(0.25))
                    .map(|ear| spectrum(&ear, 2048));
                (ild(&played, &bins)
                    - ild(&Ear::BOTH.map(|ear| spectrum(near.response(index, ear), 2048)), &bins))
                .abs()
            });
            at_most(format_args!("ILD error at 25 cm, {band} kHz, {tone:?}"), mean(errors), limit);
        }
    }
}

#[test]
fn with_neutral_tone_every_head_is_flat_and_as_loud_as_the_built_in() {
    // Pink noise, with the shelf and the high-pass of BS.1770's weighting.
    let loudness = |bands: &[f64]| {
        let weight = |hz: f64| {
            (1.0 + 2.51 * (hz / 1680.0).powi(2))
                / (1.0 + (hz / 1680.0).powi(2))
                / (1.0 + (38.0 / hz).powi(2)).powi(2)
        };
        db(mean((16..).zip(bands).map(|(band, level)| {
            10f64.powf(level / 10.0) * weight(10f64.powf(f64::from(band) / 10.0))
        })))
    };
    let stereo = |model: &tragus_core::Model| {
        let mut engine = engine(model, RATE_HZ, Tone::Neutral);
        loudness(&third_octaves_db(
            &[30.0, -30.0].map(|azimuth| impulse(&mut engine, at(azimuth, 0.0))).concat(),
            RATE_HZ,
        ))
    };
    let (diffuse, pair) = (loudness(&diffuse_field_db(&KU100, Tone::Neutral)), stereo(&KU100));
    let heads = "ku100_2354 ku100_2702 ku100_2702_at_50cm ku100_sparse_14 ku100_sparse_38 ku100_sparse_86 kemar_mit cipic_003 cipic_003_delay_field listen_1002 \
                 listen_1008_delay_field ari_nh2 sonicom_1 fabian_two_planes ita_cartesian_28 olhead_nan_view";
    for name in heads.split_whitespace() {
        let model = fitted(&public!(name), Method::Auto);
        let bands = diffuse_field_db(&model, Tone::Neutral);
        let middle = mean(bands.iter().copied());
        at_most(
            format_args!("{name}: off flat"),
            bands.iter().map(|band| (band - middle).abs()).fold(0.0, f64::max),
            2.0,
        );
        at_most(
            format_args!(
                "{name}: loudness off the built-in's (stereo pair {:+.2})",
                stereo(&model) - pair
            ),
            (loudness(&bands) - diffuse).abs(),
            1.0,
        );
    }
}
