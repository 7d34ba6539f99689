//! A sequence of drafts with their times, and how one is built up.

mod booking;
mod cost;
mod fixed_starts;
mod just_in_time;
mod loading;
mod order_lines;
mod partial;
mod plan;
mod priority;
mod timed;
mod unplanned_reason;

use std::cmp::Reverse;
use std::collections::HashSet;

use crate::model::{IdHasher, Moment, Money, Span};

use super::{Draft, Frontier, Instance, JobIndex, Slot};

pub(crate) use loading::Loading;
pub(crate) use partial::PartialSchedule;

/// Drafts in the order in which they claim lines and trucks.
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    pub placed: Vec<(Draft, Slot)>,
    /// Started drafts that no station can take further.
    pub stalled: Vec<Draft>,
    /// Jobs for which no slot is left.
    pub left_out: Vec<JobIndex>,
    pub frontier: Frontier,
    /// What the changeovers and the loads cost.
    pub expenses: Money,
}

impl Schedule {
    pub fn empty(instance: &Instance) -> Self {
        let (placed, stalled, left_out) = Default::default();
        Self { placed, stalled, left_out, frontier: instance.frontier.clone(), expenses: Money::ZERO }
    }

    /// Runs each draft as early as those before it allow.
    pub fn of(instance: &Instance, drafts: impl IntoIterator<Item = Draft>) -> Self {
        PartialSchedule::of(instance, drafts).finish(Loading::InTime)
    }

    /// The same drafts as a running plant takes them: a truck takes racks as they come, and a fixed start comes at its time.
    pub fn in_order_of_time(instance: &Instance, mut drafts: Vec<Draft>) -> Self {
        if drafts.iter().any(|draft| draft.load.is_some()) {
            drafts = instance.merge_lines(drafts);
        }
        PartialSchedule::around_fixed_starts(instance, drafts).finish(Loading::InTime)
    }

    /// The drafts [in the order of time](Self::in_order_of_time), unless the order that they have keeps more promises, jobs or loads.
    pub fn of_running_plant(instance: &Instance, drafts: Vec<Draft>) -> Self {
        let may_change = |draft: &Draft| draft.load.is_some() || draft.locks.start_from.is_some();
        if !drafts.iter().any(may_change) {
            return Self::of(instance, drafts);
        }
        let loads = count_loads(&drafts);
        let harm = |schedule: &Self| {
            let split_loads =
                if instance.rules.max_wait.is_some() { count_loads(schedule.drafts()) } else { 0 };
            (
                schedule.cost(instance).broken_promises(),
                schedule.left_out.len(),
                split_loads.saturating_sub(loads),
            )
        };
        let sorted = Self::in_order_of_time(instance, drafts.clone());
        let harm_of_sorted = harm(&sorted);
        if harm_of_sorted == (0, 0, 0) {
            return sorted;
        }
        let unsorted = Self::of(instance, drafts);
        if harm(&unsorted) < harm_of_sorted { unsorted } else { sorted }
    }

    /// The placed drafts, and then those that are stalled.
    pub fn drafts(&self) -> impl Iterator<Item = &Draft> {
        self.placed.iter().map(|(draft, _)| draft).chain(&self.stalled)
    }

    /// The drafts in an order that can be timed again. One that is stalled has its turn on its line.
    pub fn sequence(&self) -> Vec<Draft> {
        self.with_stalled(self.placed.iter().map(|(draft, _)| draft.clone()).collect())
    }

    /// The same, with a draft for each job that is left out, at about its release.
    pub fn with_all_jobs(&self, instance: &Instance) -> Vec<Draft> {
        let mut left_out = self.left_out.clone();
        // The parts of an order stay in a row, and go last.
        let release = |job: JobIndex| {
            if instance.jobs[job].is_cut { Moment::NEVER } else { instance.jobs[job].release }
        };
        left_out.sort_by_key(|&job| Reverse((release(job), job)));
        let mut drafts = Vec::with_capacity(self.placed.len() + left_out.len());
        let last_promised = self.placed.iter().rposition(|(draft, _)| draft.commitment.is_some());
        for (position, (draft, slot)) in self.placed.iter().enumerate() {
            let is_released = |job: &mut JobIndex| release(*job) < slot.times.setup_start;
            while let Some(job) = left_out.pop_if(|job| Some(position) > last_promised && is_released(job)) {
                drafts.push(Draft::new(instance, vec![job]));
            }
            drafts.push(draft.clone());
        }
        let mut drafts = self.with_stalled(drafts);
        drafts.extend(left_out.into_iter().rev().map(|job| Draft::new(instance, vec![job])));
        drafts
    }

    fn with_stalled(&self, mut drafts: Vec<Draft>) -> Vec<Draft> {
        for stalled in &self.stalled {
            let follows_it = |other: &Draft| {
                let turns = stalled.turn().zip(other.turn());
                turns.is_some_and(|((line, turn), (other_line, other_turn))| {
                    line == other_line && other_turn < turn
                })
            };
            drafts.insert(drafts.iter().position(follows_it).unwrap_or(drafts.len()), stalled.clone());
        }
        drafts
    }

    /// The jobs of placed drafts that have not started.
    pub fn planned_jobs(&self) -> Vec<JobIndex> {
        let unstarted = self.placed.iter().filter(|(draft, _)| !draft.has_started());
        unstarted.flat_map(|(draft, _)| draft.jobs.iter().copied()).collect()
    }

    /// Whether any batch is booked for a load.
    pub fn has_loads(&self) -> bool {
        self.placed.iter().any(|(draft, _)| draft.load.is_some())
    }

    pub fn makespan(&self, instance: &Instance) -> Span {
        self.placed.iter().map(|(_, slot)| slot.times.aging_end - instance.start).max().unwrap_or_default()
    }

    /// The sum of the placed jobs' completion times.
    pub fn total_completion(&self, instance: &Instance) -> Span {
        let completions = self.placed.iter().map(|(draft, slot)| (slot.times.aging_end, draft.jobs.len()));
        completions.map(|(end, jobs): (Moment, usize)| (end - instance.start) * jobs).sum()
    }
}

fn count_loads<'d>(drafts: impl IntoIterator<Item = &'d Draft>) -> usize {
    let loads = drafts.into_iter().filter_map(|draft| draft.choice.oven.zip(draft.load));
    loads.collect::<HashSet<_, IdHasher>>().len()
}
