//! Reads SOFA (AES69) files: which convention a file follows, and who made it.

mod container;
mod layout_version;
mod positions;
mod responses;
mod spectra;

use container::Container;

use super::screening::{Measurements, screen};
use super::{Credits, HrirSet};
use crate::error::{Error, Result};

pub(super) fn read(bytes: Vec<u8>) -> Result<HrirSet> {
    container::contained(bytes, |file| {
        let mut warnings = Vec::new();
        let measurements = measurements(file, &mut warnings)?;
        screen(measurements, credits(file), warnings)
    })
}

fn measurements(file: &Container, warnings: &mut Vec<String>) -> Result<Measurements> {
    let convention = file.attribute("SOFAConventions");
    let not_a_head = |what: &str| {
        Err(Error::invalid(format!("this holds {what} ({convention}), not a head's responses")))
    };
    let lower = convention.to_lowercase();
    let is = |parts: &[&str]| parts.iter().any(|part| lower.contains(part));
    if is(&["headphone"]) {
        not_a_head("a headphone's response")
    } else if is(&["directivity"]) {
        not_a_head("a source's directivity")
    } else if is(&["room", "brir", "drir", "srir"]) {
        not_a_head("room responses")
    } else if file.has("Data.IR") {
        responses::impulse_responses(file, warnings)
    } else if file.has("Data.SOS") {
        responses::second_order_sections(file, warnings)
    } else if file.has("Data.Real") {
        spectra::transfer_functions(file, warnings)
    } else {
        Err(Error::invalid(
            "this is HDF5, but not a SOFA file of a head: it has no Data.IR, Data.SOS or Data.Real",
        ))
    }
}

fn credits(file: &Container) -> Credits {
    let first_of = |names: &[&str]| {
        names
            .iter()
            .map(|name| file.attribute(name))
            .find(|text| !text.is_empty())
            .unwrap_or_default()
    };
    let (database, listener) =
        (file.attribute("DatabaseName"), first_of(&["ListenerShortName", "Title"]));
    let name = if listener.is_empty() || database.len() > 24 {
        listener
    } else {
        format!("{database} {listener}")
    };
    Credits::new(
        &name,
        &first_of(&["Author", "AuthorContact", "Organization"]),
        &first_of(&["License", "Licence"]),
    )
}

/// The measurements and samples of a variable that should be measurements by two ears by samples.
fn two_ears(file: &Container, name: &str, what: &str) -> Result<(usize, usize)> {
    match file.shape(name)?[..] {
        [measurements, 2, samples]
        | [measurements, 2, samples, 1]
        | [measurements, 2, 1, samples] => {
            super::check_size(measurements, samples)?;
            Ok((measurements, samples))
        }
        [_, receivers, _, ..] if receivers != 2 => Err(Error::invalid(format!(
            "this is a table of {what} for {receivers} receiver{}, not a head with two ears",
            if receivers == 1 { "" } else { "s" }
        ))),
        ref shape => Err(Error::invalid(format!(
            "{name} has the shape {shape:?}, not measurements by 2 ears by samples"
        ))),
    }
}
