//! What a person can say about a file that does not say it itself.

use encoding_rs::Encoding;
use jiff::tz::TimeZone;

use crate::live::SimilarIds;
use crate::model::{Span, Unknown, named_enum};

use super::{Field, LengthUnit, Meaning, WeightUnit, vocabulary};

/// Each is worked out from the file unless it is given.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The name of the workbook's sheet.
    pub sheet: Option<String>,
    /// The encoding of a text file without a byte-order mark.
    pub encoding: Option<&'static Encoding>,
    /// The row of the header, from 1.
    pub header_row: Option<usize>,
    /// Fields, each with the value that it has in every row.
    pub all_rows: Vec<(Field, String)>,
    /// Meanings, and the headers of the columns that have them. A label with no name takes its header's.
    /// Headers with `+` between them are joined.
    pub columns: Vec<(Meaning, String)>,
    /// How to read `03/04/2027`.
    pub date_order: Option<DateOrder>,
    /// How to read `1.234`.
    pub decimal_mark: Option<DecimalMark>,
    /// The unit of a bare duration, of the first part of `7:30`, and of a rate's time.
    pub duration_unit: Option<Unit>,
    /// The unit of the lengths and speeds whose header names none.
    pub length_unit: Option<LengthUnit>,
    /// The unit of the weights and rates whose header names none.
    pub weight_unit: Option<WeightUnit>,
    /// The zone of times that name none, in place of the plant's.
    pub time_zone: Option<TimeZone>,
    /// How to read a time that a change of the clocks skips or repeats.
    pub clock_change: Option<ClockChange>,
    /// What a due date with no time means. It is the end of that day by default.
    pub due_at: Option<DayEdge>,
    /// The file's least urgent priority, if 1 is its most urgent.
    pub lowest_priority: Option<u32>,
    /// A field, a value that the file has for it, and what that stands for.
    pub maps: Vec<(Field, String, String)>,
    /// Rows with any of these values, each under its header, are left out.
    pub leave_out: Vec<(String, String)>,
    /// So are rows with none of the values that these give for a header.
    pub only: Vec<(String, String)>,
    /// Whether to look for rows of totals. They are looked for by default.
    pub totals: Option<Totals>,
    /// What becomes of an order whose profile or grade the plant does not know.
    pub unknown: Unknown,
    /// Without it, the import asks.
    pub similar_ids: Option<SimilarIds>,
}

named_enum! {
    /// One end of a day, or of a range of times.
    pub enum DayEdge {
        Start = "start",
        End = "end",
    }
}

named_enum! {
    /// Whether a file may have rows of totals.
    pub enum Totals {
        Find = "find",
        None = "none",
    }
}

named_enum! {
    /// The order of the numbers in a date.
    pub enum DateOrder {
        /// Day, month, year.
        Dmy = "dmy",
        /// Month, day, year.
        Mdy = "mdy",
        /// Year, month, day.
        Ymd = "ymd",
    }
}

named_enum! {
    /// What stands before a number's fraction. The other mark groups thousands.
    pub enum DecimalMark {
        /// `7.5`
        Point = "point",
        /// `7,5`
        Comma = "comma",
    }
}

named_enum! {
    /// A unit of time.
    #[allow(missing_docs, reason = "the names say it all")]
    pub enum Unit {
        Milliseconds = "milliseconds",
        Seconds = "seconds",
        Minutes = "minutes",
        Hours = "hours",
        Days = "days",
    }
}

named_enum! {
    /// One of the two moments that a skipped or repeated time may mean.
    pub enum ClockChange {
        /// The first.
        Earlier = "earlier",
        /// The second.
        Later = "later",
    }
}

impl Unit {
    /// The unit that a word in lower case names. A clock's pattern names the unit of its first part.
    pub(super) fn named(word: &str) -> Option<Self> {
        Some(match word {
            "ms" | "msec" | "millis" | "millisecond" | "milliseconds" => Self::Milliseconds,
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Seconds,
            "m" | "min" | "mins" | "minute" | "minutes" | "mss" | "mmss" | "minsec" => Self::Minutes,
            "h" | "hr" | "hrs" | "hour" | "hours" | "hmm" | "hhmm" | "hmmss" | "hhmmss" => Self::Hours,
            "d" | "day" | "days" => Self::Days,
            _ => return vocabulary::time_unit(word),
        })
    }

    /// The unit after a number, or in a column of units. In a header, "Std" may stand for "standard" as well.
    pub(super) fn of_value(word: &str) -> Option<Self> {
        if matches!(word, "std" | "hur") { Some(Self::Hours) } else { Self::named(word) }
    }

    /// So many of this unit, to the nearest millisecond.
    pub(super) fn times(self, count: f64) -> Span {
        let millis = match self {
            Self::Milliseconds => 1.0,
            Self::Seconds => 1e3,
            Self::Minutes => 60e3,
            Self::Hours => 3600e3,
            Self::Days => 86_400e3,
        };
        Span::from_millis((count * millis).round() as i64)
    }
}
