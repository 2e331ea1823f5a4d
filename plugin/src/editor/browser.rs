//! A file chooser inside the editor. Every look at the disk happens on a thread of its own, so
//! neither an open chooser nor a slow drive holds the host up.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};

use egui::{
    Align, Button, Id, Key, Layout, Modal, RichText, Role, ScrollArea, TextEdit, Ui, WidgetInfo,
};

use super::theme::{self, ACCENT, RED};

/// What a file is being chosen for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Purpose {
    Head,
    Layout,
    Eq,
}

impl Purpose {
    fn title_and_endings(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Head => ("Choose a head", &["sofa", "tragus"]),
            Self::Layout => ("Choose a loudspeaker layout", &["json"]),
            Self::Eq => ("Choose a headphone EQ", &["txt", "wav"]),
        }
    }
}

/// Whether it is a file and not a folder, and its name: the order in which they are listed.
type Entry = (bool, PathBuf);

enum Found {
    Folder(PathBuf, Vec<Entry>),
    File(PathBuf),
    Trouble(String),
}

fn look_at(path: PathBuf) -> Found {
    if path.is_file() {
        return Found::File(path);
    }
    match std::fs::read_dir(&path) {
        Ok(entries) => {
            let shown = entries
                .flatten()
                .filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
            let mut entries: Vec<Entry> =
                shown.map(|entry| (!entry.path().is_dir(), entry.file_name().into())).collect();
            entries.sort_by_cached_key(|(is_file, name)| {
                (*is_file, name.to_string_lossy().to_lowercase())
            });
            Found::Folder(path, entries)
        }
        Err(cause) => Found::Trouble(format!("{}: {cause}", path.display())),
    }
}

#[derive(Default)]
pub struct Browser {
    /// `None` while it is closed.
    purpose: Option<Purpose>,
    folder: Option<PathBuf>,
    entries: Vec<Entry>,
    typed: String,
    all_files: bool,
    trouble: Option<String>,
    looking: Option<Receiver<Found>>,
}

impl Browser {
    /// Opens where it was last, or at home.
    pub fn open(&mut self, purpose: Purpose) {
        self.purpose = Some(purpose);
        self.go_to(self.folder.clone().or_else(std::env::home_dir).unwrap_or_else(|| "/".into()));
    }

    fn go_to(&mut self, path: PathBuf) {
        let (send, receive) = mpsc::channel();
        let thread = std::thread::Builder::new()
            .name("tragus-browser".into())
            .spawn(move || send.send(look_at(path)).is_ok());
        (self.looking, self.trouble) =
            (thread.is_ok().then_some(receive), thread.err().map(|cause| cause.to_string()));
    }

    /// Returns a file once it is chosen.
    pub fn show(&mut self, ui: &Ui) -> Option<(Purpose, PathBuf)> {
        let purpose = self.purpose?;
        if let Some(found) = self.looking.as_ref().and_then(|looking| looking.try_recv().ok()) {
            self.looking = None;
            match found {
                Found::Folder(folder, entries) => {
                    (self.typed, self.folder, self.entries) =
                        (folder.display().to_string(), Some(folder), entries)
                }
                Found::Trouble(cause) => self.trouble = Some(cause),
                Found::File(file) => {
                    (self.purpose, self.folder) = (None, file.parent().map(Path::to_owned));
                    return Some((purpose, file));
                }
            }
        }
        let modal =
            Modal::new(Id::unique("browser")).show(ui.ctx(), |ui| self.contents(ui, purpose));
        if modal.should_close() {
            self.purpose = None;
        } else if let Some(path) = modal.inner {
            self.go_to(path);
        }
        if self.looking.is_some() {
            ui.request_repaint_after_secs(0.02);
        }
        None
    }

    /// Returns where the user wants to go.
    fn contents(&mut self, ui: &mut Ui, purpose: Purpose) -> Option<PathBuf> {
        let ((title, endings), mut wanted) = (purpose.title_and_endings(), None);
        ui.set_width(560.0);
        ui.heading(title);
        ui.horizontal(|ui| {
            if ui.button("Up").clicked() {
                wanted = self.folder.as_deref().and_then(Path::parent).map(Path::to_owned);
            }
            if ui.button("Home").clicked() {
                wanted = std::env::home_dir();
            }
            let field = ui.add(
                TextEdit::singleline(&mut self.typed)
                    .desired_width(f32::INFINITY)
                    .hint_text("Type or paste a path"),
            );
            field.widget_info(|| WidgetInfo::labeled(Role::TextInput, true, "Path"));
            if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
                wanted = Some(self.typed.trim().trim_matches('"').into());
            }
        });
        ui.separator();
        let suits = |name: &Path| {
            name.extension().is_some_and(|ending| {
                endings.iter().any(|known| ending.eq_ignore_ascii_case(known))
            })
        };
        let shown: Vec<&Entry> = self
            .entries
            .iter()
            .filter(|(is_file, name)| !is_file || self.all_files || suits(name))
            .collect();
        let list = ScrollArea::vertical()
            .id_salt(&self.folder)
            .max_height(340.0)
            .min_scrolled_height(340.0)
            .auto_shrink(false);
        list.show_rows(ui, 22.0, shown.len(), |ui, rows| {
            ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                for (is_file, name) in shown[rows].iter().copied() {
                    let text = if *is_file {
                        RichText::new(name.to_string_lossy()).color(ACCENT)
                    } else {
                        format!("{}/", name.display()).into()
                    };
                    if ui.add(Button::selectable(false, text).truncate()).clicked() {
                        wanted = self.folder.as_ref().map(|folder| folder.join(name));
                    }
                }
            });
        });
        ui.separator();
        ui.horizontal(|ui| {
            if ui.button("Cancel").clicked() {
                ui.close();
            }
            ui.checkbox(&mut self.all_files, "All files");
            match &self.trouble {
                Some(cause) => {
                    drop(ui.add(egui::Label::new(RichText::new(cause).color(RED)).truncate()))
                }
                None if self.looking.is_some() => theme::hint(ui, "Reading…"),
                None => theme::hint(ui, format!("Files that end in .{}", endings.join(" or ."))),
            }
        });
        wanted
    }
}
