//! What is wrong with an input, field by field.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt;

use super::{Labels, Moment, Span, limits};

/// One bad field.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{field}: {description}")]
#[non_exhaustive]
pub struct Violation {
    /// The path to the field, such as `orders[3].extrusion_time`.
    pub field: String,
    /// The value, what is wrong with it, and the remedy.
    pub description: String,
}

/// Every bad field of one input.
#[derive(Clone, Debug, Default, PartialEq, Eq, thiserror::Error)]
pub struct Violations(Vec<Violation>);

impl Violation {
    pub(crate) fn new(field: impl Into<String>, description: impl Into<String>) -> Self {
        Self { field: field.into(), description: description.into() }
    }
}

impl Violations {
    /// The violations, in the order of the input.
    pub fn as_slice(&self) -> &[Violation] {
        &self.0
    }

    pub(crate) fn add(&mut self, field: impl Into<String>, description: impl Into<String>) {
        self.0.push(Violation::new(field, description));
    }

    /// Adds the violations of a part, with their fields placed under `path`.
    pub(crate) fn nest(&mut self, path: impl fmt::Display, part: Self) {
        for Violation { field, description } in part.0 {
            let dot = if field.is_empty() { "" } else { "." };
            self.add(format!("{path}{dot}{field}"), description);
        }
    }

    /// The same violations, with their fields placed under `path`.
    pub(crate) fn under(self, path: &str) -> Self {
        let mut found = Self::default();
        found.nest(path, self);
        found
    }

    /// Adds the violations of fields that have none yet, so that no field is blamed twice.
    pub(crate) fn merge(&mut self, more: Self) {
        if more.0.is_empty() {
            return;
        }
        let blamed: std::collections::HashSet<_> = self.0.iter().map(|v| v.field.clone()).collect();
        self.0.extend(more.0.into_iter().filter(|violation| !blamed.contains(&violation.field)));
    }

    pub(crate) fn into_result<T>(self, value: T) -> Result<T, Self> {
        if self.0.is_empty() { Ok(value) } else { Err(self) }
    }

    pub(crate) fn check_id(&mut self, field: &str, id: &str) {
        if id.trim().is_empty() {
            self.add(field, "is empty; give it a name");
        } else if id.len() > limits::ID_BYTES {
            self.add(field, format!("has {} bytes; shorten it to {}", id.len(), limits::ID_BYTES));
        } else if id.chars().any(char::is_control) {
            self.add(field, format!("{id:?} holds a control character; remove it"));
        } else if id.trim() != id {
            self.add(field, format!("{id:?} begins or ends with a space; remove it"));
        }
    }

    /// Blames each id that an earlier entry already has. Entries are a path and an id.
    pub(crate) fn check_unique<'a, P: fmt::Display>(&mut self, entries: impl Iterator<Item = (P, &'a str)>) {
        let mut first = HashMap::with_capacity(entries.size_hint().0);
        for (path, id) in entries.filter(|(_, id)| !id.is_empty()) {
            if let Some(earlier) = first.get(id) {
                let id = excerpt(id);
                self.add(
                    format!("{path}.id"),
                    format!("{id:?} is also the id of {earlier}; make them differ"),
                );
            } else {
                first.insert(id, path);
            }
        }
    }

    pub(crate) fn check_positive(&mut self, field: &str, span: Span) {
        if span == Span::ZERO {
            self.add(field, "is missing or zero; give a duration of at least 1ms");
        } else {
            self.check_span(field, span);
        }
    }

    pub(crate) fn check_span(&mut self, field: &str, span: Span) {
        if span < Span::ZERO {
            self.add(field, format!("{span} is negative; give a positive duration"));
        } else if span > limits::DURATION {
            self.add(field, format!("{span} is over the limit of {}; check its unit", limits::DURATION));
        }
    }

    pub(crate) fn check_count(&mut self, field: &str, count: u32, most: u32) {
        self.check_amount(field, count, "a number", most);
    }

    /// `unit` is what to give, such as "millimetres".
    pub(crate) fn check_amount(&mut self, field: &str, amount: u32, unit: &str, most: u32) {
        if !(1..=most).contains(&amount) {
            self.add(field, format!("{amount} is out of range; give {unit} from 1 to {most}"));
        }
    }

    pub(crate) fn check_price(&mut self, field: &str, price: u32) {
        if price > limits::PRICE {
            self.add(
                field,
                format!("{price} is over the limit of {}; use a larger unit of money", limits::PRICE),
            );
        }
    }

    pub(crate) fn check_label_value(&mut self, field: &str, value: &str) {
        if value.len() > limits::LABEL_BYTES {
            self.add(field, format!("has {} bytes; shorten it to {}", value.len(), limits::LABEL_BYTES));
        }
    }

    pub(crate) fn check_labels(&mut self, field: &str, labels: &Labels) {
        self.check_length(field, labels.iter().len(), limits::LABELS);
        for (name, value) in labels.iter().take(limits::LABELS) {
            let mut within = Self::default();
            within.check_id("", name);
            within.check_label_value("", value);
            if !within.0.is_empty() {
                self.nest(format_args!("{field}[{:?}]", excerpt(name)), within);
            }
        }
    }

    pub(crate) fn check_length(&mut self, field: &str, length: usize, most: usize) {
        if length > most {
            self.add(field, format!("has {length} entries; give at most {most}"));
        }
    }

    pub(crate) fn check_moment(&mut self, field: &str, moment: Option<Moment>) {
        if let Some(moment) = moment.filter(|moment| !(Moment::EARLIEST..=Moment::LATEST).contains(moment)) {
            self.add(field, format!("{moment} is out of range; give a time in the years 1970 to 8999"));
        }
    }
}

impl From<Violation> for Violations {
    fn from(violation: Violation) -> Self {
        Self(vec![violation])
    }
}

/// One violation a line.
impl fmt::Display for Violations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.0.iter().map(Violation::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

/// The path `list[index]`, formatted only if it is blamed.
#[derive(Clone, Copy)]
pub(crate) struct Entry(pub &'static str, pub usize);

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}[{}]", self.0, self.1)
    }
}

/// Enough of an unchecked text to recognise it in a message.
pub(crate) fn excerpt(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(limits::ID_BYTES) {
        Some((cut, _)) => format!("{}…", &text[..cut]).into(),
        None => text.into(),
    }
}
