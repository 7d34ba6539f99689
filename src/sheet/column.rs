//! What a column's header means.

use std::fmt;

use jiff::tz::TimeZone;

use crate::model::{StationId, excerpt, limits};

use super::grid::letters;
use super::kind::Kind;
use super::spelling::{
    CLOSING, OPENING, folded, is_blank, one_line, without_remark, words_in_header, words_of,
};
use super::{DateOrder, Field, Unit, escape, vocabulary};

/// Before a label's name, keeps it exactly, even if it is also the name of a field.
pub(super) const LABEL_PREFIX: &str = "label:";
/// Begins the headers of what an export tells about an order, and is no part of the order.
pub(super) const OUTPUT_PREFIX: &str = "batchline:";
/// Before a line's id, heads the orders' own times on that line.
pub(super) const LINE_TIME_PREFIX: &str = "line_time:";

/// A column of the file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// From 0.
    pub index: usize,
    /// As it was written, on one line.
    pub header: String,
    /// What its cells become.
    pub meaning: Meaning,
    /// The label that it gives as well, if its header does not make its meaning sure.
    pub also_label: Option<String>,
    /// Whether the options give it its meaning.
    pub(super) is_chosen: bool,
    /// The value of every row, if the options give one. The file then has no such column.
    pub for_all_rows: Option<String>,
    /// The headers of the columns that the options join to it.
    pub(super) joined: Vec<String>,
}

/// What a column's cells become.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// A field.
    Field(Field),
    /// The order's time on this line.
    LineTime(StationId),
    /// The label with this name.
    Label(String),
    /// Nothing: an export wrote it for people to read, the options leave it out, or a die has no such field.
    Ignored,
}

impl Field {
    /// The field that a header names, whatever remark or unit follows the name.
    pub(super) fn named(header: &str) -> Option<Self> {
        let name = folded(without_remark(header));
        let is_named = |field: &Self| {
            field.spellings().filter_map(|spelling| name.strip_prefix(spelling)).any(|rest| match field {
                _ if rest.is_empty() => true,
                Self::ExtrusionTime => unit_named(rest).is_some(),
                Self::ReleaseTime | Self::DueTime => matches!(rest, "utc" | "local"),
                _ => false,
            })
        };
        // A column headed only "Minutes" can hold nothing else.
        let bare_unit =
            matches!(name.as_str(), "seconds" | "minutes" | "hours").then_some(Self::ExtrusionTime);
        Self::ALL.iter().copied().find(is_named).or(bare_unit)
    }

    /// Whether a header probably means this field. A word such as "Run" needs a unit of time beside it.
    pub(super) fn is_likely_in(self, header: &str) -> bool {
        let name = folded(without_remark(header));
        if self == Self::DueTime && vocabulary::heads_due_dates(&words_of(without_remark(header))) {
            return true;
        }
        let mut rests =
            self.likely_spellings().filter_map(|spelling| Some((spelling, name.strip_prefix(spelling)?)));
        rests.any(|(spelling, rest)| match self {
            Self::ExtrusionTime => {
                let says_time = ["time", "zeit", "duration"].iter().any(|word| spelling.ends_with(word));
                (rest.is_empty() || unit_named(rest).is_some())
                    && (says_time || time_unit_in(header).is_some())
                    && !header.contains('/')
            }
            Self::Quantity | Self::Rate => {
                rest.is_empty() || rest.starts_with("kg") || rest.starts_with("lb")
            }
            _ => rest.is_empty(),
        })
    }
}

impl Meaning {
    /// A label's name is put in lower case, so that the case of a header makes no difference.
    pub(super) fn of(header: &str, kind: Kind) -> Self {
        if let Some(name) = header.strip_prefix(LABEL_PREFIX) {
            Self::Label(escape::undo(name.trim_start()))
        } else if header.to_lowercase().starts_with(OUTPUT_PREFIX) {
            Self::Ignored
        } else if let Some(line) = timed_line(header) {
            Self::LineTime(escape::undo(line).into())
        } else {
            kind.field_named(header).map_or_else(|| Self::label(header), Self::Field)
        }
    }

    pub(super) fn label(header: &str) -> Self {
        let name = escape::undo(&one_line(header)).to_lowercase();
        Self::Label(name[..name.floor_char_boundary(limits::ID_BYTES)].trim_end().into())
    }

    /// The path that a violation of it has.
    pub(super) fn path(&self) -> String {
        match self {
            Self::Field(field) => field.to_string(),
            Self::LineTime(line) => format!("line_times[{line:?}]"),
            Self::Label(name) => format!("labels[{:?}]", excerpt(name)),
            Self::Ignored => String::new(),
        }
    }
}

