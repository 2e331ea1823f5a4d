use std::f64::consts::PI;

use tragus_core::{Ear, Engine, HeadphoneEq};
use tragus_tests::at_most;
use tragus_tests::play::{KU100, at, impulse};
use tragus_tests::program::Folder;
use tragus_tests::signal::{Complex64, Ears, db, difference_db, level_db};

/// The EQ alone: an LFE passes the head by, 3 dB down.
fn played(eq: &[u8], rate_hz: f64) -> Ears {
    let mut engine = Engine::builder(&KU100, rate_hz)
        .headphone_eq(HeadphoneEq::from_bytes(eq).unwrap())
        .build()
        .unwrap();
    let mut source = at(0.0, 0.0).with_gain(2f32.sqrt());
    source.lfe = true;
    impulse(&mut engine, source)
}

fn worst_db(taps: &[f32], rate_hz: f64, truth_db: impl Fn(f64) -> f64) -> f64 {
    (0..=120)
        .map(|step| 20.0 * 800f64.powf(f64::from(step) / 120.0))
        .map(|hz| (level_db(taps, hz, rate_hz) - truth_db(hz)).abs())
        .fold(0.0, f64::max)
}

/// The cookbook's analogue prototypes, at the frequency that the bilinear transform maps to.
fn prototype_db(
    (kind, centre_hz, gain_db, q): (&str, f64, f64, f64),
    hz: f64,
    rate_hz: f64,
) -> f64 {
    let (s, a) = (
        Complex64::new(0.0, (PI * hz / rate_hz).tan() / (PI * centre_hz / rate_hz).tan()),
        10f64.powf(gain_db / 40.0),
    );
    let (poles, shelf) = (s * s + s / q + 1.0, s * a.sqrt() / q);
    let response = match kind {
        "PK" => (s * s + s * a / q + 1.0) / (s * s + s / a / q + 1.0),
        "LSC" => a * (s * s + shelf + a) / (a * s * s + shelf + 1.0),
        "HSC" => a * (a * s * s + shelf + 1.0) / (s * s + shelf + a),
        "LPQ" => poles.inv(),
        "HPQ" => s * s / poles,
        "BP" => s / q / poles,
        "NO" => (s * s + 1.0) / poles,
        _ => Complex64::ONE,
    };
    db(response.norm_sqr())
}

#[test]
fn each_ear_plays_its_own_filters_however_many() {
    let bands = [("PK", 300.0, 4.0, 1.0), ("PK", 2400.0, -6.0, 2.0), ("HSC", 8000.0, 3.0, 0.7)];
    let [a, b, c] = bands
        .map(|(kind, hz, gain, q)| format!("Filter: ON {kind} Fc {hz} Hz Gain {gain} dB Q {q}"));
    let text = format!("Channel: L\n{a}\nChannel: R\nPreamp: -2 dB\n{b}\n{c}");
    let [left, right] = played(text.as_bytes(), 48_000.0);
    for (taps, preamp_db, bands) in [(left, 0.0, &bands[..1]), (right, -2.0, &bands[1..])] {
        let truth_db = |hz| {
            preamp_db + bands.iter().map(|&band| prototype_db(band, hz, 48_000.0)).sum::<f64>()
        };
        at_most("one ear's filters", worst_db(&taps, 48_000.0, truth_db), 0.01);
    }
}

#[test]
fn a_parametric_file_plays_as_its_filters_at_48_and_96_khz() {
    let usual = [
        ("LSC", 105.0, 5.5, 0.7),
        ("PK", 25.0, -3.0, 4.0),
        ("PK", 2400.0, -3.5, 1.4),
        ("PK", 9100.0, 6.0, 5.0),
        ("HSC", 10_000.0, -4.0, 0.7),
    ];
    let rare = [
        ("HPQ", 15.0, 0.0, 0.6),
        ("LPQ", 15_000.0, 0.0, 0.9),
        ("BP", 1000.0, 0.0, 0.1),
        ("NO", 3333.0, 0.0, 9.0),
        ("AP", 500.0, 0.0, 1.0),
    ];
    for (bands, rate_hz) in [(usual, 48_000.0), (usual, 96_000.0), (rare, 48_000.0)] {
        let lines: String = bands
            .iter()
            .map(|(kind, hz, gain, q)| {
                format!("Filter 1: ON {kind} Fc {hz} Hz Gain {gain} dB Q {q}\n")
            })
            .collect();
        let [left, right] = played(format!("Preamp: -6.2 dB\n{lines}").as_bytes(), rate_hz);
        assert_eq!(left, right);
        at_most(
            format_args!("parametric EQ at {rate_hz}"),
            worst_db(&left, rate_hz, |hz| {
                bands.iter().map(|&band| prototype_db(band, hz, rate_hz)).sum::<f64>() - 6.2
            }),
            0.1,
        );
    }
}

