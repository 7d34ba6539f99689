//! Downtime that people enter, as opposed to that in the plant's config.

use std::sync::Arc;

use crate::model::{Downtime, Moment, Station, StationId, StationKind, Violations, limits};

use crate::live::replanning::Staleness;
use crate::live::{Context, EventKind, Refusal, State, Subject};

/// So many scheduled stops are kept past their end, in case a clock that ran ahead is put right.
const PAST_STOPS_KEPT: usize = 50;

/// A stop of one station. The station and the start identify it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outage {
    /// What is down.
    pub station: StationId,
    /// When.
    pub downtime: Downtime,
    /// Why, for people.
    pub reason: String,
    /// Whether it comes from the plant's config, which no command changes.
    pub configured: bool,
    /// Whether it was entered ahead of its start, so that its times owe nothing to the clock.
    pub scheduled: bool,
}

impl Outage {
    /// A stop that is still in force then counts as far as this moment.
    pub fn ended_by(self, moment: Moment) -> Self {
        let end = Some(self.downtime.end.map_or(moment, |end| end.min(moment)));
        Self { downtime: Downtime { end, ..self.downtime }, ..self }
    }
}

impl State {
    /// The stops that have not ended by `now`, configured or entered, the earliest first.
    pub fn outages(&self, now: Moment) -> Vec<Outage> {
        let configured = self.configured.stations().flat_map(|(_, station)| {
            station.calendar.downtime.iter().map(|&downtime| Outage {
                station: station.id.clone(),
                downtime,
                reason: String::new(),
                configured: true,
                scheduled: true,
            })
        });
        let all = configured.chain(self.outages.iter().cloned());
        let mut outages: Vec<_> = all.filter(|outage| !outage.downtime.has_ended(now)).collect();
        outages.sort_by_key(|outage| outage.downtime.start);
        outages
    }

    /// The stops that people or machines have entered for a station, and that cover a moment.
    pub fn entered_stops(&self, station: &StationId, moment: Moment) -> impl Iterator<Item = &Outage> {
        self.outages.iter().filter(move |outage| outage.station == *station && outage.downtime.covers(moment))
    }

    /// The station with this id, with its entered downtime.
    pub fn station(&self, id: &StationId) -> Result<(StationKind, &Station), Refusal> {
        self.plant.station(id).ok_or_else(|| {
            let known: Vec<_> = self.plant.stations().map(|(_, station)| station.id.as_str()).collect();
            Refusal::UnknownStation { id: id.clone(), known: known.join(", ") }
        })
    }

    pub(in crate::live) fn take_down(
        &mut self,
        station: &StationId,
        start: Option<Moment>,
        end: Option<Moment>,
        reason: &str,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let stops = self.station(station)?.1.calendar.downtime.len();
        let is_meant = |outage: &&Outage| match start {
            Some(start) => outage.downtime.start == start,
            None => outage.downtime.covers(context.now) && end.is_none_or(|end| context.now < end),
        };
        let here = self.outages.iter().filter(|outage| outage.station == *station);
        let known = here.filter(is_meant).min_by_key(|outage| outage.downtime.start);
        let start = known.map(|known| known.downtime.start).or(start).unwrap_or(context.now);
        let downtime = Downtime { start, end };
        let mut found = self.plant.window_violations(start, end);
        found.check_length(
            "station.downtime",
            stops + usize::from(known.is_none()),
            limits::CALENDAR_ENTRIES,
        );
        found.merge(reason_violations(reason));
        found.into_result(())?;

        let reason = known.filter(|_| reason.is_empty()).map_or(reason, |known| &known.reason).to_owned();
        let scheduled = known.map_or(start > context.now, |known| known.scheduled);
        let outage = Outage { station: station.clone(), downtime, reason, configured: false, scheduled };
        if known.is_none() && self.is_spent(&outage, context.now) {
            // It changes no plan, but counts in the figures.
            self.pending.work.stops.push(outage);
            return Ok(());
        }
        if known == Some(&outage) {
            return Ok(());
        }
        let others = self.outages.iter().filter(|other| Some(*other) != known);
        self.set_outages(others.chain([&outage]).cloned().collect());
        self.announce(EventKind::StationDown, &outage, start, context);
        Ok(())
    }

