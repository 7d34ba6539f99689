//! The parts of an order share a line: the one that its first batch in the sequence takes.

use crate::planner::{Draft, Instance, OrderIndex, RouteChoice, StationIndex, Table, filled};

/// For each order that is cut, its line once that is settled.
#[derive(Clone, Debug, Default)]
pub(super) struct OrderLines(Table<OrderIndex, Option<StationIndex>>);

impl OrderLines {
    pub fn new(instance: &Instance) -> Self {
        Self(if instance.rules.parts.is_some() { filled(None, &instance.orders) } else { Table::new() })
    }

    /// The choice with the line that a draft is bound to. There is none if its orders are bound to two lines.
    #[inline]
    pub fn narrow(&self, choice: RouteChoice, instance: &Instance, draft: &Draft) -> Option<RouteChoice> {
        let mut bound = cut_orders(instance, draft).filter_map(|order| self.0[order]);
        let Some(line) = bound.next() else { return Some(choice) };
        let is_promised_elsewhere = draft.commitment.is_some_and(|it| it.line != line && !it.has_started());
        (!is_promised_elsewhere && bound.all(|other| other == line))
            .then_some(RouteChoice { line: Some(line), ..choice })
    }

    /// Started batches are facts, whose line the instance has already taken into account.
    #[inline]
    pub fn bind(&mut self, instance: &Instance, draft: &Draft, line: StationIndex) {
        for order in cut_orders(instance, draft).filter(|_| !draft.has_started()) {
            self.0[order].get_or_insert(line);
        }
    }
}

#[inline]
fn cut_orders<'a>(instance: &'a Instance, draft: &'a Draft) -> impl Iterator<Item = OrderIndex> + 'a {
    let jobs = if draft.totals.has_parts { &draft.jobs[..] } else { &[] };
    jobs.iter().map(|&job| &instance.jobs[job]).filter(|job| job.is_cut).map(|job| job.order)
}
