//! Rush orders: the one command that may break the firm window.

use std::sync::Arc;

use crate::live::replanning::News;
use crate::live::{
    BatchRecord, Context, EventKind, Forecast, OrderRecord, OrderState, PlanCause, Refusal, State, Subject,
};
use crate::model::{BatchId, LoadId, Moment, OrderId, Station, StationId, StationKind, Step};
use crate::planner::{Draft, Instance, StationIndex};

use super::edits::{Batches, Place, holds, is_in_row};

impl State {
    /// When an expedited order will be complete, and what it displaced.
    pub fn expedite_forecast(&self, id: &OrderId) -> Forecast {
        let first =
            self.displaced.get(id).map_or_else(|| self.forecast_since(self, []), |it| Forecast::clone(it));
        Forecast { promises: vec![self.promise(id)], pins_in_the_way: self.pins_ahead_of(id), ..first }
    }

    /// The pinned batches that an order's line is to start before it.
    fn pins_ahead_of(&self, id: &OrderId) -> Vec<BatchId> {
        let Some(own) = self.batches_of(id).find(|record| !record.has_started()) else { return Vec::new() };
        let list = self.dispatch(&own.batch.route.line).unwrap_or_default();
        let ahead = list.iter().take_while(|record| record.batch.id != own.batch.id);
        ahead.filter(|record| record.pinned && !record.has_started()).map(|record| record.batch.id).collect()
    }

    pub(in crate::live) fn expedite(&mut self, id: &OrderId, context: &Context<'_>) -> Result<(), Refusal> {
        let known = self.order_to_change(id, None, context)?;
        if known.expedited && known.state != OrderState::Cancelled {
            return Ok(());
        }
        known.check_not_ended()?;
        if known.unstarted() == 0 {
            return Err(known.refusal("all of it has started, so move its racks to an earlier load"));
        }
        let now = context.now;
        let before = self.up_to_date(now);
        if let Some(why) = before.why_not_first(&known, now) {
            return Err(Refusal::CannotExpedite { id: id.clone(), why });
        }

        let mut after = before.clone();
        let record = OrderRecord { expedited: true, ..OrderRecord::clone(&known) };
        after.put_order(record, EventKind::OrderExpedited, Subject::default(), context);
        after = after.rushed(&known, now).unwrap_or(after);
        after.replan_at_once(News::Disturbance, &before, now);
        let forecast = after.forecast_since(&before, []);
        after.displaced.retain(|id, _| before.orders.contains_key(id));
        after.displaced.insert(id.clone(), forecast.into());
        *self = after;
        Ok(())
    }

    fn why_not_first(&self, record: &OrderRecord, now: Moment) -> Option<String> {
        let id = &record.order.id;
        if record.state == OrderState::Held {
            return Some("it is held; release it first".to_owned());
        }
        if let Some(release) = record.order.release_time.filter(|&release| release > now) {
            return Some(format!(
                "it is not released until {}; update that time first",
                self.plant.local(release)
            ));
        }
        if let Some(blocked) = self.why_blocked(&record.order, now) {
            return Some(format!("it {blocked}; unblock that first"));
        }
        if let Some(reason) = self.unplanned_reason(id) {
            return Some(format!("it is not planned, since {reason}"));
        }
        let fixed = self.batches_of(id).find(|record| record.is_fixed() && !record.has_started())?;
        Some(format!("its batch {} is pinned; unpin it first", fixed.batch.id))
    }

    /// The plan with an order first on its own line or on the quickest other, if that helps it and costs no order its plan.
    fn rushed(&self, order: &OrderRecord, now: Moment) -> Option<Self> {
        let id = &order.order.id;
        let own: Vec<_> = self.batches_of(id).filter(|record| !record.has_started()).cloned().collect();
        let own_line = &own.first()?.batch.route.line;
        let other_line = self.quickest_line(order, &own, now).filter(|line| line != own_line);
        let completion = self.completion_of(id)?;
        // An order that is first already gains no time, but is made firm there.
        let is_first = self.first_passable(own_line, &own, now).is_none_or(|next| next.rank > own[0].rank);
        let plans = [own_line].into_iter().chain(&other_line).filter_map(|line| {
            let plan = self.with_first_on(line, &own, now).with_first_load(id, now);
            let sooner = plan.completion_of(id)?;
            let helps = sooner < completion || (sooner == completion && line == own_line && is_first);
            (helps && !plan.does_harm_to(self)).then_some((sooner, plan))
        });
        plans.min_by_key(|&(sooner, _)| sooner).map(|(_, plan)| plan)
    }

