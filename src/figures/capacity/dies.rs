//! The dies that orders wait for most, and so those of which another copy may help.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use crate::live::{DieState, Dies, OrderRecord, State};
use crate::model::{BatchId, Die, IdHasher, Moment, OrderId, Span, last_before_nitriding};

use super::work::Work;

const MOST_LISTED: usize = 10;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DieWait {
    pub die: String,
    /// The orders that the plan has on it, and those of them that are late.
    pub orders: u32,
    pub late_orders: u32,
    /// The orders that are not planned, since it and all its copies are down.
    pub unplanned_orders: u32,
    /// The sum over its orders of the time before each starts in which the die is taken: it runs another order, cools,
    /// is nitrided or is not yet ready.
    pub wait: Span,
}

/// What is left of one order on one die.
struct Run<'a> {
    order: &'a OrderRecord,
    time: Range<Moment>,
    last_batch: BatchId,
}

/// The times for which a die is taken, in turn, each with the length of all that come before it.
#[derive(Default)]
struct Taken(Vec<(Range<Moment>, Span)>);

pub(super) fn longest_waits(state: &State, on_lines: &[Work], now: Moment) -> Vec<DieWait> {
    let order = |id: &OrderId| state.order(id).map(|record| &*record.order);
    let to_extrude = state.batches().filter(|record| !record.has_started()).map(|record| &record.batch);
    let dies = state.dies_at(now);
    let plant = dies.plant_for(state.orders().map(|record| &*record.order));
    let worn_after = last_before_nitriding(&plant, to_extrude, order);
    let runs = runs_by_die(on_lines).into_iter();
    let mut waits: BTreeMap<_, _> =
        runs.map(|(die, runs)| (die, wait_for(state, &dies, die, &runs, &worn_after, now))).collect();
    for die in dies_that_orders_lack(state) {
        let unused = || DieWait { die: die.id.to_string(), ..DieWait::default() };
        waits.entry(die.id.as_str()).or_insert_with(unused).unplanned_orders += 1;
    }
    let mut waits: Vec<_> =
        waits.into_values().filter(|it| it.wait > Span::ZERO || it.unplanned_orders > 0).collect();
    waits.sort_by_key(|it| Reverse((it.unplanned_orders, it.wait)));
    waits.truncate(MOST_LISTED);
    waits
}

/// Each die's runs, in turn.
fn runs_by_die<'a>(on_lines: &[Work<'a>]) -> BTreeMap<&'a str, Vec<Run<'a>>> {
    let mut runs = BTreeMap::new();
    for (work, part) in on_lines.iter().flat_map(|work| work.parts.iter().map(move |part| (work, part))) {
        let Some(die) = part.die else { continue };
        let first = Run { order: part.order, time: work.time.clone(), last_batch: part.batch };
        let run = runs.entry((die, part.order.sequence)).or_insert(first);
        run.time.start = run.time.start.min(work.time.start);
        if work.time.end > run.time.end {
            run.time.end = work.time.end;
            run.last_batch = part.batch;
        }
    }
    let mut by_die = BTreeMap::<_, Vec<_>>::new();
    runs.into_iter().for_each(|((die, _), run)| by_die.entry(die).or_default().push(run));
    by_die.values_mut().for_each(|runs| runs.sort_by_key(|run| run.time.start));
    by_die
}

/// A die that is only a label is taken just while it runs.
fn wait_for(
    state: &State,
    dies: &Dies<'_>,
    name: &str,
    runs: &[Run],
    worn_after: &HashSet<BatchId, IdHasher>,
    now: Moment,
) -> DieWait {
    let record = state.die(name);
    let die = record.map(|record| &record.die);
    let mut taken = Taken::default();
    let off_line = record.map(|record| dies.standing(record)).filter(|it| it.state != DieState::Mounted);
    if let Some(ready) = off_line.and_then(|standing| standing.ready) {
        taken.add(now..ready);
    }
    let mut wait = Span::ZERO;
    for run in runs {
        let wanted_from = run.order.arrival().clamp(now, run.time.start.max(now));
        wait += taken.until(run.time.start) - taken.until(wanted_from);
        let is_worn = worn_after.contains(&run.last_batch);
        let rest = die.map_or(Span::ZERO, |die| if is_worn { die.nitriding_time } else { die.turnaround });
        taken.add(run.time.start..run.time.end + rest);
    }
    let is_late = |run: &&Run| {
        let order = &run.order.order;
        state.completion_of(&order.id).is_some_and(|end| order.tardiness(end) > Span::ZERO)
    };
    let late_orders = runs.iter().filter(is_late).count() as u32;
    DieWait { die: name.to_owned(), orders: runs.len() as u32, late_orders, unplanned_orders: 0, wait }
}

/// For each unplanned order whose dies are all down, those dies.
fn dies_that_orders_lack(state: &State) -> impl Iterator<Item = &Die> {
    let plant = state.plant();
    let unplanned = state.header().unplanned.iter().filter_map(|it| state.order(&it.order));
    let copies = unplanned.filter_map(|record| Some(plant.dies_of(&record.order.pieces.as_ref()?.profile)));
    let all_down = copies.filter(|copies| copies.iter().all(|&position| plant.dies[position].down));
    all_down.flatten().map(|&position| &plant.dies[position])
}

impl Taken {
    /// Adds a time that starts no earlier than the last. Where they overlap, that counts once.
    fn add(&mut self, time: Range<Moment>) {
        let start = self.0.last().map_or(time.start, |(last, _)| last.end.max(time.start));
        if start < time.end {
            self.0.push((start..time.end, self.until(start)));
        }
    }

    /// For how long the die is taken up to this moment.
    fn until(&self, moment: Moment) -> Span {
        let begun = &self.0[..self.0.partition_point(|(time, _)| time.start < moment)];
        begun.last().map_or(Span::ZERO, |(time, earlier)| *earlier + (time.end.min(moment) - time.start))
    }
}
