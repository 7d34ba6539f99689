//! Overtime that people enter, as opposed to that in the plant's config.

use crate::live::replanning::Staleness;
use crate::live::{Context, EventKind, Refusal, State, Subject};
use crate::model::{Moment, Overtime, StationId, limits};

/// Extra hours of one station. The station and the start identify them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StationOvertime {
    pub station: StationId,
    pub hours: Overtime,
    /// Whether it comes from the plant's config, which no command changes.
    pub configured: bool,
}

impl State {
    /// The overtime that has not ended by `now`, configured or entered, the earliest first.
    pub fn overtime(&self, now: Moment) -> Vec<StationOvertime> {
        let configured = self.configured.stations().flat_map(|(_, station)| {
            station.calendar.overtime.iter().map(|&hours| StationOvertime {
                station: station.id.clone(),
                hours,
                configured: true,
            })
        });
        let entered = self.overtime.iter().cloned();
        let mut all: Vec<_> = configured.chain(entered).filter(|it| it.hours.end > now).collect();
        all.sort_by_key(|it| it.hours.start);
        all
    }

    pub(in crate::live) fn add_overtime(
        &mut self,
        station: &StationId,
        hours: Overtime,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let calendar = &self.station(station)?.1.calendar;
        let entry = StationOvertime { station: station.clone(), hours, configured: false };
        if self.overtime.contains(&entry) {
            return Ok(());
        }
        let mut found = self.plant.window_violations(hours.start, Some(hours.end));
        found.check_length("station.overtime", calendar.overtime.len() + 1, limits::CALENDAR_ENTRIES);
        if calendar.shifts.is_empty() && calendar.holidays.is_empty() {
            found.add(
                "station",
                format!("{station:?} works round the clock already; give it shifts in the config first"),
            );
        }
        found.into_result(())?;
        // Work that is still under way may have run in overtime that has ended, but no work lasts longer than this.
        let stays = |other: &&StationOvertime| {
            (&other.station, other.hours.start) != (station, hours.start)
                && other.hours.end > context.now - limits::DURATION
        };
        let all = self.overtime.iter().filter(stays).chain([&entry]).cloned().collect();
        self.set_overtime(all, EventKind::OvertimeAdded, &entry, context);
        Ok(())
    }

    pub(in crate::live) fn withdraw_overtime(
        &mut self,
        station: &StationId,
        start: Moment,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        self.station(station)?;
        let (withdrawn, kept): (Vec<_>, Vec<_>) =
            self.overtime.iter().cloned().partition(|it| (&it.station, it.hours.start) == (station, start));
        if let Some(entry) = withdrawn.first() {
            self.set_overtime(kept, EventKind::OvertimeWithdrawn, entry, context);
        }
        Ok(())
    }

    pub(in crate::live) fn drop_overtime_without_station(&mut self) {
        let has_station = |entry: &&StationOvertime| self.configured.station(&entry.station).is_some();
        let kept: Vec<_> = self.overtime.iter().filter(has_station).cloned().collect();
        if kept.len() < self.overtime.len() {
            self.overtime = kept.into();
            self.pending.overtime = Some(self.overtime.clone());
        }
    }

    fn set_overtime(
        &mut self,
        all: Vec<StationOvertime>,
        kind: EventKind,
        entry: &StationOvertime,
        context: &Context<'_>,
    ) {
        self.overtime = all.into();
        self.pending.overtime = Some(self.overtime.clone());
        self.derive_plant();
        let [from, until] = [entry.hours.start, entry.hours.end].map(|moment| self.plant.local(moment));
        let station = Some(entry.station.clone());
        let happened_at = Some(entry.hours.start);
        self.log(
            kind,
            Subject {
                station,
                happened_at,
                detail: format!("from {from} until {until}"),
                ..Subject::default()
            },
            context,
        );
        self.staleness = Staleness::All;
    }
}
