//! Reads what was typed in a form, and names every bad field.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use jiff::civil::Date;
use maud::{Markup, html};

use crate::config::FromText;
use crate::model::{
    Labels, Moment, OrderSpec, Pieces, Plant, Span, StationId, Violation, Violations, excerpt,
};

use super::clock::Occurrence;
use super::time_field;

pub type Pairs = Vec<(String, String)>;

pub struct Fields {
    pairs: Pairs,
    found: Violations,
}

/// Goes with a control that edits a stored value, and tells what that showed. `edits.js` keeps it true.
pub fn shown_twin(name: &str, value: &str) -> Markup {
    let name = twin_name(name);
    html! { textarea hidden name=(name) data-key=(name) { (value) } }
}

fn twin_name(name: &str) -> String {
    format!("shown_{name}")
}

impl Fields {
    pub fn new(pairs: Pairs) -> Self {
        Self { pairs, found: Violations::default() }
    }

    /// Trimmed, and empty if it is missing.
    pub fn text(&self, name: &str) -> &str {
        self.all(name).next().unwrap_or_default()
    }

    pub fn has(&self, name: &str) -> bool {
        self.pairs.iter().any(|(given, _)| given == name)
    }

    /// What a control showed before it was touched, if the form has its [`shown_twin`].
    pub fn shown(&self, name: &str) -> Option<&str> {
        let twin = twin_name(name);
        self.has(&twin).then(|| self.text(&twin))
    }

    /// Replaces every value of a field that the form has.
    pub fn set(&mut self, name: &str, value: String) {
        self.pairs.retain(|(given, _)| given != name);
        self.pairs.push((name.to_owned(), value));
    }

    pub fn is_ticked(&self, name: &str) -> bool {
        self.text(name) == "true"
    }

    /// Notes a fault if the field is empty.
    pub fn require(&mut self, name: &str, remedy: &str) {
        if self.text(name).is_empty() {
            self.found.add(name, format!("is missing; {remedy}"));
        }
    }

    /// An id such as `B-17`.
    pub fn id<T: FromStr<Err = Violation>>(&mut self, name: &str) -> Option<T> {
        self.read(name, |text| text.parse().map_err(|bad: Violation| bad.description))
    }

