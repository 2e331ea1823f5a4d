use std::f64::consts::TAU;

use tragus_core::{Direction, Ear, ErrorKind, FitOptions, HrirSet, Method, Model, PerEar};
use tragus_tests::at_most;
use tragus_tests::signal::{Complex64, db, energy, itd_us, response, spiral};
use tragus_tests::sphere::{self, RATE_HZ};

/// The error's energy against the formula, between the measurements and between the bins.
fn error_db(model: &Model, directions: &[Direction]) -> f64 {
    let responses = model.impulse_responses(directions);
    let pairs: Vec<(f64, Complex64, Complex64)> = (0..directions.len())
        .flat_map(|index| Ear::BOTH.map(|ear| (index, ear)))
        .flat_map(|(index, ear)| (1..24).map(move |step| (index, ear, 617.0 * f64::from(step))))
        .map(|(index, ear, hz)| {
            (
                hz,
                response(&responses[index][ear], hz, RATE_HZ),
                sphere::truth(directions[index], ear, hz),
            )
        })
        .collect();
    let after = |delay: i32| {
        pairs
            .iter()
            .map(|(hz, played, truth)| {
                (played * Complex64::cis(-TAU * hz * f64::from(delay) / RATE_HZ) - truth).norm_sqr()
            })
            .sum::<f64>()
    };
    db((-5..30).map(after).fold(f64::MAX, f64::min)
        / pairs.iter().map(|pair| pair.2.norm_sqr()).sum::<f64>())
}

#[test]
fn every_method_finds_the_formula_between_the_measurements() {
    let set = sphere::head(2000);
    for method in Method::all() {
        let limit = match method {
            Method::Nearest | Method::Complex => -3.0,
            Method::MinimumPhase | Method::Supdeq => -15.0,
            _ => -25.0,
        };
        at_most(
            method,
            error_db(&Model::fit(&set, &FitOptions::new().method(method)).unwrap(), &spiral(37)),
            limit,
        );
    }
}

#[test]
fn every_option_still_finds_it() {
    let (set, of) = (sphere::head(2000), |method| FitOptions::new().method(method).order(10));
    let options = [
        of(Method::EarAligned).fit_ears(),
        of(Method::EarAligned).truncated_svd(0.01),
        of(Method::Hybrid).fit_head_radius(),
        of(Method::Hybrid).head_radius_m(0.08).smoothing(1e-6),
        of(Method::SphericalUnwrap).sphere_guided(),
        of(Method::SphericalUnwrap).unwrap_tolerance_deg(180.0),
    ];
    for (index, options) in options.iter().enumerate() {
        at_most(
            format_args!("options {index}"),
            error_db(&Model::fit(&set, options).unwrap(), &spiral(37)),
            -20.0,
        );
    }
}

#[test]
fn fitted_ears_are_where_the_formula_has_them() {
    let analysis =
        tragus_core::internal::measure::analysis::analyse(&sphere::head(400), &FitOptions::new())
            .unwrap();
    for (ear, azimuth) in [(analysis.ears.left, 90.0), (analysis.ears.right, -90.0)] {
        assert!(
            (ear.radius_m - 0.27e-3 * 343.0).abs() < 0.005
                && (ear.azimuth_deg - azimuth).abs() < 3.0
                && ear.elevation_deg.abs() < 3.0,
            "{ear:?}"
        );
    }
    assert!((15..20).contains(&analysis.highest_order));
}

#[test]
fn a_region_is_finer_inside_and_smaller_than_the_whole() {
    let (set, local) = (sphere::head(1500), FitOptions::new().method(Method::Local));
    let inside: Vec<Direction> = spiral(700)
        .into_iter()
        .filter(|direction| direction.angle_deg(Direction::FRONT) < 25.0)
        .collect();
    let [coarse, region, whole] = [
        local.clone().order(8),
        local.clone().order(8).region(Direction::FRONT, 30.0),
        local.order(16),
    ]
    .map(|options| Model::fit(&set, &options).unwrap());
    assert!(error_db(&region, &inside) < error_db(&coarse, &inside));
    assert!(region.to_bytes().len() < whole.to_bytes().len() * 2 / 3);
}