    /// The line that would have an order extruded soonest. One that has begun, or shares a batch with a cut order, must stay.
    fn quickest_line(&self, order: &OrderRecord, own: &Batches, now: Moment) -> Option<StationId> {
        let mut others =
            own.iter().flat_map(|record| &record.batch.orders).filter(|&id| *id != order.order.id);
        if order.has_begun() || others.any(|id| self.order(id).is_some_and(|it| it.is_made_in_parts())) {
            return None;
        }
        let plant = self.dies_at(now).plant_for([&*order.order].into_iter());
        let instance = Instance::new(&plant, now, vec![order.order.clone()]);
        let whole = Draft::new(&instance, instance.job_indices().collect());
        let able = instance.lines.iter().filter(|&line| {
            let station = &instance.stations[line];
            instance.jobs.iter().all(|job| job.lines.contains(station) && job.size <= station.capacity)
        });
        let end_on = |&line: &StationIndex| {
            let station = &instance.stations[line];
            let free = self
                .free_for_rush(&station.id, own, now)
                .max(self.die_hot_for_rush(&station.id, own, now))
                .max(now);
            let work = instance.work_on(line, instance.frontier.setting(line), &whole.jobs, &whole.totals);
            station.hours.after_working(free, work)
        };
        able.min_by_key(end_on).map(|line| instance.stations[line].id.clone())
    }

    /// The batches that a rush order may not pass on a line: those up to the last that is pinned or is itself rushed,
    /// or that starts before the order's die can be hot.
    fn ahead_of_rush(&self, line: &StationId, own: &Batches, now: Moment) -> Vec<&Arc<BatchRecord>> {
        let hot = self.die_hot_for_rush(line, own, now);
        let stays = |record: &BatchRecord| {
            record.pinned || self.is_rushed(record) || record.batch.times.setup_start < hot
        };
        let mut ahead: Vec<_> = self.waiting_on(line).take_while(|record| !holds(own, record)).collect();
        let last = ahead.iter().rfind(|record| stays(record));
        let end = last.and_then(|last| {
            ahead.iter().rposition(|it| it.batch.id == last.batch.id || is_in_row(it, last))
        });
        ahead.truncate(end.map_or(0, |end| end + 1));
        ahead
    }

    /// It is at any time if the order needs no die, or finds one on the line.
    fn die_hot_for_rush(&self, line: &StationId, own: &Batches, now: Moment) -> Moment {
        let Some(order) = own[0].batch.rack().and_then(|(rack, _)| self.order(&rack.order)) else {
            return Moment::EARLIEST;
        };
        let dies = self.dies_at(now);
        let mut copies = self.plant.dies_for(&order.order).filter_map(|die| self.dies.get(&die.id));
        let is_in_place = copies.any(|die| dies.standing(die).line.as_ref() == Some(line));
        dies.first_hot(&order.order, line).filter(|_| !is_in_place).map_or(Moment::EARLIEST, |(_, hot)| hot)
    }

    fn first_passable(&self, line: &StationId, own: &Batches, now: Moment) -> Option<&Arc<BatchRecord>> {
        self.waiting_on(line)
            .skip(self.ahead_of_rush(line, own, now).len())
            .find(|record| !holds(own, record))
    }

    fn free_for_rush(&self, line: &StationId, own: &Batches, now: Moment) -> Moment {
        let started = self
            .near_batches()
            .iter()
            .filter(|it| it.is_at(StationKind::Line) && it.batch.route.line == *line);
        let ahead = started.chain(self.ahead_of_rush(line, own, now));
        ahead.map(|record| self.frees_line_at(record)).max().unwrap_or_default()
    }

