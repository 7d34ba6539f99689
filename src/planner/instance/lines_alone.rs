//! A simpler problem, in which each order is one batch and is complete once it is extruded.
//!
//! The search solves it many times as fast as the real one, so its result is a good start for that. The time that an
//! order needs after its line is taken off its due time.

use std::sync::Arc;

use crate::model::{Moment, Span, StationKind};
use crate::planner::{Frontier, Run};

use super::{
    Aging, ChangePenalty, Indices, Instance, Job, Pace, Rules, Size, Station, StationIndex, StationSet, Table,
};

impl Instance {
    /// The problem of putting these runs on the lines, from where `frontier` leaves those. It has a job for each run.
    ///
    /// The runs must be in the order of their orders, as [`Instance::runs_of`] gives them.
    pub fn lines_alone(&self, runs: &[Run], frontier: &Frontier) -> Self {
        let mut times = Vec::new();
        let jobs: Table<_, _> = runs.iter().map(|run| self.whole_run(run, &mut times)).collect();
        let mut jobs_of: Table<_, _> = vec![Indices::new(0, 0); self.orders.len()].into();
        for (place, job) in jobs.iter().enumerate() {
            jobs_of[job.order] = Indices::new(place, place + 1);
        }
        // The parts of a run may lie on both sides of a break.
        let has_parts = self.rules.parts.is_some();
        let station =
            |it: &Station| Station { time: Span::ZERO, pauses: it.pauses || has_parts, ..it.clone() };
        let unaged = |it: &Aging| Aging { time: Span::ZERO, min_wait: Span::ZERO, max_wait: None, ..*it };
        Self {
            plant: self.plant.clone(),
            rules: Rules {
                parts: None,
                shared_trips: None,
                shared_loads: None,
                max_wait: None,
                ..self.rules
            },
            prices: self.prices.clone(),
            change_penalty: ChangePenalty::default(),
            lock_count: 0,
            orders: self.orders.clone(),
            jobs,
            jobs_of,
            times,
            die_shop: Arc::clone(&self.die_shop),
            recipes: self.recipes.iter().map(unaged).collect(),
            stations: self.stations.iter().map(station).collect(),
            frontier: frontier.clone(),
            // No batch has room for a second job.
            lines_by_capacity: vec![(StationSet::ALL, Size::from(1))],
            ovens_by_capacity: Vec::new(),
            ..*self
        }
    }

    /// The least time from the end of a job's extrusion to its completion.
    pub fn time_after_extrusion(&self, job: &Job) -> Span {
        let aging = &self.recipes[job.recipe];
        if !aging.is_aged() {
            return Span::ZERO;
        }
        let ways = self.stations_of(StationKind::Truck).iter().map(|truck| truck.one_way);
        let way = ways.min().unwrap_or(self.plant.transfer_time);
        way.max(aging.min_wait) + aging.time
    }

    fn whole_run(&self, run: &Run, times: &mut Vec<Span>) -> Job {
        let first = &self.jobs[run[0]];
        let parts = || run.iter().map(|&job| &self.jobs[job]);
        let size: Size = parts().map(|job| job.size).sum();
        let capacity = |line: StationIndex| {
            self.capacity(first.recipe, first.lines & self.stations[line].bit, first.ovens)
        };
        let able = || self.lines.iter().filter(|&line| first.size <= capacity(line));
        let setups = |line: StationIndex| match first.needs_die() {
            true => self.stations[line].time * run.len(),
            false => {
                let batches = size.share_of(capacity(line).max(first.size));
                Span::from_millis((self.stations[line].time.as_f64() * batches) as i64)
            }
        };

        let first_time = times.len();
        let pace = match self.die_shop.need_of(first.order) {
            Some(need) => {
                let setups = able().map(setups).min().unwrap_or_default();
                times.extend(need.options.iter().map(|option| option.time + setups));
                Pace::ByDie(first_time as u32)
            }
            None => {
                let extrusion = |line| parts().map(|job| self.extrusion_on(job, line)).sum::<Span>();
                times.extend(self.lines.iter().map(|line| extrusion(line) + setups(line)));
                Pace::ByLine(first_time as u32)
            }
        };
        Job {
            extrusion: times[first_time..].iter().copied().min().unwrap_or_default(),
            pace,
            size: Size::from(1),
            lines: able().fold(StationSet::NONE, |lines, line| lines | self.stations[line].bit),
            due: match first.due {
                Moment::NEVER => Moment::NEVER,
                due => due - self.time_after_extrusion(first),
            },
            is_cut: false,
            ..*first
        }
    }
}