#[test]
fn no_method_is_loud_in_a_gap_and_mirroring_keeps_its_itd() {
    let directions = spiral(500);
    let (set, gap) = (sphere::measured(&directions[..375]), &directions[375..]);
    let loudest = |model: &Model, directions: &[Direction]| {
        let taps = model
            .impulse_responses(directions)
            .into_iter()
            .flat_map(|ears| [ears.left, ears.right]);
        taps.map(|taps| energy(&taps.iter().map(|&tap| tap as f32).collect::<Vec<_>>()))
            .fold(0.0, f64::max)
    };
    for method in Method::all() {
        let model = Model::fit(&set, &FitOptions::new().method(method)).unwrap();
        at_most(
            format_args!("{method} in a gap"),
            db(loudest(&model, gap) / loudest(&model, set.directions())),
            3.0,
        );
    }
    let below = Direction::from_degrees(80.0, -60.0);
    let PerEar { left, right } =
        Model::fit(&set, &FitOptions::new().method(Method::TimeAligned).mirror_gap())
            .unwrap()
            .impulse_responses(&[below])
            .remove(0);
    at_most(
        "ITD in a mirrored gap",
        (itd_us(&[left, right], RATE_HZ)
            - itd_us(&Ear::BOTH.map(|ear| sphere::taps(below, ear)), RATE_HZ))
        .abs(),
        10.0,
    );
}

#[test]
fn every_method_plays_any_grid() {
    let circle: Vec<Direction> =
        (0..24).map(|step| Direction::from_degrees(15.0 * f64::from(step), 0.0)).collect();
    for directions in [
        vec![Direction::FRONT],
        spiral(2),
        spiral(5),
        spiral(13),
        circle,
        spiral(2000)[..30].into(),
    ] {
        for method in Method::all() {
            let model =
                Model::fit(&sphere::measured(&directions), &FitOptions::new().method(method))
                    .unwrap();
            let played = model.impulse_responses(&spiral(50));
            assert!(
                played.iter().flat_map(|ears| &ears.left).all(|tap| tap.abs() < 10.0),
                "{method} on {}",
                directions.len()
            );
        }
    }
}

#[test]
fn auto_is_deterministic_and_says_what_it_chose() {
    let [first, second] =
        [(); 2].map(|()| Model::fit(&sphere::head(150), &FitOptions::new()).unwrap());
    assert_eq!(first.to_bytes(), second.to_bytes());
    assert!(
        first.info().method != Method::Auto
            && first.info().expected_error_db.is_some_and(|db| db < 1.0)
    );
}

#[test]
fn an_order_beyond_the_grid_is_warned_of_with_the_highest_that_it_carries() {
    let warnings = |order| {
        Model::fit(&sphere::head(50), &FitOptions::new().method(Method::Hybrid).order(order))
            .unwrap()
            .info()
            .warnings
            .clone()
    };
    assert!(warnings(4).is_empty());
    assert!(
        warnings(12)[0].contains("cannot carry order 12: the highest that it can is 5"),
        "{:?}",
        warnings(12)
    );
}

#[test]
fn a_fit_can_be_cancelled_and_bad_options_are_refused() {
    let kind = |options: FitOptions| Model::fit(&sphere::head(50), &options).unwrap_err().kind();
    assert_eq!(kind(FitOptions::new().progress(|done| done < 0.3)), ErrorKind::Cancelled);
    for options in [
        FitOptions::new().order(41),
        FitOptions::new().smoothing(f64::NAN),
        FitOptions::new().head_radius_m(8.75),
    ] {
        assert_eq!(kind(options), ErrorKind::Invalid);
    }
    assert!(HrirSet::new(RATE_HZ, 1.0, []).is_err());
}
