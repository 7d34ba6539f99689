//! A schedule as a plan, with names in place of indices.

use crate::model::{
    Batch, BatchId, IdMap, LoadId, Moment, Money, OrderId, Part, Plan, Span, TripId, Unplanned,
};
use crate::planner::{Draft, Instance, JobIndex, OrderIndex, Setting, Slot, StationIndex, Table, filled};

use super::Schedule;

impl Schedule {
    /// Numbers the batches, the trips and the loads from 1. The plan claims no bound.
    pub fn to_plan(&self, instance: &Instance) -> Plan {
        let mut left_out = self.left_out.clone();
        let mut is_listed = filled(false, &instance.orders);
        left_out.retain(|&job| !std::mem::replace(&mut is_listed[instance.jobs[job].order], true));
        let (weighted_tardiness, lateness) = self.lateness(instance);
        Plan {
            start: instance.start,
            batches: if instance.rules.is_press_shop() {
                self.batches_of_parts(instance)
            } else {
                self.whole_batches(instance)
            },
            unplanned: left_out.into_iter().map(|job| instance.unplanned(job)).collect(),
            makespan: self.makespan(instance),
            weighted_tardiness,
            cost: self.expenses + lateness,
            ..Plan::default()
        }
    }

    /// The placed orders' weighted tardiness, and what their lateness costs.
    pub fn lateness(&self, instance: &Instance) -> (Span, Money) {
        let mut tardiness = IdMap::<OrderIndex, Span>::default();
        let (mut weighted, mut cost) = (Span::ZERO, Money::ZERO);
        let mut add = |order: OrderIndex, end: Moment| {
            let order = &instance.orders[order];
            weighted += order.tardiness(end) * order.priority as usize;
            cost += instance.plant.costs.of_lateness(order.priority, order.tardiness(end));
        };
        for (draft, slot) in
            self.placed.iter().filter(|(draft, slot)| draft.totals.due < slot.times.aging_end)
        {
            for job in draft.jobs.iter().map(|&job| &instance.jobs[job]) {
                if job.is_cut {
                    let known = tardiness.entry(job.order).or_default();
                    *known = (slot.times.aging_end - instance.start).max(*known);
                } else {
                    add(job.order, slot.times.aging_end);
                }
            }
        }
        tardiness.into_iter().for_each(|(order, end)| add(order, instance.start + end));
        (weighted, cost)
    }

    fn whole_batches(&self, instance: &Instance) -> Vec<Batch> {
        // Orders lie in memory as they were given, and are far quicker to visit so than batch by batch.
        let mut ids: Table<JobIndex, _> =
            instance.orders.iter().map(|order| Some(order.id.clone())).collect();
        let batches = self.placed.iter().zip(1..).map(|((draft, slot), number)| {
            let mut orders = Vec::with_capacity(draft.jobs.len());
            orders.extend(draft.jobs.iter().filter_map(|&job| ids[job].take()));
            instance.batch_of(orders, BatchId(number), draft, slot)
        });
        batches.collect()
    }

    fn batches_of_parts(&self, instance: &Instance) -> Vec<Batch> {
        let trips = self.numbers(|slot| Some((slot.times.departure, slot.truck?)));
        let loads = self.numbers(|slot| Some((slot.times.aging_start, slot.oven?)));
        let mut settings: Table<StationIndex, _> =
            instance.stations.keys().map(|it| instance.frontier.setting(it)).collect();
        let batches = self.placed.iter().enumerate().map(|(position, (draft, slot))| Batch {
            parts: instance.parts_of(draft, slot, &mut settings[slot.line]),
            trip: trips[position].map(TripId),
            load: loads[position].map(LoadId),
            ..instance.batch(BatchId(position as u64 + 1), draft, slot)
        });
        batches.collect()
    }

    /// Numbers the different starts on stations in the order of time, and gives each draft that of its own.
    fn numbers(&self, start: impl Fn(&Slot) -> Option<(Moment, StationIndex)>) -> Vec<Option<u64>> {
        let mut starts: Vec<_> = self.placed.iter().filter_map(|(_, slot)| start(slot)).collect();
        starts.sort();
        starts.dedup();
        let number = |slot| Some(starts.binary_search(&start(slot)?).ok()? as u64 + 1);
        self.placed.iter().map(|(_, slot)| number(slot)).collect()
    }
}

impl Instance {
    /// A batch that names its orders, but no parts, trip or load.
    pub fn batch(&self, id: BatchId, draft: &Draft, slot: &Slot) -> Batch {
        let mut firsts: Vec<_> = draft.jobs.iter().map(|&job| self.jobs[job].order).zip(0_usize..).collect();
        if draft.totals.has_parts {
            firsts.sort_unstable();
            firsts.dedup_by_key(|&mut (order, _)| order);
            firsts.sort_unstable_by_key(|&(_, place)| place);
        }
        self.batch_of(
            firsts.into_iter().map(|(order, _)| self.orders[order].id.clone()).collect(),
            id,
            draft,
            slot,
        )
    }

    /// The parts of a batch on a line that is set for `setting`, which becomes what they leave it set for.
    pub fn parts_of(&self, draft: &Draft, slot: &Slot, setting: &mut Setting) -> Vec<Part> {
        let line = &self.stations[slot.line];
        let mut done = line.step_of_extrusion(slot.times.setup_start, line.time).end;
        let parts = draft.jobs.iter().zip(self.parts_on(slot.line, *setting, &draft.jobs));
        let parts = parts.map(|(&job, (change, time))| {
            let changeover = line.step_of_extrusion(done, change.time);
            let (job, extrusion) = (&self.jobs[job], line.step_of_extrusion(changeover.end, time));
            (done, *setting) = (extrusion.end, job.setting);
            let part =
                Part::new(self.orders[job.order].id.clone(), job.number, job.size.units() as u32, extrusion);
            Part { changeover_start: changeover.start, ..part }
        });
        parts.collect()
    }

    fn batch_of(&self, orders: Vec<OrderId>, id: BatchId, draft: &Draft, slot: &Slot) -> Batch {
        let recipe = self.plant.recipes[usize::from(draft.totals.recipe)].id.clone();
        Batch::new(id, orders, recipe, self.route_of(slot), slot.times)
    }

    pub fn unplanned(&self, job: JobIndex) -> Unplanned {
        Unplanned {
            order: self.order_of(job).id.clone(),
            reason: super::unplanned_reason::explain(self, job),
        }
    }
}