    fn is_rushed(&self, record: &BatchRecord) -> bool {
        record.batch.orders.iter().any(|id| self.order(id).is_some_and(|order| order.expedited))
    }

    /// The plan with these batches firm at the head of a line, and as early in the sequence as they may be.
    fn with_first_on(&self, line: &StationId, own: &Batches, now: Moment) -> Self {
        let is_earlier_rush = |record: &BatchRecord| self.is_rushed(record) && record.rank < own[0].rank;
        let elsewhere = self.batches().filter(|record| record.has_started() || is_earlier_rush(record));
        let last_ahead = elsewhere.chain(self.ahead_of_rush(line, own, now)).map(|record| record.rank).max();
        let passed = self.first_passable(line, own, now).map_or(u64::MAX, |record| record.rank);
        let place = Place { line, rank: passed.min(last_ahead.unwrap_or(0) + 1), start: now };
        let mut plan = self.clone();
        plan.put_on_line(own, &place, now, |record| record.firm = true);
        plan.retime_for(PlanCause::Expedite, now);
        plan
    }

    /// The plan with an order's racks in a load of their own as soon as the last is there, if that is sooner.
    fn with_first_load(self, id: &OrderId, now: Moment) -> Self {
        let is_free = |record: &&Arc<BatchRecord>| {
            record.batch.load.is_some() && !record.progress.has(Step::AgingStarted) && !record.is_fixed()
        };
        let racks: Vec<_> = self.batches_of(id).filter(is_free).map(|it| BatchRecord::clone(it)).collect();
        let Some(there) = racks.iter().map(|record| record.batch.times.arrival).max() else { return self };
        let Some(oven) = self.soonest_oven(&racks, there) else { return self };
        let mut plan = self.clone();
        let load = LoadId(plan.counters.next_run(StationKind::Oven));
        plan.put_in_load(racks, oven, load, there);
        plan.retime_for(PlanCause::Expedite, now);
        let is_sooner = plan.completion_of(id).is_some_and(|end| Some(end) < self.completion_of(id));
        if is_sooner && !plan.does_harm_to(&self) { plan } else { self }
    }

    /// The oven that could take these racks first, after the loads that start before they are there.
    fn soonest_oven(&self, racks: &[BatchRecord], there: Moment) -> Option<&StationId> {
        let orders = || racks.iter().flat_map(|record| &record.batch.orders).filter_map(|id| self.order(id));
        let able = self.plant.ovens.iter().map(|oven| &oven.station).filter(|oven| {
            self.plant.ovens.iter().any(|oven| oven.shared)
                && racks.iter().all(|record| oven.holds(self.size_of(record)))
                && orders().all(|record| record.order.allows_oven(&oven.id))
        });
        let free = |oven: &&Station| {
            let list = self.dispatch(&oven.id).unwrap_or_default().iter();
            let others = list.filter(|it| racks.iter().all(|rack| rack.batch.id != it.batch.id));
            let ahead =
                others.take_while(|it| it.is_at(StationKind::Oven) || it.batch.times.aging_start < there);
            let free = ahead.map(|record| record.batch.times.aging_end).fold(there, Moment::max);
            let stops = oven.calendar.downtime.iter().filter(|stop| stop.covers(free));
            stops.map(|stop| stop.end.unwrap_or(Moment::NEVER)).fold(free, Moment::max)
        };
        able.min_by_key(free).map(|oven| &oven.id)
    }

    /// Whether it has lost an order's plan or something that a planner had fixed, which no rush order may cause.
    fn does_harm_to(&self, before: &Self) -> bool {
        let fixed = |state: &Self| state.batches().filter(|record| record.is_fixed()).count();
        self.header.unplanned.len() > before.header.unplanned.len()
            || self.pending.faults.len() > before.pending.faults.len()
            || fixed(self) < fixed(before)
    }
}
