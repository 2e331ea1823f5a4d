//! Writes SOFA files, sound and odd.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use hdf5_pure::{AttrValue, FileBuilder};
use tragus_core::{Direction, Ear};

use crate::{signal, sphere};

/// An array with its attributes.
#[derive(Clone, Default)]
pub struct Variable {
    /// The last dimension varies fastest.
    pub shape: Vec<usize>,
    /// All of its numbers.
    pub values: Vec<f64>,
    /// Its `Type` and `Units`; an empty one is left out.
    pub style: [&'static str; 2],
}

/// A file that can be changed before it is written.
#[derive(Clone)]
pub struct Sofa {
    /// The global attributes.
    pub attributes: BTreeMap<&'static str, String>,
    /// The variables.
    pub variables: BTreeMap<&'static str, Variable>,
}

impl Sofa {
    /// The synthetic head at `count` even directions.
    pub fn sphere(count: usize) -> Self {
        Self::sphere_at(&signal::spiral(count))
    }

    /// The synthetic head as SimpleFreeFieldHRIR.
    pub fn sphere_at(directions: &[Direction]) -> Self {
        let attributes = [
            ("Conventions", "SOFA"),
            ("SOFAConventions", "SimpleFreeFieldHRIR"),
            ("DataType", "FIR"),
            ("ListenerShortName", "Sphere"),
            ("AuthorContact", "Tragus"),
            ("License", "CC0"),
        ];
        let mut sofa = Self {
            attributes: attributes.map(|(key, text)| (key, text.into())).into(),
            variables: BTreeMap::new(),
        };
        let places = directions.iter().flat_map(|direction| {
            [direction.azimuth_deg(), direction.elevation_deg(), sphere::DISTANCE_M]
        });
        let taps = directions
            .iter()
            .flat_map(|&direction| Ear::BOTH.map(|ear| sphere::taps(direction, ear)).concat());
        sofa.set("SourcePosition", &[directions.len(), 3], places).style =
            ["spherical", "degree, degree, metre"];
        sofa.set("Data.IR", &[directions.len(), 2, sphere::TAPS], taps);
        sofa.set("Data.SamplingRate", &[1], [sphere::RATE_HZ]).style = ["", "hertz"];
        sofa.set("Data.Delay", &[1, 2], [0.0; 2]);
        sofa
    }

    /// Adds or replaces a variable.
    pub fn set(
        &mut self,
        name: &'static str,
        shape: &[usize],
        values: impl IntoIterator<Item = f64>,
    ) -> &mut Variable {
        let variable = self.variables.entry(name).or_default();
        (variable.shape, variable.values) = (shape.into(), values.into_iter().collect());
        variable
    }

    /// A variable that is there.
    pub fn get(&mut self, name: &str) -> &mut Variable {
        self.variables.get_mut(name).expect("the variable is there")
    }

    /// The file's contents.
    pub fn bytes(&self) -> Vec<u8> {
        let mut file = FileBuilder::new();
        for (key, text) in &self.attributes {
            file.set_attr(key, AttrValue::String(text.clone()));
        }
        for (name, Variable { shape, values, style }) in &self.variables {
            let dataset = file
                .create_dataset(name)
                .with_f64_data(values)
                .with_shape(&shape.iter().map(|&size| size as u64).collect::<Vec<_>>());
            for (key, text) in
                ["Type", "Units"].into_iter().zip(style).filter(|(_, text)| !text.is_empty())
            {
                dataset.set_attr(key, AttrValue::String((*text).into()));
            }
        }
        file.finish().expect("the shapes fit the values")
    }

    /// Writes it into a folder, and returns its path.
    pub fn write(&self, folder: impl AsRef<Path>, name: &str) -> PathBuf {
        let path = folder.as_ref().join(name);
        std::fs::write(&path, self.bytes()).expect("the folder can be written to");
        path
    }
}