    /// Only the fields with these names, and the choices that go with those that are times.
    pub fn only<'a>(mut self, names: impl Iterator<Item = &'a str>) -> Self {
        let wanted: Vec<_> =
            names.flat_map(|name| [name.to_owned(), time_field::choice_name(name)]).collect();
        self.pairs.retain(|(name, _)| wanted.contains(name));
        self
    }

    /// Nothing if the field is empty or bad.
    pub fn read<T, E: Display>(&mut self, name: &str, read: impl FnOnce(&str) -> Result<T, E>) -> Option<T> {
        let value = Some(self.text(name)).filter(|text| !text.is_empty()).map(read)?;
        value.map_err(|why| self.found.add(name, why.to_string())).ok()
    }

    /// Nothing if the field is bad, or still has the value of its [`shown_twin`]. An empty one is read too.
    pub fn read_changed<T>(&mut self, name: &str, read: impl FnOnce(&str) -> Result<T, String>) -> Option<T> {
        let text = Some(self.text(name))
            .filter(|&text| self.has(name) && text != self.shown(name).unwrap_or_default())?;
        read(text).map_err(|why| self.found.add(name, why)).ok()
    }

    pub fn moment(&mut self, name: &str, plant: &Plant) -> Option<Moment> {
        let choice = self.occurrence(name);
        self.read(name, |text| time_field::read(text, choice, &plant.time_zone))
    }

    /// What is chosen beside the time of this name.
    pub fn occurrence(&self, name: &str) -> Option<Occurrence> {
        self.text(&time_field::choice_name(name)).parse().ok()
    }

    /// The value, unless a field was bad.
    pub fn finish<T>(self, value: T) -> Result<T, Violations> {
        self.found.into_result(value)
    }

    /// An order that the plant admits.
    pub fn order(&mut self, id: &str, plant: &Plant) -> OrderSpec {
        let order = self.order_fields(id, plant);
        self.found.merge(plant.admit(order.clone()).err().unwrap_or_default());
        order
    }

    pub fn order_fields(&mut self, id: &str, plant: &Plant) -> OrderSpec {
        let extrusion_time = self.read("extrusion_time", duration).unwrap_or_default();
        if !self.text("ship_date").is_empty() && !self.text("due_time").is_empty() {
            self.found.add("due_time", "is given beside a ship date, which sets it; clear one of the two");
        }
        OrderSpec {
            pieces: self.pieces(plant),
            ship_date: self.read("ship_date", Date::from_text),
            recipe: self.read("recipe", String::from_text).map(Into::into),
            size: self.read("size", u32::from_text).unwrap_or(1),
            priority: self.read("priority", u32::from_text).unwrap_or(1),
            lines: self.all("lines").map(Into::into).collect(),
            part_size: self.read("part_size", u32::from_text),
            ovens: self.all("ovens").map(Into::into).collect(),
            release_time: self.moment("release_time", plant),
            due_time: self.moment("due_time", plant),
            line_times: self.read("line_times", line_times).unwrap_or_default(),
            labels: self.labels(),
            ..OrderSpec::new(id, extrusion_time)
        }
    }

    /// In a plant with profiles an order is in pieces unless it has a time, so that a blank form is told what it lacks.
    fn pieces(&mut self, plant: &Plant) -> Option<Pieces> {
        let pieces = Pieces {
            profile: self.text("profile").into(),
            count: self.read("pieces", u32::from_text).unwrap_or_default(),
            cut_length: self.read("cut_length", u32::from_text).unwrap_or_default(),
            per_rack: self.read("pieces_per_rack", u32::from_text),
        };
        let is_expected = !plant.profiles.is_empty() && self.text("extrusion_time").is_empty();
        (is_expected || pieces != Pieces::default()).then_some(pieces)
    }

    /// Those of the list, and those that have a control of their own.
    fn labels(&mut self) -> Labels {
        let mut labels: BTreeMap<_, _> = self.read("labels", assignments).into_iter().flatten().collect();
        let grade = self.read("grade", Labels::of_grade).unwrap_or_default();
        labels.extend(grade.iter().map(|(name, value)| (name.to_owned(), value.to_owned())));
        for name in ["finish", "customer"] {
            labels.extend(self.all(name).map(|value| (name.to_owned(), value.to_owned())));
        }
        labels.into_iter().collect()
    }

    /// Each value of a field that may be repeated, but for empty ones.
    pub fn all<'a, 'n>(&'a self, name: &'n str) -> impl Iterator<Item = &'a str> + use<'a, 'n> {
        self.pairs
            .iter()
            .filter(move |(given, _)| given == name)
            .map(|(_, value)| value.trim())
            .filter(|value| !value.is_empty())
    }
}

/// As in a spreadsheet, a bare number is minutes.
fn duration(text: &str) -> Result<Span, String> {
    Span::read(&format!("{text}m")).map_or_else(|| Span::from_text(text), Ok)
}

fn line_times(text: &str) -> Result<BTreeMap<StationId, Span>, String> {
    assignments(text)?.into_iter().map(|(line, time)| Ok((line.into(), duration(&time)?))).collect()
}

/// Lines of `name = value`.
fn assignments(text: &str) -> Result<Pairs, String> {
    let read = |line: &str| match assignment(line) {
        Some((name, value)) => Ok((name.to_owned(), value.to_owned())),
        None => Err(format!("{:?} has no \"=\"; write each line as name = value", excerpt(line))),
    };
    text.lines().filter(|line| !line.trim().is_empty()).map(read).collect()
}

/// The name and the value in a line. A form writes the sign between spaces, so a name may hold one too.
pub fn assignment(line: &str) -> Option<(&str, &str)> {
    let (name, value) = line.split_once(" = ").or_else(|| line.split_once('='))?;
    Some((name.trim(), value.trim()))
}
