//! What it costs to change the batches that a running plant has been told of.

use crate::model::Span;

use crate::planner::cost::{Charge, millis};
use crate::planner::{Draft, Instance, JobIndex, StationIndex, Table, filled};

/// People may already be fetching the dies and billets for a line's next batch.
const NEXT_BATCH_SURCHARGE: u32 = 3;

/// The first batches of the published plan, one bit each. Later ones change for free.
type BatchSet = u64;

/// Charges for each piece of a published batch that leaves the batch's first job, or its line.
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
}

impl ChangePenalty {
    /// A change to one of these drafts adds `penalty` to the objective, and `flow` to the tie-break.
    pub fn new(instance: &Instance, published: &[Draft], penalty: Span, flow: Span) -> Self {
        let price = Charge { penalty: millis(penalty), flow: millis(flow), ..Charge::default() };
        let mut change_penalty = Self { homes: filled(Home::default(), &instance.jobs), next: 0, price };
        let mut has_next = filled(false, &instance.stations);
        for (draft, bit) in published.iter().filter(|draft| !draft.has_started()).zip(0..BatchSet::BITS) {
            let Some(line) = draft.choice.line else { continue };
            change_penalty.next |= BatchSet::from(!std::mem::replace(&mut has_next[line], true)) << bit;
            for (place, &job) in draft.jobs.iter().enumerate() {
                change_penalty.homes[job] = Home { batch: 1 << bit, leads_on: (place == 0).then_some(line) };
            }
        }
        change_penalty
    }

    /// What it costs to run these jobs together on this line.
    #[inline]
    pub(crate) fn charge(&self, jobs: &[JobIndex], line: StationIndex) -> Charge {
        if self.homes.is_empty() {
            return Charge::default();
        }
        let (mut present, mut kept) = (0, 0);
        for home in jobs.iter().map(|&job| &self.homes[job]) {
            present |= home.batch;
            kept |= if home.leads_on == Some(line) { home.batch } else { 0 };
        }
        let changed = present & !kept;
        let count =
            i128::from(changed.count_ones() + NEXT_BATCH_SURCHARGE * (changed & self.next).count_ones());
        Charge { penalty: self.price.penalty * count, flow: self.price.flow * count, ..Charge::default() }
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
    let change_penalty = ChangePenalty::new(&instance, &published, Span::from_millis(1), Span::ZERO);

    let changes = |jobs: &[usize], line: usize| {
        let jobs: Vec<_> = jobs.iter().map(|&job| job.into()).collect();
        change_penalty.charge(&jobs, line.into()).penalty
    };
    assert_eq!(changes(&[1, 0, 4], 0), 0);
    assert_eq!(changes(&[3, 4], 0), 1);
    assert_eq!(changes(&[2, 3], 1), 1);
    assert_eq!(changes(&[1, 2, 3], 0), i128::from(1 + NEXT_BATCH_SURCHARGE));
}
