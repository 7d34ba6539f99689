//! Values as people write them, read in the same way from a file, a variable or a flag.

use std::fmt;
use std::marker::PhantomData;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use jiff::SpanRelativeTo;
use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;
use serde::de::{self, Deserialize, Deserializer, Visitor};

use crate::access::Role;
use crate::live::{EventKind, Missing};
use crate::model::{Objective, Percent, Span, Step, Unknown, limits};
use crate::planner::Algorithm;

/// A value that can be read from what someone typed.
pub(crate) trait FromText: Sized {
    /// Completes "… is not", and shows an example.
    const EXPECTED: &str;
    /// Whether it may be written as a bare `true` or `false`.
    const IS_SWITCH: bool = false;

    /// The value of trimmed text, if it has one.
    fn read(text: &str) -> Option<Self>;

    /// The value, or a message that names the text and the remedy.
    fn from_text(text: &str) -> Result<Self, String> {
        Self::read(text.trim()).ok_or_else(|| format!("{text:?} is not {}", Self::EXPECTED))
    }
}

/// Deserializes through [`FromText`], bypassing the `config` crate's conversions, which round 2.6 to 3.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Written<T>(pub T);

/// [`Written`], for `deserialize_with`.
pub(super) fn written<'de, T: FromText, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    deserializer.deserialize_any(TextVisitor(PhantomData))
}

/// The same, for a key that may be left out.
pub(super) fn given<'de, T: FromText, D: Deserializer<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    written(deserializer).map(Some)
}

impl FromText for Span {
    const EXPECTED: &str = "a duration with a unit, such as \"90s\", \"7.5m\" or \"1h 5m\", \
        in whole milliseconds and of at most 30 days";

    fn read(text: &str) -> Option<Self> {
        if text == "0" {
            return Some(Self::ZERO);
        }
        let span: jiff::Span = text.to_lowercase().parse().ok()?;
        let duration = span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?;
        let span = Self::from_millis(duration.as_millis().try_into().ok()?);
        let whole = duration.subsec_nanos() % 1_000_000 == 0;
        (whole && (Self::ZERO..=limits::DURATION).contains(&span)).then_some(span)
    }
}

impl FromText for Duration {
    const EXPECTED: &str = Span::EXPECTED;

    fn read(text: &str) -> Option<Self> {
        Span::read(text)?.as_millis().try_into().ok().map(Self::from_millis)
    }
}

impl FromText for Time {
    const EXPECTED: &str = "a time of day such as \"06:00\"";

    fn read(text: &str) -> Option<Self> {
        match text {
            "24:00" | "24:00:00" => Some(Self::midnight()),
            _ => ["%H:%M", "%H:%M:%S"].into_iter().find_map(|format| Self::strptime(format, text).ok()),
        }
    }
}

impl FromText for Date {
    const EXPECTED: &str = "a date such as \"2027-12-24\"";

    fn read(text: &str) -> Option<Self> {
        // `strptime` takes "24-12-27" for a day of the year 24.
        Self::strptime("%Y-%m-%d", text).ok().filter(|date| date.year() >= 1970)
    }
}

impl FromText for TimeZone {
    const EXPECTED: &str = "a time zone that this machine knows, such as \"Europe/Oslo\"";

    fn read(text: &str) -> Option<Self> {
        Self::get(text).ok()
    }
}

impl FromText for SocketAddr {
    const EXPECTED: &str = "an IP address and port, such as \"127.0.0.1:50051\"";

    fn read(text: &str) -> Option<Self> {
        match text.strip_prefix("localhost:") {
            Some(port) => Some(([127, 0, 0, 1], port.parse().ok()?).into()),
            None => text.parse().ok(),
        }
    }
}

impl FromText for PathBuf {
    const EXPECTED: &str = "the path of a file";

    fn read(text: &str) -> Option<Self> {
        (!text.is_empty()).then(|| text.into())
    }
}

impl FromText for String {
    const EXPECTED: &str = "text in quotes";

    fn read(text: &str) -> Option<Self> {
        Some(text.into())
    }
}

impl FromText for u32 {
    const EXPECTED: &str = "a positive whole number";

    fn read(text: &str) -> Option<Self> {
        text.parse().ok()
    }
}

impl FromText for Percent {
    const EXPECTED: &str = "a share from \"0%\" to \"100%\"";

    fn read(text: &str) -> Option<Self> {
        Self::parse(text)
    }
}

/// A named value's own error lists the names that there are.
macro_rules! from_name {
    ($($enum:ty = $expected:literal,)+) => {$(
        impl FromText for $enum {
            const EXPECTED: &str = $expected;

            fn read(text: &str) -> Option<Self> {
                text.to_lowercase().parse().ok()
            }

            fn from_text(text: &str) -> Result<Self, String> {
                Self::read(text.trim()).map_or_else(|| text.parse::<Self>().map_err(|why| why.to_string()), Ok)
            }
        }
    )+};
}

from_name! {
    Algorithm = "the name of an algorithm",
    Objective = "the name of an objective",
    Missing = "keep, hold or cancel",
    Unknown = "refuse or unplanned",
    Role = "the name of a role",
    Step = "the name of a step",
    EventKind = "a kind of event",
}

impl<'de, T: FromText> Deserialize<'de> for Written<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        written(deserializer).map(Self)
    }
}

struct TextVisitor<T>(PhantomData<T>);

impl<T: FromText> Visitor<'_> for TextVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(T::EXPECTED)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        T::from_text(text).map_err(E::custom)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<T, E> {
        match T::IS_SWITCH {
            true => self.visit_str(&value.to_string()),
            false => Err(E::invalid_type(de::Unexpected::Bool(value), &self)),
        }
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<T, E> {
        self.visit_str(&number.to_string())
    }
}
