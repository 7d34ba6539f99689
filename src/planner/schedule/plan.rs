//! A schedule as a plan, with names in place of indices.

use crate::model::{Batch, BatchId, LoadId, Moment, OrderId, Part, Plan, Span, TripId, Unplanned};
use crate::planner::{Draft, Instance, JobIndex, Setting, Slot, StationIndex, Table, filled};

use super::Schedule;

impl Schedule {
    /// Numbers the batches, the trips and the loads from 1. The plan claims no bound.
    pub fn to_plan(&self, instance: &Instance) -> Plan {
        let mut left_out = self.left_out.clone();
        let mut is_listed = filled(false, &instance.orders);
        left_out.retain(|&job| !std::mem::replace(&mut is_listed[instance.jobs[job].order], true));
        let (weighted_tardiness, cost) = self.tardiness_and_cost(instance);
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
            cost,
            ..Plan::default()
        }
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
        let mut part_of = |job: JobIndex, changeover: Span, time: Span| {
            let job = &self.jobs[job];
            let changeover = line.step_of_extrusion(done, changeover);
            let extrusion = line.step_of_extrusion(changeover.end, time);
            done = extrusion.end;
            let order = &self.orders[job.order];
            Part {
                changeover_start: changeover.start,
                die: slot.die.map(|die| self.die_shop.dies[die].id.clone()),
                pieces: job.pieces,
                ..Part::new(order.id.clone(), job.number, job.size.units() as u32, extrusion)
            }
        };
        let parts = match self.rack_time(draft, slot) {
            Some(time) => vec![part_of(draft.jobs[0], slot.changeovers.time, time)],
            None => {
                let timed = draft.jobs.iter().zip(self.parts_on(slot.line, *setting, &draft.jobs));
                timed.map(|(&job, (change, time))| part_of(job, change.time, time)).collect()
            }
        };
        *setting = self.setting_after(draft, slot).unwrap_or(*setting);
        parts
    }

    /// The extrusion time of a rack of an order in pieces, on the die of its slot.
    fn rack_time(&self, draft: &Draft, slot: &Slot) -> Option<Span> {
        let job = &self.jobs[*draft.jobs.first()?];
        Some(self.extrusion_with(job, self.die_shop.need_of(job.order)?.place_of(slot.die?)))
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
