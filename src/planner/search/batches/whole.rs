//! Prices an edit by timing the whole sequence again, as it takes where a batch may wait for a later one.

use std::ops::Range;

use crate::model::Moment;
use crate::planner::cost::Tally;
use crate::planner::{Draft, Instance, OrderIndex, Slot, Table, Timetable};

use super::{Pricing, Sequence, Tolerance};

#[derive(Clone, Debug)]
pub(in crate::planner::search) struct Whole {
    tally: Tally,
    priced: Tally,
    timetable: Timetable,
    ends: Table<OrderIndex, Option<Moment>>,
}

impl Whole {
    /// Those of the drafts that were last priced which have a slot.
    pub fn placed<'a>(
        &'a self,
        drafts: impl Iterator<Item = &'a Draft>,
    ) -> impl Iterator<Item = (&'a Draft, &'a Slot)> {
        drafts.zip(&self.timetable.slots).filter_map(|(draft, slot)| Some((draft, slot.as_ref()?)))
    }

    fn time(&mut self, instance: &Instance, drafts: &[&Draft]) -> Tally {
        self.timetable.time(instance, drafts);
        let timed = || drafts.iter().copied().zip(&self.timetable.slots);
        let placed = timed().filter_map(|(draft, slot)| Some((draft, slot.as_ref()?)));
        self.priced = Tally::of(instance, placed, self.timetable.expenses(), &mut self.ends);
        self.priced.charge.faults +=
            timed().filter(|(_, slot)| slot.is_none()).map(|(draft, _)| draft.faults()).sum::<i64>();
        self.priced
    }
}

impl Pricing for Whole {
    const DECIDES_SHARING: bool = true;

    fn new(sequence: &Sequence) -> Self {
        let (instance, tally) = (sequence.instance, Tally::new(sequence.instance));
        let mut whole =
            Self { tally, priced: tally, timetable: Timetable::new(instance), ends: Table::new() };
        whole.tally = whole.time(instance, &sequence.drafts().collect::<Vec<_>>());
        whole
    }

    fn tally(&self) -> Tally {
        self.tally
    }

    fn price(&mut self, sequence: &Sequence, _: Option<&Tolerance>, work: &mut u64) -> Option<Tally> {
        let tally = self.time(sequence.instance, &sequence.edited().collect::<Vec<_>>());
        *work += 2 * self.timetable.work;
        Some(tally)
    }

    fn accept(&mut self, _: &Sequence) {
        self.tally = self.priced;
    }

    fn is_costly(&self, _: usize) -> bool {
        true
    }

    fn window(&self, sequence: &Sequence, _: usize) -> Range<Moment> {
        sequence.instance.start..sequence.instance.start
    }
}
