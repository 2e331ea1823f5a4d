//! The whole window: where each card goes, the header and the message line.

use std::sync::Arc;

use egui::{Align, Label, Layout, Rect, RichText, Ui, UiBuilder, vec2};
use nice_plug::prelude::ParamSetter;

use super::browser::Browser;
use super::channels;
use super::controls::KNOB;
use super::desk::Desk;
use super::figure::Side;
use super::meters::Levels;
use super::panels::Panels;
use super::response::Response;
use super::stage::Stage;
use super::theme::{self, ACCENT, AMBER, BACKGROUND, DIM, GAP, RED, card};
use crate::params::TragusParams;
use crate::session::Message;

pub struct View {
    params: Arc<TragusParams>,
    selected: usize,
    levels: Levels,
    response: Response,
    panels: Panels,
    browser: Browser,
}

/// Cuts a strip off the top of `rest`, with a gap.
fn top(rest: &mut Rect, height: f32) -> Rect {
    let strip = rest.with_max_y(rest.top() + height);
    rest.min.y += height + GAP;
    strip
}

fn bottom(rest: &mut Rect, height: f32) -> Rect {
    let strip = rest.with_min_y(rest.bottom() - height);
    rest.max.y -= height + GAP;
    strip
}

fn left(rest: &mut Rect, width: f32) -> Rect {
    let strip = rest.with_max_x(rest.left() + width);
    rest.min.x += width + GAP;
    strip
}

fn line(ui: &mut Ui, rect: Rect, name: &str) -> Ui {
    ui.new_child(
        UiBuilder::new()
            .id_salt(name)
            .max_rect(rect.shrink2(vec2(6.0, 0.0)))
            .layout(Layout::left_to_right(Align::Center)),
    )
}

impl View {
    pub fn new(params: Arc<TragusParams>) -> Self {
        Self {
            params,
            selected: 0,
            levels: Levels::default(),
            response: Response::default(),
            panels: Panels::default(),
            browser: Browser::default(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, setter: ParamSetter<'_>) {
        let desk = &Desk::new(&self.params, setter);
        self.selected = self.selected.min(desk.routing.channels - 1);
        self.levels.update(ui, &desk.session.live);
        ui.painter().rect_filled(ui.max_rect(), 0.0, BACKGROUND);

        let mut side = ui.max_rect().shrink(GAP + 2.0);
        header(&mut line(ui, top(&mut side, 32.0), "header"), desk);
        message(&mut line(ui, bottom(&mut side, 28.0), "message"), desk);
        let main_width = side.width() - 340.0;
        let mut main = left(&mut side, main_width);
        output(&mut card(ui, bottom(&mut side, KNOB.y + 20.0), "output"), desk, &self.levels);
        self.panels.show(&mut card(ui, side, "panels"), desk, &mut self.browser);

        let mut details = bottom(&mut main, 152.0);
        channels::selected(
            &mut card(ui, left(&mut details, 4.0 * KNOB.x + 32.0), "selected"),
            desk,
            self.selected,
        );
        self.response.show(&mut card(ui, details, "response"), desk, self.selected);
        channels::strip(
            &mut card(ui, bottom(&mut main, channels::height(desk.routing.channels)), "strip"),
            desk,
            &self.levels,
            &mut self.selected,
        );
        let above = left(&mut main, (main_width - GAP) / 2.0);
        for (rect, side, title) in
            [(above, Side::Above, "From above"), (main, Side::Behind, "From behind")]
        {
            let ui = &mut card(ui, rect, title);
            Stage::new(desk, side, ui.max_rect()).show(ui, &self.levels, &mut self.selected);
            theme::caption(ui, title);
        }

        if let Some((purpose, path)) = self.browser.show(ui) {
            self.panels.load(desk, purpose, path);
        }
    }
}

fn header(ui: &mut Ui, desk: &Desk<'_>) {
    ui.label(RichText::new("TRAGUS").size(20.0).extra_letter_spacing(5.0).color(ACCENT));
    ui.add_space(18.0);
    desk.segments(
        ui,
        &desk.params.head.slot,
        "Compares two heads, or two fits of one, at matched level.",
    );
    ui.add_space(8.0);
    if let Ok(head) = desk.contents.head(desk.slot()) {
        ui.label(RichText::new(format!("{:.60}", head.model.info().credits.name)).size(15.0));
    }
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        desk.toggle(
            ui,
            &desk.params.output.bypass,
            "Bypass",
            "Passes the input through unchanged.",
        );
        ui.add_space(16.0);
        let [yaw, pitch, roll] = desk.scene.head.to_degrees().map(|degrees| degrees.round() + 0.0);
        ui.weak(format!("yaw {yaw}°    pitch {pitch}°    roll {roll}°"))
            .on_hover_text("The head's pose: the parameters and the tracker together.");
    });
}

/// The session's message, or else whatever does not fit together, or else a hint.
fn message(ui: &mut Ui, desk: &Desk<'_>) {
    let said = desk.session.message();
    if said.is_some() && ui.button("Dismiss").clicked() {
        desk.session.say(None);
    }
    let (text, colour) = match (
        said,
        desk.routing.notice(desk.params).or_else(|| desk.session.tracker.status().trouble),
    ) {
        (Some(Message::Error(text)), _) => (text, RED),
        (Some(Message::Warning(text)), _) | (None, Some(text)) => (text, AMBER),
        (None, None) => (
            "The ears are on outputs 1 and 2. Rest the pointer on any control to see what it does."
                .into(),
            DIM,
        ),
    };
    ui.add(Label::new(RichText::new(&text).size(12.0).color(colour)).wrap()).on_hover_text(text);
}

fn output(ui: &mut Ui, desk: &Desk<'_>, levels: &Levels) {
    let mut knob = ui.max_rect();
    let meters = left(&mut knob, ui.max_rect().width() - KNOB.x - GAP);
    theme::caption(ui, "Output");
    levels.show_outputs(ui, meters.with_min_y(meters.top() + 27.0), &desk.session.live);
    desk.knob(
        &mut ui.new_child(UiBuilder::new().max_rect(knob)),
        &desk.params.output.gain_db,
        "Gain",
        "The gain of both ears.",
    );
}
