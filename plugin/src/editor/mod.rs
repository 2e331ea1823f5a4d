//! The editor. It reads the parameters and the session, and owns nothing that a project needs.

mod browser;
mod channels;
mod controls;
mod desk;
mod figure;
mod meters;
mod panels;
mod plot;
mod response;
mod stage;
#[cfg(test)]
mod tests;
mod theme;
mod view;

use std::sync::Arc;

use egui::{Vec2, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::ResizeHint;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp, RepaintNotifier,
    baseview, create_egui_editor,
};
use view::View;

use crate::params::TragusParams;

const SIZE: Vec2 = vec2(1120.0, 720.0);
const SMALLEST: Vec2 = vec2(980.0, 640.0);

pub fn create(params: Arc<TragusParams>, repaint: RepaintNotifier) -> Option<EguiEditor<Window>> {
    let hint =
        ResizeHint::resizable().with_min_logical_size(LogicalSize::new(SMALLEST.x, SMALLEST.y));
    let settings = EguiNiceSettings::new().with_tile("Tragus").with_resize_hint(hint);
    let state = EguiEditorState::from_size(LogicalSize::new(SIZE.x, SIZE.y), 1.0);
    create_egui_editor(state, repaint, settings, Window { view: View::new(params), host: None })
}

pub struct Window {
    view: View,
    host: Option<GuiContext>,
}

impl NiceEguiApp for Window {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), baseview::HandlerError> {
        theme::apply(&context);
        self.host = Some(host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let Some(host) = &self.host else { return };
        ResizableWindow::new("window")
            .min_size(SMALLEST)
            .show(ui, |ui| self.view.show(ui, host.param_setter()));
        // The space bar and the rest stay the host's, unless something is being typed.
        frame.set_key_capture(if ui.egui_wants_keyboard_input() {
            KeyCapture::CaptureAll
        } else {
            KeyCapture::IgnoreAll
        });
    }

    /// The host's context holds the plugin, which holds the editor.
    fn editor_closed(&mut self) {
        self.host = None;
    }
}
