//! What it costs to change the batches that a running plant has been told of.

use std::ops::BitOr;

use crate::model::Span;
use crate::planner::objective::{Charge, millis};
use crate::planner::{Draft, Instance, JobIndex, Schedule, StationIndex, Table, filled};

/// People may already be fetching the dies and billets for a line's next batch.
const NEXT_BATCH_SURCHARGE: u32 = 3;

/// The first batches of the published plan, one bit each. Later ones change for free.
type BatchSet = u64;

/// Some of the loads for which batches are already being gathered: a bit for each oven's next load.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Gathered(u64);

/// The distance from the published plan.
///
/// It charges for each piece of a published batch that leaves the batch's first job, or its line, and for each load
/// over which the batches of a gathered load are spread.
#[derive(Debug, Default)]
pub(crate) struct ChangePenalty {
    /// For each job, the batch that it was published in.
    homes: Table<JobIndex, Home>,
    /// The batches that their lines are to start next.
    next: BatchSet,
    price: Charge,
}

#[derive(Clone, Copy, Debug, Default)]
struct Home {
    batch: BatchSet,
    /// The batch's line, if this is its first job.
    leads_on: Option<StationIndex>,
    gathered: Gathered,
}

impl ChangePenalty {
    /// A change to one of these drafts adds `objective` to the objective, and `flow` to the tie-break.
    pub fn new(instance: &Instance, published: &[Draft], objective: i128, flow: Span) -> Self {
        let price = Charge { objective, flow: millis(flow), ..Charge::default() };
        let mut change_penalty = Self { homes: filled(Home::default(), &instance.jobs), next: 0, price };
        let mut has_next = filled(false, &instance.stations);
        for (draft, bit) in published.iter().filter(|draft| !draft.has_started()).zip(0..BatchSet::BITS) {
            let Some(line) = draft.choice.line else { continue };
            change_penalty.next |= BatchSet::from(!std::mem::replace(&mut has_next[line], true)) << bit;
            for (place, &job) in draft.jobs.iter().enumerate() {
                change_penalty.homes[job] = Home {
                    batch: 1 << bit,
                    leads_on: (place == 0).then_some(line),
                    gathered: Gathered::NONE,
                };
            }
        }
        change_penalty
    }

    /// Notes each oven's next load among these published drafts, if some of its batches have started.
    pub fn keep_gathered_loads(&mut self, instance: &Instance, published: &Schedule) {
        for (oven, bit) in instance.ovens.iter().zip(0..u64::BITS) {
            let in_oven = || published.drafts().filter(|draft| draft.choice.oven == Some(oven));
            let started = in_oven().filter(|draft| draft.has_started());
            let Some(next) = started.filter_map(|draft| draft.load).min() else { continue };
            for &job in in_oven().filter(|draft| draft.load == Some(next)).flat_map(|draft| &draft.jobs) {
                self.homes[job].gathered = Gathered(1 << bit);
            }
        }
    }

    #[inline]
    pub fn gathered(&self, jobs: &[JobIndex]) -> Gathered {
        let home = jobs.first().and_then(|&job| self.homes.get(job));
        home.map_or(Gathered::NONE, |home| home.gathered)
    }

    /// What a load costs that has batches of these gathered ones.
    #[inline]
    pub fn of_load(&self, gathered: Gathered) -> Charge {
        self.times(gathered.0.count_ones())
    }

    /// What it costs to run these jobs together on this line.
    #[inline]
    pub fn of_batch(&self, jobs: &[JobIndex], line: StationIndex) -> Charge {
        if self.homes.is_empty() {
            return Charge::default();
        }
        let mut present = 0;
        let mut kept = 0;
        for home in jobs.iter().map(|&job| &self.homes[job]) {
            present |= home.batch;
            kept |= if home.leads_on == Some(line) { home.batch } else { 0 };
        }
        let changed = present & !kept;
        self.times(changed.count_ones() + NEXT_BATCH_SURCHARGE * (changed & self.next).count_ones())
    }

    #[inline]
    fn times(&self, changes: u32) -> Charge {
        if changes == 0 {
            return Charge::default();
        }
        let changes = i128::from(changes);
        Charge {
            objective: self.price.objective * changes,
            flow: self.price.flow * changes,
            ..Charge::default()
        }
    }
}

impl Gathered {
    pub const NONE: Self = Self(0);
}

impl BitOr for Gathered {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[test]
fn a_batch_may_gain_jobs_for_free_but_not_lose_them_or_change_line() {
    use crate::model::{Line, Moment, OrderSpec, Plant, PlantSpec, Problem};

    let second = Span::from_secs(1);
    let mut plant = PlantSpec::paper(9, second, second, second);
    plant.lines.push(Line::new("other", second));
    let orders = (0..5).map(|number| OrderSpec::new(number.to_string(), second)).collect();
    let instance = Instance::of(&Problem::new(Moment::EARLIEST, Plant::new(plant).unwrap(), orders).unwrap());
    let choice = crate::planner::RouteChoice { line: Some(0.into()), ..Default::default() };
    let published = [[0, 1], [2, 3]]
        .map(|jobs| Draft { choice, ..Draft::new(&instance, jobs.map(JobIndex::from).into()) });
    let change_penalty = ChangePenalty::new(&instance, &published, 1, Span::ZERO);

    let changes = |jobs: &[usize], line: usize| {
        let jobs: Vec<_> = jobs.iter().map(|&job| job.into()).collect();
        change_penalty.of_batch(&jobs, line.into()).objective
    };
    assert_eq!(changes(&[1, 0, 4], 0), 0);
    assert_eq!(changes(&[3, 4], 0), 1);
    assert_eq!(changes(&[2, 3], 1), 1);
    assert_eq!(changes(&[1, 2, 3], 0), i128::from(1 + NEXT_BATCH_SURCHARGE));
}
