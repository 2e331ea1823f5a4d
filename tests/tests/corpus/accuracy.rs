use std::f64::consts::TAU;

use tragus_core::internal::measure::{Split, Training};
use tragus_core::{Ear, FitOptions, HrirSet, Method, Model, Source, Tone};
use tragus_tests::at_most;
use tragus_tests::play::{RATE_HZ, at, engine, impulse, moving};
use tragus_tests::signal::{
    Complex64, artefacts_db, db, energy, itd_us, mean, sine, spectrum, spiral,
};

use crate::{figure, fitted, json};

/// Spectral error, NMSE and ITD error of the engine's output, by the tests' own measures.
fn measured(model: &Model, test: &HrirSet) -> [f64; 3] {
    let (mut engine, band) = (engine(model, RATE_HZ, Tone::Raw), 13..=853);
    let (mut pairs, mut itd_errors) = (Vec::new(), Vec::new());
    for (index, &direction) in test.directions().iter().enumerate() {
        let (played, truth) = (
            impulse(&mut engine, Source::new(direction)),
            Ear::BOTH.map(|ear| test.response(index, ear).to_vec()),
        );
        itd_errors.push((itd_us(&played, RATE_HZ) - itd_us(&truth, RATE_HZ)).abs());
        pairs.extend([0, 1].map(|ear| (spectrum(&played[ear], 2048), spectrum(&truth[ear], 2048))));
    }
    let nmse_after = |delay: i32| {
        mean(band.clone().map(|bin| {
            let shift = Complex64::cis(-TAU * bin as f64 * f64::from(delay) / 2048.0);
            db(mean(
                pairs.iter().map(|(played, truth)| (played[bin] * shift - truth[bin]).norm_sqr()),
            ) / mean(pairs.iter().map(|(_, truth)| truth[bin].norm_sqr())))
        }))
    };
    let spectral = mean(pairs.iter().flat_map(|(played, truth)| {
        band.clone().map(|bin| db(played[bin].norm_sqr() / truth[bin].norm_sqr()).abs())
    }));
    [spectral, (-4..12).map(nmse_after).fold(0.0, f64::min), mean(itd_errors)]
}

#[test]
fn the_engines_output_is_true_between_the_measurements_and_evaluate_says_the_same() {
    let path = public!("ku100_2354");
    let cases = [
        (Method::Hybrid, "rest", 16, [1.35, -18.5, 3.0]),
        (Method::Hybrid, "100", 16, [1.95, -14.0, 4.0]),
        (Method::SphericalUnwrap, "rest", 16, [1.9, -12.0, 8.0]),
        (Method::EarAligned, "100", 6, [2.59, -12.5, 10.0]),
    ];
    for (method, training, order, limits) in cases {
        let split =
            Split::new(&HrirSet::open(&path).unwrap(), training.parse::<Training>().unwrap())
                .unwrap();
        let own = measured(
            &Model::fit(&split.train, &FitOptions::new().method(method).order(order)).unwrap(),
            &split.test,
        );
        let row = &json(
            "evaluate",
            &path,
            &format!("--method {method} --order {order} --train {training}"),
        )[0];
        for (at, (key, tolerance)) in
            [("spectral_db", 0.001), ("nmse_db", 0.01), ("itd_us", 0.3)].into_iter().enumerate()
        {
            at_most(format_args!("{method} from {training}: {key}"), own[at], limits[at]);
            assert!((figure(row, key) - own[at]).abs() < tolerance, "evaluate says {}", row[key]);
        }
    }
}

