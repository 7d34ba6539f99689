//! Annealing over the ovens' loads: which batches share one, in which oven, and in what order.
//!
//! The lines and the trucks stay as they are, so a move needs to time only a few loads.

mod loads;
mod model;
mod moves;
mod queues;

use crate::model::Span;
use crate::planner::limit::Budget;
use crate::planner::{Draft, Instance, PartialSchedule, Schedule, Slot};

use super::Search;
use super::annealing::Cooling;
use super::prices::{Prices, typical_expense};
use loads::Loads;
use model::Model;
use queues::Queues;

/// A batch with no time in its oven costs as much as so many typical delays.
const FAULT: f64 = 30.0;

/// To tear apart a load that is being gathered costs this share of a load, or of a delay if that is less.
const TEAR: f64 = 0.1;

/// Temperatures, in the price of delaying an order by one load, or of running one.
const HOT: f64 = 0.4;
const COLD: f64 = 0.03;

impl Search<'_> {
    /// The same schedule with its loads formed anew.
    pub(super) fn form_loads(&mut self, schedule: Schedule, prices: &Prices, budget: Budget) -> Schedule {
        let instance = self.instance;
        let (mut arrivals, others) = arrivals(instance, &schedule);
        let model = Model::new(instance, prices, &arrivals);
        if model.racks.is_empty() {
            return schedule;
        }
        let load_of = |rack: usize| {
            let (draft, slot) = &arrivals[model.racks[rack].position];
            (
                slot.oven.unwrap_or_default(),
                draft.load.unwrap_or(slot.times.aging_start),
                draft.load.is_none().then_some(rack),
            )
        };
        let mut racks: Vec<_> = (0..model.racks.len()).collect();
        racks.sort_by_key(|&rack| load_of(rack));
        let loads = racks.chunk_by(|&one, &other| load_of(one) == load_of(other));
        let queues = Queues::new(&model, loads.map(|racks| (load_of(racks[0]).0, racks.to_vec())));

        let length = model.racks.iter().map(|rack| rack.load.length).sum::<Span>() / model.racks.len();
        let (delay, load) = (prices.of_delay(length), prices.money * typical_expense(instance).as_f64());
        let (most, least) =
            (delay.max(load), if delay > 0.0 && load > 0.0 { delay.min(load) } else { delay.max(load) });
        let cooling = Cooling::of_stage((HOT * delay).max(HOT * load / 2.0), COLD * least, model.racks.len());
        let fault = FAULT * most.max(1.0) + prices.of_delay(schedule.makespan(instance));
        let solution = self.anneal(Loads::new(queues, fault, TEAR * least), cooling, Some(0.0), budget);
        let positions: Vec<_> = model.racks.iter().map(|rack| rack.position).collect();
        for (rack, oven, key) in solution {
            let draft = &mut arrivals[positions[rack]].0;
            (draft.choice.oven, draft.load) = (Some(oven), Some(key));
        }
        Schedule::of(instance, arrivals.into_iter().map(|(draft, _)| draft).chain(others))
    }
}

/// The drafts that get as far as an oven, with their slots, and the others.
///
/// A batch that was left out for want of an oven is among the first, with the slot that it would have alone.
fn arrivals(instance: &Instance, schedule: &Schedule) -> (Vec<(Draft, Slot)>, Vec<Draft>) {
    let schedule = match schedule.left_out.is_empty() {
        true => schedule.clone(),
        false => PartialSchedule::of(instance, schedule.with_all_jobs(instance)).into_arrivals(),
    };
    let left_out = schedule.left_out.into_iter().map(|job| Draft::new(instance, vec![job]));
    (schedule.placed, schedule.stalled.into_iter().chain(left_out).collect())
}
