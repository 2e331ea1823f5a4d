//! Keeps saved values that a parameter cannot have away from nice-plug, which would take them.

#![allow(unsafe_code, reason = "the host's boundary")]

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::{Params, PluginState};

use super::TragusParams;
use crate::session::{REFUSED_FIELD, Session};

/// Takes those values out, and names their parameters in a field for the session to report.
pub fn screen(state: &mut PluginState) {
    let (params, mut refused) = (TragusParams::new(Session::new().0), Vec::new());
    for (id, param, _) in params.param_map() {
        let value = match state.params.get(&id) {
            Some(&ParamValue::F32(value)) => value,
            Some(&ParamValue::I32(value)) => value as f32,
            _ => continue,
        };
        // SAFETY: `params` outlives its pointers.
        let (name, low, high) =
            unsafe { (param.name(), param.preview_plain(0.0), param.preview_plain(1.0)) };
        // The ends of a skewed range are rounded.
        if !(low - 0.01..=high + 0.01).contains(&value) {
            state.params.remove(&id);
            refused.push(name.to_owned());
        }
    }
    state.fields.remove(REFUSED_FIELD);
    if !refused.is_empty() {
        state.fields.insert(REFUSED_FIELD.into(), refused.join(", "));
    }
}
