//! Orders in pieces and their dies: each order runs in a row on one die, which is free, hot and not worn out.

use std::collections::HashSet;

use crate::model::{
    DIE_LABEL, Die, IdHasher, IdMap, Line, Moment, OrderId, OrderSpec, Plant, Span, StationKind,
};

use super::{Contents, Faults, Rule, Visit};

const MILLIGRAMS_PER_KILOGRAM: u64 = 1_000_000;

/// The places in the plan of the batches after which a worn die comes off its line.
pub(super) type WornAfter = HashSet<usize, IdHasher>;

/// The racks of one order that follow each other on a line.
struct Run<'v, 'a> {
    order: &'a OrderSpec,
    first: &'v Visit<'a>,
    last: &'v Visit<'a>,
    before: Position,
    pieces: u32,
}

/// A point in a line's sequence of batches.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// Before the first batch of the line with this index.
    StartOfLine(usize),
    /// After the batch with this place in the plan.
    AfterBatch(usize),
}

/// A die, after some of its runs.
struct DieState {
    /// Where a run would find it in place, if it has not come off.
    in_place: Option<Position>,
    /// When it can go into the die oven.
    ready: Moment,
    /// What it does until then, for messages.
    busy_with: &'static str,
    /// In milligrams.
    used: u64,
}

/// The die that a part names, if that can make the part's order.
pub(super) fn die_of<'a>(plant: &'a Plant, order: &OrderSpec, visit: &Visit, part: usize) -> Option<&'a Die> {
    let profile = &order.pieces.as_ref()?.profile;
    let named = visit.batch.parts.get(part)?.die.as_ref()?;
    let die = &plant.dies[plant.die_position(named.as_str())?];
    (die.profile == *profile).then_some(die)
}

/// The time that a rack of so many pieces takes on a die.
pub(super) fn time_of_rack(plant: &Plant, order: &OrderSpec, die: &Die, number: u32, pieces: u32) -> Span {
    let Some(ordered) = &order.pieces else { return Span::ZERO };
    let whole = i128::from(plant.weight_of(order).unwrap_or_default()) * 18 / (5 * i128::from(die.rate));
    let end_of = |pieces: i128| whole * pieces / i128::from(ordered.count);
    let before = i128::from(ordered.per_rack.unwrap_or(ordered.count)) * i128::from(number.saturating_sub(1));
    let millis = end_of(before + i128::from(pieces)) - end_of(before);
    Span::from_millis(millis.max(1).try_into().unwrap_or(i64::MAX))
}

/// Follows each die through the plan. `queues` has each line's batches, in turn.
///
/// What has begun is passed over, since a running plant's dies stand as that work leaves them.
pub(super) fn inspect<'a>(
    plant: &Plant,
    start: Moment,
    queues: &[Vec<&Visit<'a>>],
    contents: &Contents<'a>,
    faults: &mut Faults,
) -> WornAfter {
    let mut worn_after = WornAfter::default();
    let mut runs_of_dies: IdMap<usize, Vec<Run>> = IdMap::default();
    let mut first_runs: IdMap<&OrderId, &Visit> = IdMap::default();
    for (index, (line, queue)) in plant.lines.iter().zip(queues).enumerate() {
        let queue = &queue[queue.partition_point(|visit| visit.has_begun(StationKind::Line))..];
        queue.iter().for_each(|visit| inspect_parts(plant, line, visit, contents, faults));
        if plant.dies.is_empty() {
            continue;
        }
        for run in runs_on(index, queue, contents, faults) {
            let id = &run.order.id;
            let earlier = first_runs.entry(id).or_insert(run.first).batch;
            // An order that is on two lines has been blamed for that.
            let is_interrupted = earlier.id != run.first.batch.id && earlier.route.line == line.station.id;
            faults.require(run.first, Rule::InARow, !is_interrupted, || {
                format!(
                    "goes on with {id:?} after other work, but its racks must run in a row from {}",
                    earlier.id
                )
            });
            let die =
                die_of(plant, run.order, run.first, 0).and_then(|die| plant.die_position(die.id.as_str()));
            if let Some(die) = die {
                runs_of_dies.entry(die).or_default().push(run);
            }
        }
    }
    for (die, mut runs) in runs_of_dies {
        let die = &plant.dies[die];
        let mut state = DieState::at_start(die, plant, start);
        runs.sort_by_key(|run| run.first.batch.times.setup_start);
        for run in runs {
            state.require_ready(die, &run, faults);
            state.run(die, &run, plant.weight_of_pieces(run.order, run.pieces));
            if state.in_place.is_none() {
                worn_after.insert(run.last.place);
            }
        }
    }
    worn_after
}

