//! Times on the plant's wall clock.

use anyhow::Result;
use jiff::tz::TimeZone;
use prost_types::Timestamp;

use crate::config::LocalTime;
use crate::model::Moment;

/// Shows and reads times in one zone.
#[derive(Clone)]
pub struct ZoneClock(TimeZone);

impl ZoneClock {
    pub fn new(zone: TimeZone) -> Self {
        Self(zone)
    }

    pub fn time_zone(&self) -> &TimeZone {
        &self.0
    }

    pub fn zone(&self) -> &str {
        self.0.iana_name().unwrap_or("local time")
    }

    /// The date and time, or nothing.
    pub fn full(&self, time: Option<Timestamp>) -> String {
        self.format("%Y-%m-%d %H:%M:%S", time)
    }

    /// The time of day, with the date only if it is not that of `beside`.
    pub fn short(&self, time: Option<Timestamp>, beside: Option<Timestamp>) -> String {
        let same_day = self.format("%F", time) == self.format("%F", beside);
        self.format(if same_day { "%H:%M:%S" } else { "%m-%d %H:%M:%S" }, time)
    }

    /// The moment that a flag's value names.
    pub fn read(&self, time: Option<LocalTime>) -> Result<Option<Timestamp>> {
        let moment = time.map(|time| time.in_zone(&self.0)).transpose()?;
        Ok(moment.map(Into::into))
    }

    fn format(&self, pattern: &str, time: Option<Timestamp>) -> String {
        let local = time.map(|time| self.0.to_datetime(Moment::from(time).to_timestamp()));
        local.map(|local| local.strftime(pattern).to_string()).unwrap_or_default()
    }
}
