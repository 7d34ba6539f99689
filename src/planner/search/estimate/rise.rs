//! By how much a swap would raise the cost: first a bound from the sums along the lists, and then run by run.

use crate::planner::StationIndex;

use super::{Block, Edit, Entry, Lists, Swap, Terms};

impl Lists<'_> {
    /// The estimated rise, unless that is more than `allowed`. It adds the runs that it had to time to `timed`.
    #[inline]
    pub fn rise_within(&self, swap: &Swap, allowed: f64, timed: &mut usize) -> Option<f64> {
        let (first, second) = swap.edits();
        let least_of_second = second.as_ref().map_or(Some(0.0), |edit| self.least_rise(edit))?;
        if self.least_rise(&first)? + least_of_second > allowed {
            return None;
        }
        let mut rise = self.rise(&first, allowed - least_of_second, timed)?;
        if let Some(second) = &second {
            rise += self.rise(second, allowed - rise, timed)?;
        }
        (rise <= allowed).then_some(rise)
    }

    /// The least by which an edit can raise the cost. It takes a few steps, however many runs the edit shifts.
    #[inline]
    fn least_rise(&self, Edit { line, replaced, blocks }: &Edit) -> Option<f64> {
        let list = &self.lists[*line];
        let clock = &self.clocks[*line];
        let before = &list[replaced.start - 1];
        let last = list.last()?;
        let mut end = before.end;
        let mut cost = before.cost;
        let mut setting = before.terms.last_setting;
        let rest_of_list = Block { line: *line, places: replaced.end..list.len() };
        for block in blocks.iter().chain([&rest_of_list]) {
            let mut entries = &self.lists[block.line][block.places.clone()];
            while let [first, rest @ ..] = entries {
                let terms = self.terms_on(*line, block.line, first)?;
                let (changeover, price) = self.changeover(*line, setting, terms.first_setting);
                let (run_end, delay, _) = terms.run_after(end, changeover, clock);
                (end, cost, setting, entries) = (run_end, cost + price + delay, terms.last_setting, rest);
                // On its own line, the rest of the block is only shifted.
                if let Some(last) = rest.last().filter(|_| block.line == *line) {
                    let (shift, change) = first.least_change_up_to(last, end - first.end);
                    end = last.end + shift;
                    cost += last.cost - first.cost + change;
                    setting = last.terms.last_setting;
                    break;
                }
            }
        }
        Some(cost + self.finish(end) - last.cost - self.finish(last.end))
    }

    /// By how much an edit raises the cost, unless it turns out early that this is more than `allowed`.
    #[inline]
    fn rise(&self, Edit { line, replaced, blocks }: &Edit, allowed: f64, timed: &mut usize) -> Option<f64> {
        let list = &self.lists[*line];
        let clock = &self.clocks[*line];
        let before = &list[replaced.start - 1];
        let last = list.last()?;
        let mut end = before.end;
        let mut cost = before.cost;
        let mut setting = before.terms.last_setting;
        // The cost that the edit cannot pass, even if all that follows it were on time.
        let after = &list[replaced.end.min(list.len() - 1)];
        let ceiling = allowed + after.cost + (last.delay - after.delay) + self.finish(last.end);
        for block in blocks {
            for (place, entry) in self.lists[block.line][block.places.clone()].iter().enumerate() {
                *timed += 1;
                let terms = self.terms_on(*line, block.line, entry)?;
                let (changeover, price) = match place > 0 && block.line == *line {
                    true => (entry.changeover, entry.changeover_price),
                    false => self.changeover(*line, setting, terms.first_setting),
                };
                let (run_end, delay, _) = terms.run_after(end, changeover, clock);
                (end, cost, setting) = (run_end, cost + (price + delay), terms.last_setting);
                if cost > ceiling {
                    return None;
                }
            }
        }
        for (place, entry) in list[replaced.end..].iter().enumerate() {
            *timed += 1;
            let (changeover, price) = match place {
                0 => self.changeover(*line, setting, entry.terms.first_setting),
                _ => (entry.changeover, entry.changeover_price),
            };
            let (run_end, delay, _) = entry.terms.run_after(end, changeover, clock);
            (end, cost) = (run_end, cost + (price + delay));
            if end == entry.end {
                return Some(cost - entry.cost);
            }
            let (shift, change) = entry.least_change_up_to(last, end - entry.end);
            if cost - entry.cost + change + self.finish(last.end + shift) - self.finish(last.end) > allowed {
                return None;
            }
        }
        Some(cost + self.finish(end) - last.cost - self.finish(last.end))
    }

    #[inline(always)]
    fn finish(&self, end: f64) -> f64 {
        self.finish * end * end
    }

    /// The terms on a line of a run that is now on the line `from`.
    #[inline(always)]
    fn terms_on<'t>(&'t self, line: StationIndex, from: StationIndex, entry: &'t Entry) -> Option<&'t Terms> {
        if from == line { Some(&entry.terms) } else { self.terms[line][entry.run()].as_ref() }
    }
}

impl Entry {
    /// If this run is shifted, the least shift of a later one, and the least change in the cost of those up to it.
    #[inline(always)]
    fn least_change_up_to(&self, last: &Self, shift: f64) -> (f64, f64) {
        if shift > 0.0 {
            let shift = (shift - (last.idle - self.idle)).max(0.0);
            (shift, shift * (last.slopes.later - self.slopes.later))
        } else {
            (shift, (shift * (last.slopes.sooner - self.slopes.sooner)).max(self.delay - last.delay))
        }
    }
}
