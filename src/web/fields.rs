//! Reads what was typed in a form, and names every bad field.

use std::fmt::Display;

use crate::config::{FromText, LocalTime};
use crate::model::{Moment, OrderSpec, Plant, Span, Violations, excerpt};

pub type Pairs = Vec<(String, String)>;

pub struct Fields {
    pairs: Pairs,
    found: Violations,
}

impl Fields {
    pub fn new(pairs: Pairs) -> Self {
        Self { pairs, found: Violations::default() }
    }

    /// Trimmed, and empty if it is missing.
    pub fn text(&self, name: &str) -> &str {
        self.all(name).next().unwrap_or_default()
    }

    /// Nothing if the field is empty or bad.
    pub fn read<T, E: Display>(&mut self, name: &str, read: impl FnOnce(&str) -> Result<T, E>) -> Option<T> {
        let value = Some(self.text(name)).filter(|text| !text.is_empty()).map(read)?;
        value.map_err(|why| self.found.add(name, why.to_string())).ok()
    }

    pub fn moment(&mut self, name: &str, plant: &Plant) -> Option<Moment> {
        self.read(name, |text| LocalTime::from_text(text)?.in_zone(&plant.time_zone))
    }

    /// The value, unless a field was bad.
    pub fn finish<T>(self, value: T) -> Result<T, Violations> {
        self.found.into_result(value)
    }

    /// An order that the plant admits.
    pub fn order(mut self, id: &str, plant: &Plant) -> Result<OrderSpec, Violations> {
        // As in a spreadsheet, a bare number is minutes.
        let duration = |text: &str| Span::read(&format!("{text}m")).map_or_else(|| Span::from_text(text), Ok);
        let extrusion_time = self.read("extrusion_time", duration).unwrap_or_default();
        let order = OrderSpec {
            recipe: self.read("recipe", String::from_text).map(Into::into),
            size: self.read("size", u32::from_text).unwrap_or(1),
            priority: self.read("priority", u32::from_text).unwrap_or(1),
            lines: self.all("lines").map(Into::into).collect(),
            part_size: self.read("part_size", u32::from_text),
            ovens: self.all("ovens").map(Into::into).collect(),
            release_time: self.moment("release_time", plant),
            due_time: self.moment("due_time", plant),
            labels: self.read("labels", assignments).into_iter().flatten().collect(),
            ..OrderSpec::new(id, extrusion_time)
        };
        self.found.merge(plant.admit(order.clone()).err().unwrap_or_default());
        self.finish(order)
    }

    /// Each value of a field that may be repeated.
    pub fn all<'a, 'n>(&'a self, name: &'n str) -> impl Iterator<Item = &'a str> + use<'a, 'n> {
        self.pairs.iter().filter(move |(given, _)| given == name).map(|(_, value)| value.trim())
    }
}

/// Lines of `name = value`.
pub fn assignments(text: &str) -> Result<Pairs, String> {
    let assignment = |line: &str| match line.split_once('=') {
        Some((name, value)) => Ok((name.trim().to_owned(), value.trim().to_owned())),
        None => Err(format!("{:?} has no \"=\"; write each line as name = value", excerpt(line))),
    };
    text.lines().filter(|line| !line.trim().is_empty()).map(assignment).collect()
}
