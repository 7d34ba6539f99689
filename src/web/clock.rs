//! Times on the plant's wall clock, whatever zone the browser is in.

use jiff::tz::TimeZone;

use crate::model::{Moment, Plant};

/// Shows times as seen from one moment.
pub struct PageClock {
    zone: TimeZone,
    pub now: Moment,
}

impl PageClock {
    pub fn new(plant: &Plant, now: Moment) -> Self {
        Self { zone: plant.time_zone.clone(), now }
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