    pub(in crate::live) fn bring_back(
        &mut self,
        station: &StationId,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        self.station(station)?;
        let now = context.now;
        let (current, mut kept): (Vec<_>, Vec<_>) = (self.outages.iter().cloned())
            .partition(|outage| outage.station == *station && outage.downtime.covers(now));
        if current.is_empty() {
            return Ok(());
        }
        for mut outage in current {
            (outage.downtime.end, outage.scheduled) = (Some(now), false);
            self.announce(EventKind::StationBack, &outage, now, context);
            // Work that paused for it still ends that much later.
            kept.extend((outage.downtime.start < now).then_some(outage));
        }
        self.set_outages(kept);
        Ok(())
    }

    pub(in crate::live) fn withdraw_downtime(
        &mut self,
        station: &StationId,
        start: Moment,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        self.station(station)?;
        let is_meant = |outage: &Outage| outage.station == *station && outage.downtime.start == start;
        let (withdrawn, kept): (Vec<_>, Vec<_>) = self.outages.iter().cloned().partition(is_meant);
        if let Some(outage) = withdrawn.first() {
            self.set_outages(kept);
            self.announce(EventKind::DowntimeWithdrawn, outage, start, context);
        } else if let Some(past) = context.archive.stops.iter().find(|it| is_meant(it))
            && !self.pending.work.withdrawn_stops.contains(past)
        {
            self.pending.work.withdrawn_stops.push(past.clone());
            self.announce(EventKind::DowntimeWithdrawn, past, start, context);
        }
        Ok(())
    }

    pub(in crate::live) fn forget_spent_outages(&mut self, now: Moment) {
        let mut spared = 0..PAST_STOPS_KEPT;
        let mut is_spared =
            |outage: &Outage| outage.scheduled && outage.downtime.has_ended(now) && spared.next().is_some();
        let newest_first = self.outages.iter().rev();
        let (kept, spent): (Vec<_>, Vec<_>) =
            newest_first.cloned().partition(|it| is_spared(it) || !self.is_spent(it, now));
        if !spent.is_empty() {
            self.set_outages(kept.into_iter().rev().collect());
            self.pending.work.stops.extend(spent.into_iter().map(|outage| outage.ended_by(now)));
        }
    }

    /// What has passed of such a stop still counts in the figures.
    pub(in crate::live) fn drop_outages_without_station(&mut self, now: Moment) {
        let has_station = |outage: &Outage| self.configured.station(&outage.station).is_some();
        let (kept, dropped): (Vec<_>, Vec<_>) = self.outages.iter().cloned().partition(has_station);
        self.set_outages(kept);
        let begun = dropped.into_iter().filter(|outage| outage.downtime.start < now);
        self.pending.work.stops.extend(begun.map(|outage| outage.ended_by(now)));
    }

    pub(in crate::live) fn set_outages(&mut self, outages: Vec<Outage>) {
        if *self.outages != *outages {
            self.outages = outages.into();
            self.pending.outages = Some(Arc::clone(&self.outages));
        }
        self.derive_plant();
    }

    /// Whether it is over, and no batch that may have paused for it is still on its station.
    fn is_spent(&self, outage: &Outage, now: Moment) -> bool {
        let Some((kind, _)) = self.plant.station(&outage.station) else { return true };
        outage.downtime.has_ended(now)
            && !self.batches.values().any(|record| {
                record.batch.route.station(kind) == &outage.station
                    && record.next_step(kind).is_some()
                    && (record.progress.facts())
                        .any(|(step, fact)| step.station() == kind && !outage.downtime.has_ended(fact.at))
            })
    }

    fn announce(&mut self, kind: EventKind, outage: &Outage, happened_at: Moment, context: &Context<'_>) {
        let Outage { station, downtime: Downtime { start, end }, reason, .. } = outage;
        let until = end.map_or("with no end".to_owned(), |end| format!("until {}", self.plant.local(end)));
        let colon = if reason.is_empty() { "" } else { ": " };
        let subject = Subject {
            station: Some(station.clone()),
            happened_at: Some(happened_at),
            detail: format!("from {} {until}{colon}{reason}", self.plant.local(*start)),
            ..Subject::default()
        };
        self.log(kind, subject, context);
        self.staleness = Staleness::All;
    }
}

/// A reason is free text, as long as a label at most.
pub(in crate::live) fn reason_violations(reason: &str) -> Violations {
    let mut found = Violations::default();
    if reason.len() > limits::LABEL_BYTES {
        found.add("reason", format!("has {} bytes; shorten it to {}", reason.len(), limits::LABEL_BYTES));
    }
    found
}