#[test]
fn motion_is_silent_with_every_smooth_method() {
    for (name, method) in [
        ("ku100_2354", Method::Hybrid),
        ("ku100_2354", Method::Auto),
        ("ku100_2354", Method::SphericalUnwrap),
        ("ku100_2354", Method::EarAligned),
        ("ku100_2354", Method::Local),
        ("sonicom_1", Method::Auto),
    ] {
        let model = fitted(&public!(name), method);
        // A mesh has a crease at every edge.
        let limit = if model.info().method == Method::Mesh { -55.0 } else { -60.0 };
        for hz in [500.0, 4000.0, 10_000.0] {
            let orbit = |scene: &mut tragus_core::Scene, sample: usize| {
                scene.sources[0] = at(180.0 * sample as f64 / RATE_HZ, 0.0)
            };
            let ears = moving(
                &mut engine(&model, RATE_HZ, Tone::Raw),
                &[sine(hz, RATE_HZ, 96_000)],
                orbit,
            );
            at_most(
                format_args!("{name}, {method}: artefacts at {hz} Hz"),
                artefacts_db(&ears, hz, RATE_HZ),
                limit,
            );
        }
    }
}

#[test]
fn nothing_below_the_lowest_measurement_is_loud() {
    for (name, method) in ["kemar_mit", "ari_nh2", "sonicom_1"].into_iter().flat_map(|name| {
        [Method::Auto, Method::Hybrid, Method::SphericalUnwrap, Method::EarAligned]
            .map(|method| (name, method))
    }) {
        let set = HrirSet::open(public!(name)).unwrap();
        let model = fitted(&public!(name), method);
        let measured = (0..set.directions().len()).flat_map(|index| {
            Ear::BOTH.map(|ear| set.response(index, ear).iter().map(|tap| tap * tap).sum::<f64>())
        });
        let (mut engine, lowest) =
            (engine(&model, set.sample_rate_hz(), Tone::Raw), model.info().elevations_deg[0]);
        let below = spiral(1500).into_iter().filter(|direction| direction.elevation_deg() < lowest);
        let loudest = below
            .flat_map(|direction| impulse(&mut engine, Source::new(direction)))
            .map(|ear| energy(&ear))
            .fold(0.0, f64::max);
        at_most(
            format_args!("{name}, {method}: the gap over the loudest measurement"),
            db(loudest / measured.fold(0.0, f64::max)),
            3.0,
        );
    }
}

#[test]
fn auto_beats_what_other_renderers_do() {
    for name in ["ku100_2354", "kemar_mit", "cipic_003", "ari_nh2", "sonicom_1"] {
        let path = public!(name);
        let errors = |training: &str| {
            let rows = json(
                "evaluate",
                &path,
                &format!("--method auto,nearest,barycentric --train {training}"),
            );
            println!(
                "{name} from {training}: auto is {} at order {}",
                rows[0]["chosen"], rows[0]["order"]
            );
            [0, 1, 2].map(|row| figure(&rows[row], "spectral_db"))
        };
        let [auto, nearest, barycentric] = errors("100");
        at_most(
            format_args!("{name} from 100 (nearest {nearest:.2}, barycentric {barycentric:.2})"),
            auto,
            (0.9 * nearest).min(barycentric),
        );
        let [auto, nearest, barycentric] = errors("rest");
        at_most(
            format_args!(
                "{name} from the rest (nearest {nearest:.2}, barycentric {barycentric:.2})"
            ),
            auto,
            nearest.min(barycentric),
        );
    }
}

#[test]
fn without_smoothing_auto_still_chooses_an_order_that_the_grid_carries() {
    let options = tragus_core::FitOptions::new().smoothing(0.0);
    let model = Model::open(public!("ku100_sparse_38"), &options).unwrap();
    let info = model.info();
    assert!(info.order < Some(6) && info.expected_error_db > Some(1.5), "{info:?}");
}

#[test]
fn auto_on_the_lap_challenges_grids() {
    for (grid, count, limit) in [("lap100", 100, 2.5), ("lap19", 19, 4.25)] {
        let row =
            &json("evaluate", &public!("sonicom_1"), &format!("--method auto --train {grid}"))[0];
        assert_eq!(row["train"], count);
        at_most(format_args!("LSD from {grid}"), figure(row, "lsd_db"), limit);
    }
}