#[test]
fn a_graphic_file_plays_as_its_curve_with_no_latency() {
    let points: Vec<(f64, f64)> = (0..127)
        .map(|step| {
            (
                (20.0 * 1.0563f64.powi(step)).round(),
                (50.0 * (f64::from(step) / 6.0).sin()).round() / 10.0 - 6.0,
            )
        })
        .collect();
    let text: String = points.iter().map(|(hz, db)| format!("{hz} {db}; ")).collect();
    let curve = |hz: f64| {
        let pair = points.windows(2).find(|pair| pair[1].0 >= hz).unwrap();
        pair[0].1 + (pair[1].1 - pair[0].1) * (hz / pair[0].0).ln() / (pair[1].0 / pair[0].0).ln()
    };
    for rate_hz in [48_000.0, 96_000.0] {
        let [left, _] = played(format!("GraphicEQ: {text}").as_bytes(), rate_hz);
        at_most(format_args!("graphic EQ at {rate_hz}"), worst_db(&left, rate_hz, curve), 0.1);
        assert!(left[1..].iter().all(|tap| tap.abs() < left[0]));
    }
}

#[test]
fn an_impulse_response_plays_as_it_is_and_with_its_magnitude_at_other_rates() {
    let (folder, taps) =
        (Folder::default(), [vec![0.5, 0.2, -0.1, 0.05], vec![0.1, 0.7, 0.0, 0.1]]);
    folder.write_wav("eq.wav", 48_000, &taps);
    assert!(difference_db(&played(&folder.read("eq.wav"), 48_000.0), &taps) < -110.0);
    for (played, taps) in played(&folder.read("eq.wav"), 96_000.0).iter().zip(&taps) {
        at_most(
            "impulse response at 96 kHz",
            worst_db(played, 96_000.0, |hz| level_db(taps, hz, 48_000.0)),
            0.1,
        );
    }
}

fn gains(text: &str) -> Vec<f64> {
    let eq = HeadphoneEq::from_bytes(text.as_bytes()).unwrap();
    assert_eq!(eq.warnings(), [""; 0], "{text}");
    Ear::BOTH
        .into_iter()
        .flat_map(|ear| {
            [50.0, 1250.0, 9000.0].map(|hz| (eq.gain_db(ear, hz, 48_000.0) * 100.0).round() / 100.0)
        })
        .collect()
}

#[test]
fn the_spellings_of_a_filter_agree() {
    let clean = gains("Preamp: -3.5 dB\nFilter 1: ON PK Fc 1250 Hz Gain 4.5 dB Q 1.414");
    assert_eq!(clean[1], 1.0);
    for text in [
        "\u{feff}My headphones\r\n\r\npreamp: -3,5 dB\r\n# note\r\nfilter: on peq fc 1.250 hz gain 4,5 db q 1,414\r\n",
        "Preamp: -2 dB\nPreamp:\u{2212}1.5dB\nFilter 9: OFF PK Fc 9 Hz\nFilter: ON Modal Q 1.414 Gain 4.5dB Fc 1,250Hz",
        "Preamp: -3.5 dB\nFilter: ON None\nFilter: ON PK Fc 1.25 kHz Gain +4.5 dB BW Oct 0.9957",
    ] {
        assert_eq!(gains(text), clean, "{text}");
    }
    assert_eq!(
        gains("Channel: R\nPreamp: -2 dB\nChannel: all\nPreamp: -1 dB"),
        [-1.0, -1.0, -1.0, -3.0, -3.0, -3.0]
    );
    assert_eq!(
        gains("Filter: ON PK Fc 105.000 Hz Gain 4 dB Q 0.5"),
        gains("Filter: ON PK Fc 105 Hz Gain 4 dB Q 0.5")
    );
    assert_eq!(gains("GraphicEQ: 9000 -1,5; 50 2,5"), gains("GraphicEQ: 50 2.5, 9000 -1.5"));
    assert_eq!(
        gains("Filter: ON LS 12 dB Fc 100 Hz Gain 8 dB"),
        gains("Filter: ON LSC 12 dB Fc 125.8925 Hz Gain 8 dB")
    );
}

#[test]
fn a_line_that_cannot_be_honoured_is_named() {
    let eq = HeadphoneEq::from_bytes(b"Preamp: -3 dB\nInclude: other.txt\n\nFilter: ON PK Fc 100 Hz Gain 3 dB\nFilter: ON IIR Order 2").unwrap();
    let lines: Vec<&str> = eq.warnings().iter().map(|warning| &warning[..6]).collect();
    assert_eq!(lines, ["line 2", "line 4", "line 5"]);
    assert!(
        HeadphoneEq::from_bytes(b"frequency,raw\n20,1.5")
            .unwrap_err()
            .to_string()
            .contains("no EQ")
    );
}
