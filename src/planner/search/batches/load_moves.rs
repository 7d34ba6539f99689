//! The edits that decide which batches share a trip or a load.

use crate::model::{Moment, Span};
use crate::planner::search::Rng;
use crate::planner::{Draft, StationIndex, TieBreak};

use super::Sequence;

impl Sequence<'_> {
    /// Opens a random edit of how the draft at this position is carried or aged.
    pub(super) fn share_otherwise(&mut self, position: usize, rng: &mut Rng) -> Option<()> {
        let rules = &self.instance.rules;
        // A live plan does not record that a trip waits, so it could not keep to that.
        let may_hold = rules.shared_trips.is_some() && self.instance.tie_break == TieBreak::Makespan;
        if may_hold && (!rules.forms_loads() || rng.one_in(5)) {
            self.open(position..position + 1);
            let id = self.rewrite(position);
            self.store[id].holds_trip ^= true;
            return Some(());
        }
        let other = rng.near(position, self.len()).unwrap_or(position);
        let [own, others] = [position, other].map(|position| self.at(position));
        (own.load.is_some() && !own.is_pinned()).then_some(())?;
        let (from, mut to) = (load_of(own), load_of(others));
        let kind = rng.below(8);
        if kind >= 4 || to.1.is_none() {
            // A new place in an oven's order, just before or after another load.
            let step = Span::from_millis(1 + rng.below(1000) as i64);
            let key = to.1.or(from.1)?;
            to.1 = Some(if rng.one_in(2) { key + step } else { key - step });
            if to.0.is_none() || rng.one_in(2) {
                to.0 = Some(self.instance.ovens.nth(rng.below(self.instance.ovens.len())));
            }
        }
        (from != to).then_some(())?;
        self.open(0..self.len());
        for at in 0..self.len() {
            let (draft, whole_load) = (self.at(at), kind % 2 == 1);
            let new = match load_of(draft) {
                _ if draft.is_pinned() => continue,
                load if at == position || (whole_load && load == from) => to,
                load if kind < 2 && load == to && (whole_load || at == other) => from,
                _ => continue,
            };
            let id = self.rewrite(at);
            (self.store[id].choice.oven, self.store[id].load) = new;
        }
        Some(())
    }
}

fn load_of(draft: &Draft) -> (Option<StationIndex>, Option<Moment>) {
    (draft.choice.oven, draft.load)
}
