//! Times on the plant's wall clock, whatever zone the browser is in.

use jiff::civil::Date;
use jiff::tz::{AmbiguousOffset, TimeZone};

use crate::model::{Moment, Plant, named_enum};

/// Shows times as seen from one moment.
pub struct PageClock {
    zone: TimeZone,
    pub now: Moment,
}

impl PageClock {
    pub fn new(plant: &Plant, now: Moment) -> Self {
        Self { zone: plant.time_zone.clone(), now }
    }

    pub fn zone_name(&self) -> &str {
        self.zone.iana_name().unwrap_or("the plant's zone")
    }

    /// With its whole date, for paper that outlasts today.
    pub fn dated(&self, moment: Moment) -> String {
        self.written(moment, "%a %-d %b %Y %H:%M")
    }

    /// `Fri 5 Feb`, with the year if that is not this one.
    pub fn day(&self, day: Date) -> String {
        let this_year = self.zone.to_datetime(self.now.to_timestamp()).year();
        day.strftime(if day.year() == this_year { "%a %-d %b" } else { "%a %-d %b %Y" }).to_string()
    }

    /// As the value of a `datetime-local` input.
    pub fn typed(&self, moment: Moment) -> String {
        self.written(moment, "%FT%H:%M")
    }

    /// Nothing, unless the clocks show this moment's time twice.
    pub fn occurrence(&self, moment: Moment) -> Option<Occurrence> {
        let timestamp = moment.to_timestamp();
        match self.zone.to_ambiguous_timestamp(self.zone.to_datetime(timestamp)).offset() {
            AmbiguousOffset::Fold { before, .. } if before == self.zone.to_offset(timestamp) => {
                Some(Occurrence::First)
            }
            AmbiguousOffset::Fold { .. } => Some(Occurrence::Second),
            _ => None,
        }
    }

    fn written(&self, moment: Moment, pattern: &str) -> String {
        self.zone.to_datetime(moment.to_timestamp()).strftime(pattern).to_string()
    }

    /// `14:05`, with as much of the date as differs from today's.
    pub fn time(&self, moment: Moment) -> String {
        let [local, now] = [moment, self.now].map(|moment| self.zone.to_datetime(moment.to_timestamp()));
        let pattern = if local.date() == now.date() {
            "%H:%M"
        } else if local.year() == now.year() {
            "%-d %b %H:%M"
        } else {
            "%-d %b %Y %H:%M"
        };
        local.strftime(pattern).to_string()
    }
}

named_enum! {
    /// Which is meant of the two moments at which the clocks show one time.
    pub enum Occurrence {
        First = "first",
        Second = "second",
    }
}
