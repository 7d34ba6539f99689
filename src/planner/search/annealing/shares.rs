//! Which family of moves has the next turn. One that has lately gained more for its work gets more of the work.

use crate::planner::search::moves::Family;

/// No family gets less than this share, so that one which becomes useful is noticed.
const LEAST_SHARE: f64 = 0.02;

/// How much of a family's record is kept at each of its turns.
const MEMORY: f64 = 0.95;

#[derive(Clone, Debug)]
pub(super) struct Shares(Vec<Record>);

#[derive(Clone, Copy, Debug)]
struct Record {
    family: Family,
    gain: f64,
    work: f64,
    /// Its work so far, each turn divided by its share then. The family with the least is next.
    used: f64,
}

impl Shares {
    pub fn new(families: &[Family]) -> Self {
        Self(families.iter().map(|&family| Record { family, gain: 0.0, work: 0.0, used: 0.0 }).collect())
    }

    pub fn next(&self) -> Option<Family> {
        self.0.iter().min_by(|one, other| one.used.total_cmp(&other.used)).map(|record| record.family)
    }

    /// Notes a family's turn. `gain` adds up its moves that lowered the weight.
    pub fn note(&mut self, family: Family, gain: f64, work: u64) {
        let Some(place) = self.0.iter().position(|record| record.family == family) else { return };
        let record = &mut self.0[place];
        record.gain = MEMORY * record.gain + gain;
        record.work = MEMORY * record.work + work as f64;
        let all: f64 = self.0.iter().map(Record::rate).sum();
        let share = if all > 0.0 { self.0[place].rate() / all } else { 1.0 };
        self.0[place].used += work as f64 / share.max(LEAST_SHARE);
    }
}

impl Record {
    fn rate(&self) -> f64 {
        self.gain / self.work.max(1.0)
    }
}
