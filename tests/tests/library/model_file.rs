use tragus_core::{ErrorKind, FitOptions, Method, Model};
use tragus_tests::paths::fixture;
use tragus_tests::play::KU100;
use tragus_tests::signal::spiral;
use tragus_tests::{at_most, sphere};

#[test]
fn a_saved_model_of_any_method_plays_exactly_as_before() {
    for method in Method::all() {
        let model =
            Model::fit(&sphere::head(40), &FitOptions::new().method(method).order(4)).unwrap();
        let reopened = Model::from_bytes(&model.to_bytes()).unwrap();
        assert_eq!(reopened.info(), model.info());
        assert_eq!(reopened.impulse_responses(&spiral(20)), model.impulse_responses(&spiral(20)));
        assert_eq!(reopened.to_bytes(), model.to_bytes());
    }
}

/// Between them the fixtures have every basis, carrier and way of combining that version 1 has.
#[test]
fn models_of_format_version_1_still_sound_as_they_did() {
    let expected: serde_json::Value =
        serde_json::from_slice(&std::fs::read(fixture("model-v1/responses.json")).unwrap())
            .unwrap();
    assert_eq!(expected.as_object().unwrap().len(), 7);
    for (method, taps) in expected.as_object().unwrap() {
        let model =
            Model::open(fixture(&format!("model-v1/{method}.tragus")), &FitOptions::new()).unwrap();
        assert_eq!(
            (model.info().method.name(), model.info().credits.licence.as_str()),
            (method.as_str(), "CC0")
        );
        let played =
            model.impulse_responses(&[tragus_core::Direction::from_degrees(50.0, 20.0)]).remove(0);
        let errors = played
            .left
            .iter()
            .chain(&played.right)
            .zip(taps.as_array().unwrap())
            .map(|(tap, saved)| (tap - saved.as_f64().unwrap()).abs());
        assert!(errors.fold(0.0, f64::max) < 2e-5, "{method}");
    }
}

/// Projects hold a built-in head by its name alone, so a changed one would change their sound.
#[test]
fn the_built_in_heads_are_the_released_ones() {
    let without_own_checksum = |bytes: &[u8]| crc32fast::hash(&bytes[..bytes.len() - 4]);
    assert_eq!(
        [tragus_assets::KU100, tragus_assets::KEMAR].map(without_own_checksum),
        [2785559860, 416663736]
    );
    assert_eq!(
        (KU100.info().credits.name.as_str(), KU100.info().credits.licence.as_str()),
        ("Neumann KU 100", "CC BY-SA 3.0")
    );
    at_most("the default model, KB", tragus_assets::KU100.len() as f64 / 1000.0, 300.0);
}

#[test]
fn a_changed_cut_or_newer_file_is_refused_with_its_cause() {
    let mut bytes = tragus_assets::KU100.to_vec();
    assert!(
        Model::from_bytes(&bytes[..bytes.len() / 2]).unwrap_err().to_string().contains("cut short")
    );
    bytes[8] = 2;
    assert!(Model::from_bytes(&bytes).unwrap_err().to_string().contains("checksum"));
    bytes.truncate(bytes.len() - 4);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    assert_eq!(Model::from_bytes(&bytes).unwrap_err().kind(), ErrorKind::TooNew);
}
