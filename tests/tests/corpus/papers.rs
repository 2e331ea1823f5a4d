//! The papers' claims, and each method against a prototype's figures.

use serde_json::Value;
use tragus_tests::at_most;
use tragus_tests::signal::mean;

use crate::{figure, json};

/// A method, and the spectral error and NMSE that an independent prototype of it has.
type Prototype = (&'static str, f64, f64);

const ORDER_16: [Prototype; 10] = [
    ("nearest", 1.90, -5.3),
    ("barycentric", 1.35, -19.8),
    ("complex", 4.05, -12.4),
    ("spectral-unwrap", 1.23, -7.1),
    ("spherical-unwrap", 1.73, -13.5),
    ("minimum-phase", 1.30, -7.7),
    ("time-aligned", 1.41, -20.0),
    ("ear-aligned", 1.62, -20.1),
    ("supdeq", 1.49, -19.7),
    ("hybrid", 1.25, -19.5),
];
const ORDER_5: [Prototype; 6] = [
    ("complex", 10.06, -4.1),
    ("spherical-unwrap", 2.87, -8.2),
    ("time-aligned", 2.28, -11.7),
    ("ear-aligned", 2.63, -12.9),
    ("supdeq", 2.85, -13.3),
    ("hybrid", 1.90, -13.2),
];
const FROM_100: [Prototype; 7] = [
    ("nearest", 2.49, -1.8),
    ("barycentric", 1.97, -12.0),
    ("complex", 5.09, -4.1),
    ("spherical-unwrap", 2.94, -3.2),
    ("time-aligned", 2.19, -12.9),
    ("ear-aligned", 2.44, -13.7),
    ("supdeq", 2.43, -13.6),
];

#[test]
fn each_method_is_as_good_as_its_prototype() {
    let (path, mut misses) = (public!("ku100_2354"), Vec::new());
    for (options, prototypes) in [
        ("--order 16", &ORDER_16[..]),
        ("--order 5", &ORDER_5),
        ("--order 6 --train 100", &FROM_100),
        ("--order 16 --train 100", &[("hybrid", 1.85, -15.1)]),
    ] {
        for &(method, spectral_db, nmse_db) in prototypes {
            let row = &json("evaluate", &path, &format!("--method {method} {options}"))[0];
            let line = format!(
                "{method} {options}: {:.2} / {:.1} beside {spectral_db} / {nmse_db}",
                figure(row, "spectral_db"),
                figure(row, "nmse_db")
            );
            println!("{line}");
            misses.extend(
                (figure(row, "spectral_db") > spectral_db + 0.15
                    || figure(row, "nmse_db") > nmse_db + 1.5)
                    .then_some(line),
            );
        }
    }
    assert_eq!(misses, [""; 0]);
}

fn numbers(list: &Value) -> impl Iterator<Item = f64> {
    list.as_array().unwrap().iter().map(|value| value.as_f64().unwrap())
}

#[test]
fn ear_alignment_unwrapping_and_local_functions_do_what_their_papers_say() {
    let path = public!("ku100_2354");
    let (analysis, aligned) =
        (json("analyse", &path, ""), json("evaluate", &path, "--method ear-aligned --order 8,13"));
    at_most("ear-aligned NMSE at order 8", figure(&aligned[0], "nmse_db"), -10.0);
    at_most("ear-aligned NMSE at order 13", figure(&aligned[1], "nmse_db"), -15.0);
    let [plain, _, aligned] = [0, 1, 2]
        .map(|method| numbers(&analysis["spectra"][method]["order_90"]).fold(0.0, f64::max));
    at_most(format_args!("order with 90% of the aligned energy (unaligned {plain})"), aligned, 9.0);

    let [spectral, spherical] = ["spectral_unwrap", "spherical_unwrap"]
        .map(|way| mean(numbers(&analysis[way]["discontinuity_percent"])));
    at_most("discontinuities on the sphere, %", spherical, spectral);
    let rows = json("evaluate", &path, "--method spectral-unwrap,spherical-unwrap");
    at_most(
        "NMSE unwrapped on the sphere",
        figure(&rows[1], "nmse_db"),
        figure(&rows[0], "nmse_db"),
    );
    at_most(
        format_args!("local functions in {}", analysis["cap"]),
        figure(&analysis["cap"], "local_db"),
        figure(&analysis["cap"], "harmonics_db"),
    );
}

#[test]
fn supdeq_beats_plain_harmonics_on_sparse_grids() {
    for (name, order) in [("ku100_sparse_38", 4), ("ku100_sparse_86", 7)] {
        let mut command = tragus_tests::program::Folder::default()
            .command(&format!("evaluate --json --method complex,supdeq --order {order}"));
        let rows = tragus_tests::program::Outcome::of(
            command.current_dir(".").arg(public!(name)).arg("--against").arg(public!("ku100_2702")),
        )
        .json();
        at_most(
            format_args!("supdeq from {name}"),
            figure(&rows[1], "spectral_db"),
            figure(&rows[0], "spectral_db") - 1.5,
        );
    }
}
