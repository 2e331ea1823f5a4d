//! Reads and fits in the background, while the old head plays on.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::thread::JoinHandle;

use parking_lot::Mutex;
use tragus_core::{FitOptions, HeadphoneEq, Layout, Method, Model};

use super::{Chosen, Contents, Head, Message, Origin, Session};

pub enum Job {
    Head {
        slot: usize,
        origin: Origin,
        method: Method,
        order: Option<usize>,
    },
    EmptySlotB,
    /// `None` removes the EQ.
    Eq(Option<PathBuf>),
    Layout(PathBuf),
}

#[derive(Default)]
struct Progress {
    /// The head that the job loads, if any.
    origin: Option<Origin>,
    percent: AtomicU32,
    cancelled: AtomicBool,
    done: AtomicBool,
}

impl Progress {
    fn is_running(&self) -> bool {
        !self.done.load(Relaxed) && !self.cancelled.load(Relaxed)
    }
}

/// The head slot that a job fills, how far it is, and its thread.
type Running = (Option<usize>, Arc<Progress>, JoinHandle<()>);

/// The jobs that have not ended, oldest first.
#[derive(Default)]
pub(super) struct Loader(Mutex<Vec<Running>>);

impl Loader {
    pub fn cancel(&self) {
        self.0.lock().iter().for_each(|(_, progress, _)| progress.cancelled.store(true, Relaxed));
    }

    pub fn close(&self) {
        self.cancel();
        for (_, _, thread) in std::mem::take(&mut *self.0.lock()) {
            let _ = thread.join();
        }
    }
}

type Edit = Box<dyn FnOnce(&mut Contents)>;

impl Session {
    /// Starts a job. One that is still loading a head into the same slot is cancelled.
    pub fn load(self: &Arc<Self>, job: Job) {
        let slot = match job {
            Job::Head { slot, .. } => Some(slot),
            Job::EmptySlotB => Some(1),
            Job::Eq(_) | Job::Layout(_) => None,
        };
        let mut jobs = self.loader.0.lock();
        jobs.retain(|(_, _, thread)| !thread.is_finished());
        jobs.iter()
            .filter(|job| slot.is_some() && job.0 == slot)
            .for_each(|job| job.1.cancelled.store(true, Relaxed));
        let origin = if let Job::Head { origin, .. } = &job { Some(origin.clone()) } else { None };
        let (session, progress) =
            (self.clone(), Arc::new(Progress { origin, ..Progress::default() }));
        let own = progress.clone();
        let work = move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| session.run(job, &own)));
            match outcome
                .unwrap_or_else(|_| Err("The file could not be loaded: it is damaged.".into()))
            {
                _ if own.cancelled.load(Relaxed) => {}
                Ok(warnings) => session
                    .say((!warnings.is_empty()).then(|| Message::Warning(warnings.join("; ")))),
                Err(cause) => session.fail(cause),
            }
            own.done.store(true, Relaxed);
            session.news.store(true, Relaxed);
        };
        self.say(None);
        match std::thread::Builder::new().name("tragus-loader".into()).spawn(work) {
            Ok(thread) => jobs.push((slot, progress, thread)),
            Err(cause) => self.fail(format!("No thread could be started for loading: {cause}")),
        }
    }

    /// How far the newest job is, from 0 to 1; `None` if nothing is loading.
    pub fn progress(&self) -> Option<f32> {
        let jobs = self.loader.0.lock();
        let running = jobs.iter().rev().map(|job| &job.1).find(|progress| progress.is_running())?;
        Some(running.percent.load(Relaxed) as f32 / 100.0)
    }

    /// The head that is on its way into a slot.
    pub fn loading(&self, slot: usize) -> Option<Origin> {
        let jobs = self.loader.0.lock();
        jobs.iter().find(|job| job.0 == Some(slot) && job.1.is_running())?.1.origin.clone()
    }

    pub fn cancel(&self) {
        self.loader.cancel();
    }

    /// Returns the warnings.
    fn run(self: &Arc<Self>, job: Job, progress: &Arc<Progress>) -> Result<Vec<String>, String> {
        let (edit, warnings): (Edit, Vec<String>) = match job {
            Job::Head { slot, origin, method, order } => {
                let head = match &origin {
                    Origin::BuiltIn(name) => Head::built_in(name)?,
                    Origin::File(path) => self.fit(
                        path,
                        order.into_iter().fold(FitOptions::new().method(method), FitOptions::order),
                        progress,
                    )?,
                };
                let warnings = head.model.info().warnings.clone();
                (
                    Box::new(move |contents| contents.heads[slot] = Some(Chosen { head, origin })),
                    warnings,
                )
            }
            Job::EmptySlotB => (Box::new(|contents| contents.heads[1] = None), Vec::new()),
            Job::Eq(None) => (Box::new(|contents| contents.eq = None), Vec::new()),
            Job::Eq(Some(path)) => {
                let eq = read(&path, |path| HeadphoneEq::open(path))?;
                let (name, warnings) = (
                    path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
                    eq.warnings().to_vec(),
                );
                (Box::new(|contents| contents.eq = Some((name, eq))), warnings)
            }
            Job::Layout(path) => {
                // Through its saved form, so that it is the very layout that a project reopens with.
                let layout = read(&path, |path| {
                    Layout::from_json(Layout::open(path)?.to_json().as_bytes())
                })?;
                (Box::new(|contents| contents.layout = Some(layout)), Vec::new())
            }
        };
        self.change(|contents| {
            edit(contents);
            !progress.cancelled.load(Relaxed)
        })?;
        Ok(warnings)
    }

    fn fit(
        self: &Arc<Self>,
        path: &Path,
        options: FitOptions,
        progress: &Arc<Progress>,
    ) -> Result<Arc<Head>, String> {
        let (session, progress) = (self.clone(), progress.clone());
        let options = options.progress(move |done| {
            progress.percent.store((100.0 * done) as u32, Relaxed);
            session.news.store(true, Relaxed);
            !progress.cancelled.load(Relaxed)
        });
        Head::shared(read(path, |path| Model::open(path, &options))?.to_bytes().into())
            .map_err(|cause| format!("{}: {cause}", path.display()))
    }
}

/// Reading a pipe or a device might never end, and the host would wait for that when it closes.
fn read<T>(
    path: &Path,
    open: impl FnOnce(&Path) -> Result<T, tragus_core::Error>,
) -> Result<T, String> {
    if path.exists() && !path.is_file() {
        return Err(format!("{}: this is not a plain file", path.display()));
    }
    open(path).map_err(|cause| cause.to_string())
}
