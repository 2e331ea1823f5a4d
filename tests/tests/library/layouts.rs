use tragus_core::{ChannelOrder, Layout};

fn described(layout: &Layout) -> String {
    let one = |loudspeaker: &tragus_core::Loudspeaker| match (
        loudspeaker.source,
        loudspeaker.source.direction.elevation_deg().round(),
    ) {
        (source, _) if source.lfe => "LFE".into(),
        (source, _) if source.gain == 0.0 => "-".into(),
        (source, 0.0) => format!("{:.0}", source.direction.azimuth_deg()),
        (source, elevation) => format!("{:.0}/{elevation}", source.direction.azimuth_deg()),
    };
    layout.loudspeakers.iter().map(one).collect::<Vec<String>>().join(" ")
}

#[test]
fn standard_layouts_stand_where_bs_2051_puts_them() {
    use ChannelOrder::{Film, Smpte, Wav};
    let layouts = [
        ("mono", Wav, "0"),
        ("stereo", Film, "30 -30"),
        ("quad", Wav, "45 -45 135 -135"),
        ("5.1", Wav, "30 -30 0 LFE 110 -110"),
        ("5.1", Film, "30 0 -30 110 -110 LFE"),
        ("7.1", Wav, "30 -30 0 LFE 135 -135 90 -90"),
        ("7.1", Smpte, "30 -30 0 LFE 90 -90 135 -135"),
        ("7.1", Film, "30 0 -30 90 -90 135 -135 LFE"),
        ("5.1.4", Wav, "30 -30 0 LFE 110 -110 30/30 -30/30 110/30 -110/30"),
        ("7.1.2", Smpte, "30 -30 0 LFE 90 -90 135 -135 90/30 -90/30"),
        ("7.1.4", Wav, "30 -30 0 LFE 135 -135 90 -90 45/30 -45/30 135/30 -135/30"),
        (
            "9.1.6",
            Smpte,
            "30 -30 0 LFE 90 -90 135 -135 60 -60 45/30 -45/30 90/30 -90/30 135/30 -135/30",
        ),
        (
            "22.2",
            Smpte,
            "60 -60 0 LFE 135 -135 30 -30 180 LFE 90 -90 45/30 -45/30 0/30 0/90 135/30 -135/30 90/30 -90/30 180/30 0/-30 45/-30 -45/-30",
        ),
    ];
    for (name, order, places) in layouts {
        assert_eq!(described(&Layout::named(name, order).unwrap()), places, "{name} {order:?}");
    }
    assert_eq!(described(&Layout::from_mask(0x60F, Wav).unwrap()), "30 -30 0 LFE 110 -110");
    assert!(Layout::named("6.1.9", Wav).unwrap_err().to_string().contains("7.1.4, 9.1.6, 22.2"));
}

const DESK: &str = r#"{"Name": "Désk", "Decoder": {}, "GenericLayout": {"Elements": [
    {"Azimuth": -26.2, "Elevation": 5, "Radius": 1.2, "IsImaginary": false, "Channel": 2, "Gain": 0.5},
    {"Azimuth": 0, "Elevation": -90, "Radius": 1, "IsImaginary": true, "Channel": 2, "Gain": 1},
    {"Azimuth": 0, "Elevation": 0, "Radius": 1, "IsImaginary": false, "Channel": 4, "Gain": 1, "IsLFE": true},
    {"Azimuth": 25, "Elevation": 5, "Radius": 1.2, "IsImaginary": false, "Channel": 1, "Gain": 1}]}}"#;

#[test]
fn a_json_layout_may_be_unsorted_with_gaps_an_lfe_and_any_encoding() {
    let layout = Layout::from_json(DESK.as_bytes()).unwrap();
    assert_eq!(
        (layout.name.as_str(), described(&layout).as_str(), layout.loudspeakers[1].source.gain),
        ("Désk", "25/5 -26/5 - LFE", 0.5)
    );
    assert_eq!(
        described(&Layout::from_json(layout.to_json().as_bytes()).unwrap()).len(),
        described(&layout).len()
    );
    let (start, end) = DESK.split_once("Désk").unwrap();
    let shift_jis = [start.as_bytes(), b"\x95\x5c", end.as_bytes()].concat();
    assert_eq!(Layout::from_json(&shift_jis).unwrap().loudspeakers, layout.loudspeakers);
    for bytes in crate::tables::encodings(
        &DESK.replace("GenericLayout", "loudspeakerlayout").replace("Elements", "LOUDSPEAKERS"),
    ) {
        assert_eq!(Layout::from_json(&bytes).unwrap(), layout);
    }
}

#[test]
fn a_wrong_json_layout_says_where() {
    let nested = "[".repeat(100_000);
    let cases = [
        (DESK.replace("\"Channel\": 1", "\"Channel\": 2"), "loudspeaker 4: channel 2 is taken"),
        (
            DESK.replace("\"Channel\": 4", "\"Channel\": 65"),
            "loudspeaker 3: Channel is not a number from 1 to 64",
        ),
        (DESK.replace("-26.2", "-25,5"), "line 2: "),
        (nested, "recursion limit"),
    ];
    for (text, cause) in cases {
        let message = Layout::from_json(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