impl fmt::Display for Meaning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Field(field) => field.fmt(f),
            Self::LineTime(line) => write!(f, "time on {line:?}"),
            Self::Label(name) => write!(f, "label {name:?}"),
            Self::Ignored => f.write_str("ignored"),
        }
    }
}

impl Column {
    pub(super) fn new(index: usize, header: String, meaning: Meaning) -> Self {
        Self {
            index,
            header,
            meaning,
            also_label: None,
            is_chosen: false,
            for_all_rows: None,
            joined: Vec::new(),
        }
    }

    /// Its name in a spreadsheet, such as `C`.
    pub fn letters(&self) -> String {
        letters(self.index)
    }

    /// What the header says in brackets.
    pub(super) fn remark(&self) -> Option<&str> {
        let is_around = |it: char| OPENING.contains(&it) || CLOSING.contains(&it) || matches!(it, '*' | ' ');
        let remark = self.header[without_remark(&self.header).len()..].trim_matches(is_around);
        (!remark.is_empty()).then_some(remark)
    }

    /// The unit in `Extrusion (min)`, `extrusion_time_s` or `ExtrusionHours`.
    pub(super) fn unit(&self) -> Option<Unit> {
        // The id of a line may end like a unit.
        if matches!(self.meaning, Meaning::LineTime(_)) {
            return unit_named(&folded(self.remark()?));
        }
        let name = folded(without_remark(&self.header));
        let after_name = Field::ExtrusionTime.spellings().filter_map(|spelling| name.strip_prefix(spelling));
        let remark = self.remark().map(folded);

        remark
            .as_deref()
            .into_iter()
            .chain(after_name)
            .find_map(unit_named)
            .or_else(|| time_unit_in(&self.header))
    }

    /// The kilograms in the unit of `Size (kg)` or `qty_lbs`.
    pub(super) fn weight_unit(&self) -> Option<f64> {
        words_of(&self.header).iter().find_map(|word| vocabulary::kilograms_in(word))
    }

    /// The field that its header suggests, whether or not its cells bear that out.
    pub fn likely_field(&self) -> Option<Field> {
        Field::ALL.iter().copied().find(|field| field.is_likely_in(&self.header))
    }

    /// Whether it is a label only for want of another meaning.
    pub(super) fn is_free(&self) -> bool {
        !self.is_chosen && self.meaning == Meaning::label(&self.header)
    }

    /// Gives a label the meaning of a field as well.
    pub(super) fn take_for(&mut self, field: Field) {
        if let Meaning::Label(name) = std::mem::replace(&mut self.meaning, Meaning::Field(field)) {
            self.also_label = Some(name);
        }
    }

    /// The name of the label that it gives, if any.
    pub fn label(&self) -> Option<&str> {
        if let Meaning::Label(name) = &self.meaning { Some(name) } else { self.also_label.as_deref() }
    }

    /// The zone in `Due (Europe/Oslo)` or `due_utc`.
    pub(super) fn time_zone(&self) -> Option<TimeZone> {
        let utc = folded(&self.header).ends_with("utc").then_some(TimeZone::UTC);
        utc.or_else(|| TimeZone::get(self.remark()?).ok())
    }

    /// The order in `Due (dd/mm/yyyy)`.
    pub(super) fn date_order(&self) -> Option<DateOrder> {
        let mut pattern: Vec<_> = folded(self.remark()?).chars().collect();
        pattern.dedup();
        pattern.iter().take(3).collect::<String>().parse().ok()
    }
}

/// The line in `Line time: press-2 (min)`. It is empty in a header that lacks one, such as `line_times`.
fn timed_line(header: &str) -> Option<&str> {
    let header = without_remark(header);
    match header.split_once(':') {
        Some((name, line)) if matches!(folded(name).as_str(), "linetime" | "linetimes") => {
            Some(line.trim_matches(is_blank))
        }
        _ => (folded(header) == "linetimes").then_some(""),
    }
}

fn unit_named(words: &str) -> Option<Unit> {
    Unit::named(words.strip_prefix("in").unwrap_or(words))
}

/// A unit of time anywhere in a header. A single letter counts only at the end.
fn time_unit_in(header: &str) -> Option<Unit> {
    let words = words_in_header(header);
    let last = words.last().and_then(|word| unit_named(word));
    let whole = || {
        words
            .iter()
            .filter(|word| word.len() > 2)
            .find_map(|word| Unit::named(word).or_else(|| vocabulary::time_unit_ending(word)))
    };
    last.or_else(whole)
}
