//! What a column's header means.

use std::fmt;

use jiff::tz::TimeZone;

use crate::model::{StationId, excerpt, named_enum};

use super::grid::{is_blank, letters, plain};
use super::{DateOrder, Unit, escape};

/// Before a label's name, keeps it exactly, even if it is also the name of a field.
pub(super) const LABEL_PREFIX: &str = "label:";
/// Begins the headers of what an export tells about an order, and is no part of the order.
pub(super) const OUTPUT_PREFIX: &str = "batchline:";
/// Before a line's id, heads the orders' own times on that line.
pub(super) const LINE_TIME_PREFIX: &str = "line_time:";

named_enum! {
    /// A field of an order that a column can hold.
    #[allow(missing_docs, reason = "each is the field of `OrderSpec` with that name")]
    pub enum Field {
        Id = "id",
        ExtrusionTime = "extrusion_time",
        Recipe = "recipe",
        Size = "size",
        Priority = "priority",
        Lines = "lines",
        ReleaseTime = "release_time",
        DueTime = "due_time",
        PartSize = "part_size",
        Ovens = "ovens",
    }
}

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
    /// Nothing: an export wrote it for people to read.
    Ignored,
}

impl Field {
    /// Its usual headers, without case, spaces or punctuation.
    fn spellings(self) -> impl Iterator<Item = &'static str> {
        let spellings = match self {
            Self::Id => {
                "id order orderid orderno ordernr ordernum ordernumber workorder workorderid workorderno \
                 workordernumber wo woid wono wonumber job jobid jobno jobnumber productionorder"
            }
            Self::ExtrusionTime => {
                "extrusiontime extrusion extrusionduration extrtime exttime duration processingtime \
                 processtime presstime runtime"
            }
            Self::Recipe => "recipe recipeid agingrecipe ageingrecipe ovenrecipe",
            Self::Size => "size ordersize",
            Self::Priority => "priority prio",
            Self::Lines => "lines line lineid lineids allowedlines press presses",
            Self::ReleaseTime => {
                "releasetime release releasedate releasedatetime released releaseat releasedat earlieststart notbefore"
            }
            Self::DueTime => "duetime due duedate duedatetime dueat dueby datedue deadline",
            // A spelling takes a header away from the labels of existing files, so these have few.
            Self::PartSize => "partsize",
            Self::Ovens => "ovens allowedovens",
        };
        spellings.split(' ')
    }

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
}

impl Meaning {
    /// A label's name is put in lower case, so that the case of a header makes no difference.
    pub(super) fn of(header: &str) -> Self {
        if let Some(name) = header.strip_prefix(LABEL_PREFIX) {
            Self::Label(escape::undo(name.trim_start()))
        } else if header.to_lowercase().starts_with(OUTPUT_PREFIX) {
            Self::Ignored
        } else if let Some(line) = timed_line(header) {
            Self::LineTime(escape::undo(line).into())
        } else {
            Field::named(header).map_or_else(|| Self::label(header), Self::Field)
        }
    }

    pub(super) fn label(header: &str) -> Self {
        Self::Label(escape::undo(&one_line(header)).to_lowercase())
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
    /// Its name in a spreadsheet, such as `C`.
    pub fn letters(&self) -> String {
        letters(self.index)
    }

    /// What the header says in brackets.
    pub(super) fn remark(&self) -> Option<&str> {
        let remark =
            self.header[without_remark(&self.header).len()..].trim_matches(['(', ')', '[', ']', '*', ' ']);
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
        let last_word = self.header.rsplit([' ', '_', '/']).next().map(folded);
        remark.as_deref().into_iter().chain(after_name).chain(last_word.as_deref()).find_map(unit_named)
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

/// Only the letters and digits, in lower case.
pub(super) fn folded(header: &str) -> String {
    plain(header).chars().filter(|it| it.is_alphanumeric()).collect()
}

pub(super) fn one_line(header: &str) -> String {
    header.split(is_blank).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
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

fn without_remark(header: &str) -> &str {
    header.split(['(', '[']).next().unwrap_or(header)
}

fn unit_named(words: &str) -> Option<Unit> {
    Unit::named(words.strip_prefix("in").unwrap_or(words))
}
