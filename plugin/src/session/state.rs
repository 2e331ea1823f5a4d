//! The session as a project stores it. `docs/formats.md` describes the layout.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use nice_plug::prelude::{ParamPtr, Params};
use serde::{Deserialize, Serialize};
use tragus_core::{HeadphoneEq, Layout, Pose};

use super::{Chosen, Contents, Head, Origin, Session};

const FIELD: &str = "session";
/// Never saved: the names of the parameters whose saved values were out of range.
pub const REFUSED_FIELD: &str = "refused";
const VERSION: u32 = 1;
/// Room for two of the largest heads and an EQ.
const MAX_MB: usize = 96;

#[derive(Serialize, Deserialize, Default)]
#[serde(default)]
struct Saved {
    version: u32,
    heads: [Option<SavedHead>; 2],
    eq: Option<SavedEq>,
    /// As IEM's JSON.
    layout: Option<String>,
    muted: u64,
    soloed: u64,
    lfe: u64,
    allow_remote: bool,
    /// The tracker's mounting: yaw, pitch and roll.
    mounting_deg: [f64; 3],
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedHead {
    BuiltIn(String),
    /// The `.tragus` file in Base64, and where the head came from.
    Fitted {
        model: String,
        path: String,
    },
}

#[derive(Serialize, Deserialize)]
struct SavedEq {
    name: String,
    /// The file in Base64.
    file: String,
}

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

#[allow(unsafe_code, reason = "the host's boundary")]
// SAFETY: the trait asks that the parameters it points to stay valid, and there are none.
unsafe impl Params for Session {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        Vec::new()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        [(FIELD.into(), self.save())].into()
    }

    /// The engines are ready when this returns, so a bounce that starts at once is right from its
    /// first sample.
    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        self.cancel();
        self.say(None);
        self.live.restores.fetch_add(1, Relaxed);
        if let Some(names) = fields.get(REFUSED_FIELD) {
            self.fail(format!("The saved state is damaged, and these were not restored: {names}."));
        }
        let text = fields.get(FIELD).map_or("{\"version\":1}", String::as_str);
        if let Err(cause) = self.restore(text) {
            self.contents.lock().unreadable = Some(text.into());
            self.fail(format!("The project's head, EQ and layout were not restored: {cause}. They stay in the project until you load others."));
        }
    }
}

impl Session {
    fn save(&self) -> String {
        let Contents { heads, eq, layout, unreadable } = self.contents();
        let head = |Chosen { head, origin }: Chosen| match origin {
            Origin::BuiltIn(name) => SavedHead::BuiltIn(name),
            Origin::File(path) => SavedHead::Fitted {
                model: BASE64_STANDARD.encode(&head.bytes),
                path: path.to_string_lossy().into(),
            },
        };
        let saved = Saved {
            version: VERSION,
            heads: heads.map(|chosen| chosen.map(head)),
            eq: eq.map(|(name, eq)| SavedEq { name, file: BASE64_STANDARD.encode(eq.as_bytes()) }),
            layout: layout.as_ref().map(Layout::to_json),
            muted: self.live.muted.bits(),
            soloed: self.live.soloed.bits(),
            lfe: self.live.lfe.bits(),
            allow_remote: self.tracker.allows_remote(),
            mounting_deg: self
                .tracker
                .mounting()
                .to_degrees()
                .map(|degrees| (degrees * 1e6).round() / 1e6 + 0.0),
        };
        unreadable.unwrap_or_else(|| serde_json::to_string(&saved).unwrap_or_default())
    }

    fn restore(&self, text: &str) -> Result<(), String> {
        fn damaged(cause: impl std::fmt::Display) -> String {
            format!("the saved state is damaged ({:.200})", cause.to_string())
        }
        if text.len() > MAX_MB << 20 {
            return Err(format!("the saved state is over the limit of {MAX_MB} MB"));
        }
        let Versioned { version } = serde_json::from_str(text).map_err(damaged)?;
        if version > VERSION {
            return Err(format!(
                "they were saved by a later Tragus (state version {version}), so update this one"
            ));
        }
        let saved: Saved = serde_json::from_str(text).map_err(damaged)?;
        let decoded = |text: &str| BASE64_STANDARD.decode(text).map_err(damaged);
        let head = |saved: SavedHead| match saved {
            SavedHead::BuiltIn(name) => {
                Head::built_in(&name).map(|head| Chosen { head, origin: Origin::BuiltIn(name) })
            }
            SavedHead::Fitted { model, path } => Ok(Chosen {
                head: Head::shared(decoded(&model)?.into())?,
                origin: Origin::File(path.into()),
            }),
        };
        let eq = |SavedEq { name, file }| {
            Ok::<_, String>((name, HeadphoneEq::from_bytes(&decoded(&file)?).map_err(damaged)?))
        };
        let [a, b] = saved.heads.map(|saved| saved.map(head).transpose());
        let restored = Contents {
            heads: [a?, b?],
            eq: saved.eq.map(eq).transpose()?,
            layout: saved
                .layout
                .map(|json| Layout::from_json(json.as_bytes()))
                .transpose()
                .map_err(damaged)?,
            unreadable: None,
        };
        self.change(|contents| {
            *contents = restored;
            true
        })?;
        self.live.muted.set(saved.muted);
        self.live.soloed.set(saved.soloed);
        self.live.lfe.set(saved.lfe);
        self.tracker.allow_remote(saved.allow_remote);
        let [yaw, pitch, roll] = saved.mounting_deg;
        self.tracker.set_mounting(Pose::from_degrees(yaw, pitch, roll));
        Ok(())
    }
}
