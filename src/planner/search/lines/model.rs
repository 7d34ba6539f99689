//! The lines by themselves. All that follows extrusion is a time that each order is expected to need for it.

use std::ops::Add;

use crate::model::{Moment, Span, StationKind};
use crate::planner::search::prices::{Lateness, Prices};
use crate::planner::{Frontier, Instance, Run, Setting, Size, StationIndex, Table};

use super::clock::WorkingClock;

/// A run's place in [`Model::runs`].
pub(super) type RunId = usize;

/// What does not change as the lines' sequences do. Times are readings of a line's [`WorkingClock`].
pub(super) struct Model<'a> {
    pub instance: &'a Instance,
    pub runs: Vec<Run>,
    pub prices: &'a Prices,
    /// For each line, each run's terms there, unless it may not use that line.
    pub terms: Table<StationIndex, Vec<Option<Terms>>>,
    pub clocks: Table<StationIndex, WorkingClock>,
    /// For each run: its lateness, by the end of its extrusion.
    pub lateness: Vec<Lateness>,
    /// The runs by setting and due time, and each run's place among them.
    pub by_setting: Vec<RunId>,
    pub setting_rank: Vec<usize>,
}

/// A run on one line.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Terms {
    pub run: u32,
    pub setting: Setting,
    /// With its setups, but without the changeover before it.
    pub work: f64,
    pub release: f64,
    /// From here on it has less time to wait for a load than it should.
    pub tight: f64,
    /// From here on it is late.
    pub due: f64,
    /// Up to here no break has added to its lateness.
    pub unbroken: f64,
    /// What each millisecond past `tight` costs, up to `due`.
    pub tight_rate: f64,
    /// What each millisecond costs in any case.
    pub flow_rate: f64,
}

/// The time that a run should have in hand to wait for a load, and what it is worth to have all of it.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::planner::search) struct Margin {
    pub time: Span,
    pub price: f64,
}

/// For each millisecond, about the most that a cost falls if runs are sooner, and the least that it rises if they are later.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slopes {
    pub sooner: f64,
    pub later: f64,
}

impl Slopes {
    pub fn even(slope: f64) -> Self {
        Self { sooner: slope, later: slope }
    }
}

impl Add for Slopes {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { sooner: self.sooner + other.sooner, later: self.later + other.later }
    }
}

impl<'a> Model<'a> {
    /// The lines are taken up from where `frontier` leaves them.
    pub fn new(
        instance: &'a Instance,
        frontier: &Frontier,
        runs: Vec<Run>,
        prices: &'a Prices,
        horizon: Moment,
        margin: impl Fn(&Run) -> Margin,
    ) -> Self {
        let first_job = |run: &Run| &instance.jobs[run[0]];
        let clock = |line: StationIndex| {
            WorkingClock::new(&instance.stations[line].hours, frontier.free(line).min(horizon), horizon)
        };
        let clocks: Table<StationIndex, _> = instance.lines.iter().map(clock).collect();
        let lateness = runs.iter().map(|run| {
            let lateness = prices.orders[first_job(run).order];
            Lateness { due: lateness.due - after_extrusion(instance, run), ..lateness }
        });
        let lateness: Vec<_> = lateness.collect();
        let margins: Vec<_> = runs.iter().map(margin).collect();

        let terms_on = |line: StationIndex, id: RunId| {
            let (run, station, clock) = (&runs[id], &instance.stations[line], &clocks[line]);
            let (job, due) = (first_job(run), lateness[id].due);
            let capacity = instance.capacity(job.recipe, job.lines & station.bit, job.ovens);
            (job.size <= capacity && frontier.free(line) <= Moment::LATEST).then(|| {
                let size: Size = run.iter().map(|&job| instance.jobs[job].size).sum();
                let parts =
                    instance.parts_on(line, Setting::READY, run).map(|(change, time)| change.time + time);
                let (tight, due) = (clock.reading_at(due - margins[id].time), clock.reading_at(due));
                Terms {
                    run: id as u32,
                    setting: job.setting,
                    work: parts.sum::<Span>().as_f64() + station.time.as_f64() * size.share_of(capacity),
                    release: clock.reading_at(job.release).max(0.0),
                    tight: tight.min(clock.last),
                    due: due.min(clock.last),
                    unbroken: if clock.moment_at(due) == lateness[id].due {
                        clock.next_break(due)
                    } else {
                        due
                    },
                    tight_rate: if due > tight { margins[id].price / (due - tight) } else { 0.0 },
                    flow_rate: prices.flow * job.weight as f64,
                }
            })
        };
        let terms = instance
            .lines
            .iter()
            .map(|line| (0..runs.len()).map(|id| terms_on(line, id)).collect())
            .collect();

        let mut by_setting: Vec<_> = (0..runs.len()).collect();
        by_setting.sort_by_key(|&id| (first_job(&runs[id]).setting, lateness[id].due));
        let mut setting_rank = vec![0; runs.len()];
        by_setting.iter().enumerate().for_each(|(rank, &id)| setting_rank[id] = rank);
        Self { instance, runs, prices, terms, clocks, lateness, by_setting, setting_rank }
    }

    /// What it costs, beyond its flow, that a run ends after it has become tight, and how fast that grows.
    #[inline(always)]
    pub fn delay(&self, line: StationIndex, terms: &Terms, end: f64, fault: f64) -> (f64, Slopes) {
        if end <= terms.due {
            return (terms.tight_rate * (end - terms.tight), Slopes { sooner: terms.tight_rate, later: 0.0 });
        }
        let (clock, lateness) = (&self.clocks[line], &self.lateness[terms.run as usize]);
        if end > clock.last {
            return (fault, Slopes { sooner: fault, later: 0.0 });
        }
        let late = match end <= terms.unbroken {
            true => lateness.fixed + lateness.rate * (end - terms.due),
            false => lateness.at(clock.moment_at(end)),
        };
        (
            terms.tight_rate * (terms.due - terms.tight) + late,
            Slopes { sooner: terms.tight_rate.max(late / (end - terms.due)), later: lateness.rate },
        )
    }
}

/// The least time from a run's extrusion to its completion.
pub(super) fn after_extrusion(instance: &Instance, run: &Run) -> Span {
    let aging = &instance.recipes[instance.jobs[run[0]].recipe];
    let ways = instance.stations_of(StationKind::Truck).iter().map(|truck| truck.one_way);
    let way = ways.min().unwrap_or(instance.plant.transfer_time);
    if aging.is_aged() { way.max(aging.min_wait) + aging.time } else { Span::ZERO }
}
