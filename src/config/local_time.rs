//! A time as people write it, and what it means on a night when the clocks change.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use crate::model::{Moment, when_clock_reaches};

use super::written::FromText;

/// A date and time that may have come without a UTC offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LocalTime {
    Exact(Timestamp),
    WallClock(DateTime),
    /// A date alone, which stands for the start of that day.
    Day(Date),
}

/// Why a time is not one moment. The messages suit those who can write an offset.
#[derive(Debug, thiserror::Error)]
pub(crate) enum UnclearTime {
    #[error("{time} does not exist in {zone}, as the clocks skip it; give a time before or after the change")]
    Skipped { time: String, zone: String },
    #[error(
        "{time} comes twice in {zone}, as the clocks go back; add the UTC offset {} for the first, or {} for the second",
        offsets[0], offsets[1]
    )]
    Repeated { time: String, zone: String, moments: [Moment; 2], offsets: [String; 2] },
    #[error("{0} is too far from today; check its year")]
    OutOfRange(DateTime),
}

impl LocalTime {
    /// The moment meant. A midnight that the clocks skip is the start of its day.
    pub fn in_zone(self, zone: &TimeZone) -> Result<Moment, UnclearTime> {
        let time = match self {
            Self::Exact(timestamp) => return Ok(Moment::from_timestamp(timestamp)),
            Self::WallClock(time) => time,
            Self::Day(day) => day.into(),
        };
        let first = when_clock_reaches(time, zone).ok_or(UnclearTime::OutOfRange(time))?;
        let written = || time.strftime("%F %H:%M").to_string();
        let zone_name = || zone.iana_name().unwrap_or("the local time zone").to_owned();
        match zone.to_ambiguous_timestamp(time).offset() {
            AmbiguousOffset::Gap { .. } if time.time() != Time::midnight() => {
                Err(UnclearTime::Skipped { time: written(), zone: zone_name() })
            }
            AmbiguousOffset::Fold { before, after } if matches!(self, Self::WallClock(_)) => {
                let second = after.to_timestamp(time).map_err(|_| UnclearTime::OutOfRange(time))?;
                Err(UnclearTime::Repeated {
                    time: written(),
                    zone: zone_name(),
                    moments: [first, Moment::from_timestamp(second)],
                    offsets: [before, after].map(with_minutes),
                })
            }
            _ => Ok(first),
        }
    }
}

impl FromText for LocalTime {
    const EXPECTED: &str = "a date and time such as \"2027-01-04 14:00\" or \"2027-01-04T13:00:00Z\"";

    fn read(text: &str) -> Option<Self> {
        let day = || Date::read(text).map(Self::Day);
        // The wall-clock parser would drop a zone in brackets without a word.
        let wall_clock = || text.parse().ok().filter(|_| !text.contains('[')).map(Self::WallClock);
        text.parse().ok().map(Self::Exact).or_else(day).or_else(wall_clock)
    }
}

/// `+01:00`, where the offset by itself is written `+01`.
fn with_minutes(offset: Offset) -> String {
    let written = offset.to_string();
    if written.contains(':') { written } else { written + ":00" }
}
