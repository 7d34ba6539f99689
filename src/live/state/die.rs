//! What the plant remembers of a die: how the list has it, and what the floor has done with it since.

use crate::model::{BatchId, Die, Moment, OrderId, StationId, limits, milligrams};

/// So many runs are kept for a die, and so many racks of each. That is enough for its rate, and for an undo.
const KEPT_RUNS: usize = 8;
const KEPT_RACKS: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DieRecord {
    /// As the list, the planners and the floor have left it. Its `ready_time` is only one that somebody gave.
    pub die: Die,
    /// As the last import had it. The next takes over only what differs from this.
    pub listed: Die,
    /// The milligrams since it was last known to be nitrided. `die.used` has the same in kilograms.
    pub wear: u64,
    /// When that last changed. A worn die is nitrided from then on.
    pub worn_since: Option<Moment>,
    /// Why it is down or away, for people.
    pub reason: String,
    /// Whether anybody has said that it is down or back since the last import.
    pub is_reported: bool,
    /// When the die shop last said that it is back, which ends a turnaround.
    pub back_at: Option<Moment>,
    /// Its last time in the die oven, which may be long over.
    pub heating: Option<Heating>,
    /// The batch after which it came off its line, although no other die went on.
    pub off_after: Option<BatchId>,
    /// The latest last.
    pub runs: Vec<DieRun>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heating {
    pub since: Moment,
    /// Otherwise the die is only taken to have gone in as it was listed.
    pub is_reported: bool,
}

/// Racks of one order that a die has made, with no other order between them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DieRun {
    pub order: OrderId,
    pub racks: Vec<MadeRack>,
}

/// A rack that has left a die.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MadeRack {
    pub batch: BatchId,
    pub line: StationId,
    pub end: Moment,
    pub milligrams: u64,
    /// In kilograms an hour. It is known only where both the start and the end were reported.
    pub rate: Option<u32>,
}

impl DieRecord {
    /// A die that has just been listed.
    pub fn new(die: Die, now: Option<Moment>) -> Self {
        Self {
            listed: die.clone(),
            wear: milligrams(die.used),
            die,
            worn_since: now,
            reason: String::new(),
            is_reported: false,
            back_at: None,
            heating: None,
            off_after: None,
            runs: Vec::new(),
        }
    }

    pub(in crate::live) fn set_wear(&mut self, wear: u64, at: Moment) {
        self.wear = wear.min(milligrams(limits::KILOGRAMS));
        self.die.used = (self.wear / milligrams(1)) as u32;
        self.worn_since = Some(at);
    }

    /// Whether it has reached its life with so much wear.
    pub(in crate::live) fn is_worn_at(&self, wear: u64) -> bool {
        self.die.life.is_some_and(|life| wear >= milligrams(life))
    }

    pub fn last_rack(&self) -> Option<&MadeRack> {
        self.runs.iter().flat_map(|run| &run.racks).max_by_key(|rack| rack.end)
    }

    /// Notes a rack and its wear, in place of what was known of that batch.
    pub(in crate::live) fn put_rack(&mut self, order: &OrderId, rack: MadeRack) {
        let mut racks = self.runs.iter_mut().flat_map(|run| &mut run.racks);
        let added = rack.milligrams;
        let end = rack.end;
        let replaced = match racks.find(|known| known.batch == rack.batch) {
            Some(known) => std::mem::replace(known, rack).milligrams,
            None => {
                self.add_to_last_run(order, rack);
                0
            }
        };
        let last_end = self.last_rack().map_or(end, |last| last.end);
        self.set_wear(self.wear.saturating_add(added).saturating_sub(replaced), last_end);
    }

    /// The batch has not left the die after all.
    pub(in crate::live) fn forget_rack(&mut self, batch: BatchId) {
        let racks = self.runs.iter_mut().flat_map(|run| run.racks.extract_if(.., |rack| rack.batch == batch));
        let Some(rack) = racks.last() else { return };
        self.runs.retain(|run| !run.racks.is_empty());
        self.set_wear(self.wear.saturating_sub(rack.milligrams), rack.end);
    }

    fn add_to_last_run(&mut self, order: &OrderId, rack: MadeRack) {
        match self.runs.last_mut().filter(|run| run.order == *order) {
            Some(run) => {
                run.racks.push(rack);
                run.racks.drain(..run.racks.len().saturating_sub(KEPT_RACKS));
            }
            None => {
                self.runs.push(DieRun { order: order.clone(), racks: vec![rack] });
                self.runs.drain(..self.runs.len().saturating_sub(KEPT_RUNS));
            }
        }
    }
}