/// What each part of a batch says of its die and its pieces.
fn inspect_parts(plant: &Plant, line: &Line, visit: &Visit, contents: &Contents, faults: &mut Faults) {
    if plant.dies.is_empty() && visit.batch.parts.is_empty() {
        return;
    }
    let orders = contents.orders_of(visit);
    for (index, order) in orders.iter().enumerate() {
        let Some(order) = order else { continue };
        let id = &order.id;
        let part = visit.batch.parts.get(index);
        let quantity = contents.quantities_of(visit)[index];
        if let Some(part) = part.filter(|_| quantity > 0) {
            let number = part.number;
            let pieces = if order.pieces.is_some() { quantity } else { 0 };
            faults.require(visit, Rule::Parts, part.pieces == pieces, || {
                format!("gives part {number} of {id:?} {} pieces, but it has {pieces}", part.pieces)
            });
        }
        let named = part.and_then(|part| part.die.as_ref());
        let fault = match (&order.pieces, named, die_of(plant, order, visit, index)) {
            (None, None, _) => None,
            (None, Some(die), _) => Some(format!("names the die {die:?} for {id:?}, which is not in pieces")),
            (Some(_), None, _) => Some(format!("names no die for {id:?}, which is in pieces")),
            (Some(pieces), Some(die), None) => {
                Some(format!("has {id:?} on {die:?}, which is not a die of {:?}", pieces.profile))
            }
            (Some(_), Some(_), Some(die)) if die.down => {
                Some(format!("uses the die {:?}, which is down", die.id))
            }
            (Some(_), Some(_), Some(die)) => (!die.fits(&line.station.id))
                .then(|| format!("is on {}, which the die {:?} does not fit", line.station.id, die.id)),
        };
        if let Some(fault) = fault {
            faults.blame(visit, Rule::Die, fault);
        }
    }
    if let Some(order) = orders.iter().flatten().find(|order| order.pieces.is_some()) {
        faults.require(visit, Rule::InARow, orders.len() == 1, || {
            format!("holds {} parts, but each rack of {:?} is a batch by itself", orders.len(), order.id)
        });
    }
}

/// The runs of the orders in pieces on the line with this index. Each keeps to the die of its first rack.
fn runs_on<'v, 'a>(
    line: usize,
    queue: &[&'v Visit<'a>],
    contents: &Contents<'a>,
    faults: &mut Faults,
) -> Vec<Run<'v, 'a>> {
    let in_pieces = |visit: &Visit| contents.orders_of(visit).first()?.filter(|order| order.pieces.is_some());
    let named_die = |visit: &Visit<'a>| visit.batch.parts.first()?.die.as_ref();
    let mut runs = Vec::new();
    let mut before = Position::StartOfLine(line);
    for racks in queue.chunk_by(|one, next| one.batch.orders.first() == next.batch.orders.first()) {
        let first = racks[0];
        let last = racks[racks.len() - 1];
        if let Some(order) = in_pieces(first) {
            for rack in racks {
                if let (Some(die), Some(own)) = (named_die(first), named_die(rack)) {
                    faults.require(rack, Rule::Die, own == die, || {
                        format!("has {:?} on {own:?}, but {} has it on {die:?}", order.id, first.batch.id)
                    });
                }
            }
            let quantities = racks.iter().flat_map(|rack| contents.quantities_of(rack));
            let pieces = quantities.fold(0, |sum: u32, &pieces| sum.saturating_add(pieces));
            runs.push(Run { order, first, last, before, pieces });
        }
        before = Position::AfterBatch(last.place);
    }
    runs
}

impl DieState {
    fn at_start(die: &Die, plant: &Plant, start: Moment) -> Self {
        let is_mounted_on = |line: &Line| line.initial_labels.get(DIE_LABEL) == Some(die.id.as_str());
        let in_place = plant.lines.iter().position(is_mounted_on).map(Position::StartOfLine);
        let used = u64::from(die.used) * MILLIGRAMS_PER_KILOGRAM;
        let state = match in_place {
            // A die that is on a line counts as having run until the start.
            Some(_) if !plant.is_running() => {
                Self { in_place, ready: start + die.turnaround, busy_with: "turnaround", used }
            }
            _ => Self { in_place, ready: die.ready_time.unwrap_or(start), busy_with: "ready time", used },
        };
        if state.is_worn(die) { Self::nitrided_from(state.ready.max(start), die) } else { state }
    }

    fn nitrided_from(moment: Moment, die: &Die) -> Self {
        Self { in_place: None, ready: moment + die.nitriding_time, busy_with: "nitriding", used: 0 }
    }

    fn is_worn(&self, die: &Die) -> bool {
        die.life.is_some_and(|life| self.used >= u64::from(life) * MILLIGRAMS_PER_KILOGRAM)
    }

    /// A run that does not find the die in place is a mounting, for which the die must be hot.
    fn require_ready(&self, die: &Die, run: &Run, faults: &mut Faults) {
        let setup_start = run.first.batch.times.setup_start;
        let hot = self.ready + die.preheat;
        let is_ready = self.in_place == Some(run.before) || hot <= setup_start;
        let clock = faults.clock();
        faults.require(run.first, Rule::DieReady, is_ready, || {
            let [setup_start, hot] = [setup_start, hot].map(clock);
            let cause = format!("after its {} and {} of preheat", self.busy_with, die.preheat);
            format!("mounts {:?} at {setup_start}, but that is not free and hot until {hot}, {cause}", die.id)
        });
    }

    fn run(&mut self, die: &Die, run: &Run, weight: u64) {
        let end = run.last.batch.times.extrusion_end;
        *self = Self {
            in_place: Some(Position::AfterBatch(run.last.place)),
            ready: end + die.turnaround,
            busy_with: "last order, its turnaround",
            used: self.used.saturating_add(weight),
        };
        if self.is_worn(die) {
            *self = Self::nitrided_from(end, die);
        }
    }
}
