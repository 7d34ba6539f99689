//! The parts of an order share a line: the one that its first batch in the sequence takes.

use crate::planner::{Draft, Instance, OrderIndex, RouteChoice, StationIndex, Table, filled};

/// For each order that is cut, its line and the position in the sequence at which that was settled.
#[derive(Clone, Debug, Default)]
pub(crate) struct OrderLines(Table<OrderIndex, Option<(usize, StationIndex)>>);

impl OrderLines {
    pub fn new(instance: &Instance) -> Self {
        Self(if instance.rules.parts.is_some() { filled(None, &instance.orders) } else { Table::new() })
    }

    pub fn clear(&mut self) {
        self.0.fill(None);
    }

    /// The choice with the line that a draft at this position is bound to. There is none if its orders are bound to two lines.
    #[inline]
    pub fn narrow(
        &self,
        choice: RouteChoice,
        instance: &Instance,
        draft: &Draft,
        position: usize,
    ) -> Option<RouteChoice> {
        let mut bound = cut_orders(instance, draft).filter_map(|order| self.line_before(order, position));
        let Some(line) = bound.next() else { return Some(choice) };
        let is_promised_elsewhere = draft.commitment.is_some_and(|it| it.line != line && !it.has_started());
        (!is_promised_elsewhere && bound.all(|other| other == line))
            .then_some(RouteChoice { line: Some(line), ..choice })
    }

    /// Started batches are facts, whose line the instance has already taken into account.
    #[inline]
    pub fn bind(&mut self, instance: &Instance, draft: &Draft, position: usize, line: StationIndex) {
        for order in cut_orders(instance, draft).filter(|_| !draft.has_started()) {
            if self.line_before(order, position).is_none() {
                self.0[order] = Some((position, line));
            }
        }
    }

    /// Forgets what was settled by the draft at this position, which is to be timed again.
    pub fn unbind(&mut self, instance: &Instance, draft: &Draft, position: usize) {
        for order in cut_orders(instance, draft) {
            self.0[order].take_if(|&mut (settled, _)| settled == position);
        }
    }

    #[inline]
    fn line_before(&self, order: OrderIndex, position: usize) -> Option<StationIndex> {
        self.0[order].filter(|&(settled, _)| settled < position).map(|(_, line)| line)
    }
}

#[inline]
fn cut_orders<'a>(instance: &'a Instance, draft: &'a Draft) -> impl Iterator<Item = OrderIndex> + 'a {
    let jobs = if draft.totals.has_parts { &draft.jobs[..] } else { &[] };
    jobs.iter().map(|&job| &instance.jobs[job]).filter(|job| job.is_cut).map(|job| job.order)
}
