//! What the track's channels are.

use egui::Ui;

use super::section;
use crate::editor::browser::{Browser, Purpose};
use crate::editor::controls::row;
use crate::editor::desk::Desk;
use crate::editor::theme::hint;
use crate::routing::Mode;

pub fn show(ui: &mut Ui, desk: &Desk<'_>, browser: &mut Browser) {
    let (params, mode) = (&desk.params.input, desk.mode());
    row(ui, "Channels are", |ui| {
        desk.choice(
            ui,
            &params.kind,
            "Auto goes by the host's speaker arrangement, or else by the number of channels.",
        )
    });
    ui.add_enabled_ui(matches!(mode, Mode::Loudspeakers(_)), |ui| {
        row(ui, "In the order", |ui| desk.segments(ui, &params.order, "WAV: L R C LFE, rears, sides.\nSMPTE: L R C LFE, sides, rears.\nFilm: L C R, sides, rears, LFE."));
    });
    ui.add_enabled_ui(matches!(mode, Mode::Ambisonics(_)), |ui| {
        row(ui, "Ambisonics", |ui| {
            desk.segments(
                ui,
                &params.format,
                "AmbiX is ACN with SN3D, and the usual one. FuMa ends at order 3.",
            )
        });
    });
    let channels = desk.routing.channels;
    hint(
        ui,
        format!(
            "This track has {channels} channel{}. The channel check plays and names each in turn.",
            if channels == 1 { "" } else { "s" }
        ),
    );

    section(ui, "Custom layout");
    ui.horizontal(|ui| {
        if ui
            .button("Load layout…")
            .on_hover_text("A loudspeaker layout in the JSON of the IEM and SPARTA plugins.")
            .clicked()
        {
            browser.open(Purpose::Layout);
        }
        hint(
            ui,
            desk.contents.layout.as_ref().map_or("None is loaded.".into(), |layout| {
                format!("{:.24}, {} channels", layout.name, layout.loudspeakers.len())
            }),
        );
    });

    section(ui, "Low-frequency effects");
    ui.horizontal(|ui| {
        desk.knob(ui, &params.lfe_gain_db, "LFE gain", "The gain of every LFE channel.");
        ui.vertical(|ui| {
            hint(ui, "\nLFE channels skip the head and the room. A cinema plays them 10 dB up.")
        });
    });
}
