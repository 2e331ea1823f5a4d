//! Public SOFA files. These tests run when `TRAGUS_CORPUS` names their folder.

/// The path of a public file; without the corpus, the test ends here.
macro_rules! public {
    ($name:expr) => {
        match tragus_tests::paths::corpus($name) {
            Some(path) => path,
            None => return,
        }
    };
}

mod accuracy;
mod chain;
mod files;
mod papers;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use serde_json::Value;
use tragus_core::{FitOptions, Method, Model};
use tragus_tests::program::{Folder, Outcome};

/// A command's JSON for a head.
fn json(command: &str, head: &Path, options: &str) -> Value {
    Outcome::of(Folder::default().command(&format!("{command} --json {options}")).arg(head)).json()
}

fn figure(row: &Value, key: &str) -> f64 {
    row[key].as_f64().unwrap()
}

/// Each is fitted once for all tests.
fn fitted(path: &Path, method: Method) -> Model {
    type Slots = HashMap<(PathBuf, Method), Arc<OnceLock<Model>>>;
    static MODELS: LazyLock<Mutex<Slots>> = LazyLock::new(Mutex::default);
    let slot = MODELS.lock().unwrap().entry((path.into(), method)).or_default().clone();
    slot.get_or_init(|| Model::open(path, &FitOptions::new().method(method)).unwrap()).clone()
}
