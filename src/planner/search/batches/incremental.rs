//! Prices an edit without timing the whole sequence again, where no batch has to wait for a later one.
//!
//! Each position remembers the stations' state after it. Timing resumes just before the edit. Wherever that state
//! is the old one again, it skips to the next draft that has changed. It ends early if the edit has no hope left.

use std::ops::Range;

use crate::model::Moment;
use crate::planner::cost::{Charge, Peaks, Tally};
use crate::planner::{Draft, Frontier, Instance};

use super::{Pricing, Sequence, Tolerance};

#[derive(Clone, Debug)]
pub(super) struct Incremental {
    tally: Tally,
    /// Before the first draft, and then after each.
    timings: Vec<Timing>,
    /// The timings of the edit, of which as many are valid as there are `positions`.
    trial: Vec<Timing>,
    /// Where each belongs in the edited sequence.
    positions: Vec<usize>,
    priced: Tally,
}

/// What a draft costs, and where it leaves the plant.
#[derive(Clone, Debug)]
struct Timing {
    charge: Charge,
    peaks: Peaks,
    aging_start: Moment,
    frontier: Frontier,
}

impl Pricing for Incremental {
    const DECIDES_SHARING: bool = false;

    fn new(sequence: &Sequence) -> Self {
        let (instance, mut tally) = (sequence.instance, Tally::new(sequence.instance));
        let origin = Timing {
            charge: tally.charge,
            peaks: tally.peaks,
            aging_start: instance.start,
            frontier: instance.frontier.clone(),
        };
        let mut timings = vec![origin; sequence.len() + 1];
        for (position, draft) in sequence.drafts().enumerate() {
            if let Ok([previous, timing]) = timings.get_disjoint_mut([position, position + 1]) {
                timing.follow(previous, instance, draft);
                tally = Tally { charge: tally.charge + timing.charge, peaks: timing.peaks };
            }
        }
        Self { tally, timings, trial: Vec::new(), positions: Vec::new(), priced: tally }
    }

    #[inline]
    fn tally(&self) -> Tally {
        self.tally
    }

    #[inline]
    fn price(&mut self, sequence: &Sequence, tolerance: Option<&Tolerance>, work: &mut u64) -> Option<Tally> {
        if tolerance.is_some_and(|tolerance| self.looks_hopeless(sequence, tolerance)) {
            return None;
        }
        let Sequence { instance, store, ids, replaced, stretch, .. } = sequence;
        let Self { timings, trial, positions, tally, .. } = self;
        positions.clear();
        let length = ids.len() - replaced.len() + stretch.len();
        if trial.len() < length {
            trial.resize(length, timings[0].clone());
        }
        let (mut trial, mut previous) = (trial.iter_mut(), &timings[replaced.start]);
        let mut change = Charge::default();

        // While the lengths agree, the old timings stand wherever the draft and the state before it are the same.
        let is_aligned = stretch.len() == replaced.len();
        let mut has_rejoined = is_aligned;
        for (position, &id) in (replaced.start..).zip(stretch) {
            if has_rejoined && id == ids[position] {
                previous = &timings[position + 1];
                continue;
            }
            let timing = trial.next()?;
            timing.follow(previous, instance, &store[id]);
            positions.push(position);
            change += timing.charge;
            if is_aligned {
                change = change - timings[position + 1].charge;
                has_rejoined = timing.leaves_plant_as(&timings[position + 1]);
            }
            previous = timing;
        }
        if !is_aligned {
            change =
                timings[replaced.start + 1..=replaced.end].iter().fold(change, |sum, old| sum - old.charge);
        }

        let after = ids[replaced.end..].iter().zip(&timings[replaced.end + 1..]);
        let mut is_hopeless = false;
        for ((position, (&id, old)), timing) in (replaced.start + stretch.len()..).zip(after).zip(trial) {
            if has_rejoined || is_hopeless {
                break;
            }
            timing.follow(previous, instance, &store[id]);
            positions.push(position);
            change = change + timing.charge - old.charge;
            has_rejoined = timing.leaves_plant_as(old);
            is_hopeless = !has_rejoined
                && tolerance.is_some_and(|tolerance| {
                    tolerance.is_hopeless(
                        &change,
                        timing.frontier.lead_over(&old.frontier),
                        tally.charge.pressure,
                    )
                });
            previous = timing;
        }
        *work += positions.len() as u64;
        let peaks = if has_rejoined { tally.peaks } else { previous.peaks };
        self.priced = Tally { charge: tally.charge + change, peaks };
        (!is_hopeless).then_some(self.priced)
    }

    fn accept(&mut self, Sequence { replaced, stretch, .. }: &Sequence) {
        for _ in stretch.len()..replaced.len() {
            self.timings.remove(replaced.start + 1);
        }
        for _ in replaced.len()..stretch.len() {
            self.timings.insert(replaced.start + 1, self.timings[0].clone());
        }
        for (&position, timing) in self.positions.iter().zip(&mut self.trial) {
            std::mem::swap(&mut self.timings[position + 1], timing);
        }
        self.tally = self.priced;
    }

    #[inline]
    fn is_costly(&self, position: usize) -> bool {
        self.timings[position + 1].charge.penalty > 0
    }

    fn window(&self, sequence: &Sequence, position: usize) -> Range<Moment> {
        let frontier = &self.timings[position].frontier;
        sequence.instance.lines.iter().map(|line| frontier.free(line)).min().unwrap_or_default()
            ..self.timings[position + 1].aging_start
    }
}

impl Incremental {
    /// Judges an edit before it is timed, as if each position went into its oven when it does now.
    #[inline]
    fn looks_hopeless(&self, sequence: &Sequence, tolerance: &Tolerance) -> bool {
        let Sequence { instance, store, ids, replaced, stretch, .. } = sequence;
        if stretch.len() != replaced.len() {
            return false;
        }
        let (mut change, mut pressure) = (Charge::default(), 0);
        for (position, &id) in (replaced.start..).zip(stretch).filter(|&(position, &id)| id != ids[position])
        {
            let (draft, old) = (&store[id], &self.timings[position + 1]);
            let end = old.aging_start.max(draft.totals.release) + instance.aging_time(draft.totals.recipe);
            let charge = instance.charge(&draft.jobs, draft.totals.due, end);
            (change, pressure) = (change + charge - old.charge, pressure + charge.pressure);
        }
        tolerance.looks_hopeless(&change, pressure, self.tally.charge.pressure)
    }
}

impl Timing {
    /// Becomes the timing of a draft that is placed after `previous`.
    #[inline(always)]
    fn follow(&mut self, previous: &Self, instance: &Instance, draft: &Draft) {
        self.frontier.clone_from(&previous.frontier);
        self.peaks = previous.peaks;
        if let Some(slot) = previous.frontier.slot_for(instance, draft) {
            let expenses = self.frontier.claim(instance, draft, &slot);
            self.charge = instance.charge(&draft.jobs, draft.totals.due, slot.times.aging_end)
                + instance.charge_for(expenses)
                + instance.change_penalty.charge(&draft.jobs, slot.line);
            self.charge.faults += draft.broken_promises(&slot);
            self.peaks.raise(instance, draft.totals.due, slot.times.aging_end);
            self.aging_start = slot.times.aging_start;
        } else {
            self.frontier.pass_over(draft);
            self.charge = Charge { faults: draft.faults(), ..Charge::default() };
        }
    }

    #[inline(always)]
    fn leaves_plant_as(&self, other: &Self) -> bool {
        self.peaks == other.peaks && self.frontier == other.frontier
    }
}
