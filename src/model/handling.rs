//! How long a plan's batches wait for their ovens, and over how many loads its orders are spread.

use std::collections::HashSet;
use std::ops::Range;

use super::{Batch, IdHasher, Moment, StationKind};

impl Batch {
    /// From the end of its extrusion to the start of its aging, if it is aged and waits at all.
    pub(crate) fn wait(&self) -> Option<Range<Moment>> {
        self.route.visits(StationKind::Oven)?;
        Some(self.times.extrusion_end..self.times.aging_start).filter(|wait| !wait.is_empty())
    }
}

/// The greatest number of these waits that go on at one time.
pub(crate) fn most_at_once(waits: &[Range<Moment>]) -> usize {
    let mut starts: Vec<_> = waits.iter().map(|wait| wait.start).collect();
    let mut ends: Vec<_> = waits.iter().map(|wait| wait.end).collect();
    starts.sort_unstable();
    ends.sort_unstable();
    let mut ended = 0;
    let mut most = 0;
    for (earlier, &start) in starts.iter().enumerate() {
        ended += ends[ended..].iter().take_while(|&&end| end <= start).count();
        most = most.max((earlier + 1).saturating_sub(ended));
    }
    most
}

/// The loads that orders are in, beyond the first of each. A batch that lists no parts holds whole orders.
pub(crate) fn extra_loads<'a>(batches: impl IntoIterator<Item = &'a Batch>) -> u64 {
    let mut orders = HashSet::<_, IdHasher>::default();
    let mut orders_in_loads = HashSet::<_, IdHasher>::default();
    for batch in batches {
        let Some(oven) = batch.route.visits(StationKind::Oven) else { continue };
        for part in &batch.parts {
            orders.insert(&part.order);
            orders_in_loads.insert((&part.order, oven, batch.times.aging_start));
        }
    }
    (orders_in_loads.len() - orders.len()) as u64
}
