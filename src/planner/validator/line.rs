//! A line's batches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{DIE_LABEL, Labels, Line, Moment, Money, Plant, Span, StationKind, Times};

use super::changeovers::Changeovers;
use super::dies::{self, WornAfter};
use super::hours::Hours;
use super::runs::Turns;
use super::{Contents, Faults, Rule, Visit};

const KIND: StationKind = StationKind::Line;

/// A line, after some of its batches.
struct Press<'a> {
    plant: &'a Plant,
    line: &'a Line,
    hours: Hours<'a>,
    overrun: Span,
    changeovers: Changeovers<'a>,
    labels: &'a Labels,
    /// The value of the `die` label, which the plan chooses for an order in pieces.
    die: Option<&'a str>,
    cost: Money,
    /// The changeover time and the extrusion time of each part of the batch in hand.
    work: Vec<(Span, Span)>,
    /// The departure and the size of each batch that may still be at the line, the first to depart on top.
    waiting: BinaryHeap<Reverse<(Moment, u64)>>,
    waiting_size: u64,
}

/// Returns what the planned changeovers cost.
pub(super) fn inspect<'a>(
    plant: &'a Plant,
    line: &'a Line,
    queue: &[&Visit],
    overrun: Span,
    worn_after: &WornAfter,
    contents: &Contents<'a>,
    faults: &mut Faults<'a>,
) -> Money {
    let mut turns = Turns::new(&line.station, KIND);
    let mut press = Press {
        plant,
        line,
        overrun,
        hours: Hours::new(&line.station, faults.zone),
        changeovers: Changeovers::new(&line.changeovers),
        labels: &line.initial_labels,
        die: line.initial_labels.get(DIE_LABEL),
        cost: Money::ZERO,
        work: Vec::new(),
        waiting: BinaryHeap::new(),
        waiting_size: 0,
    };
    for &visit in queue {
        let Times { extrusion_end, departure, .. } = visit.batch.times;
        turns.take(&[visit], if line.buffer == 0 { departure } else { extrusion_end }, faults);
        if line.buffer > 0 {
            press.fill_buffer(visit, faults);
        }
        if !visit.has_begun(KIND) {
            let has_times = press.change_over(visit, contents);
            if has_times && press.takes_its_time(visit, faults) {
                press.times_its_parts(visit, faults);
            }
        }
        if worn_after.contains(&visit.place) {
            press.die = None;
        }
    }
    press.cost
}

impl<'a> Press<'a> {
    fn fill_buffer(&mut self, visit: &Visit, faults: &mut Faults) {
        let Times { setup_start, departure, .. } = visit.batch.times;
        if !visit.has_begun(KIND) {
            while let Some(&Reverse((_, size))) = self.waiting.peek().filter(|next| next.0.0 <= setup_start) {
                self.waiting.pop();
                self.waiting_size -= size;
            }
            let size = self.waiting_size;
            let buffer = self.line.buffer;
            let clock = faults.clock();
            faults.require(visit, Rule::Buffer, size <= buffer.into(), || {
                let at = clock(setup_start);
                let id = &self.line.station.id;
                format!(
                    "starts at {at}, while batches of size {size} wait at {id}, whose buffer holds {buffer}"
                )
            });
        }
        self.waiting.push(Reverse((departure, visit.size)));
        self.waiting_size += visit.size;
    }

    /// Sets the line for each part in turn, and notes the work that each takes.
    ///
    /// Returns whether that work is known. It is not for a rack without a die of its profile, which has been blamed.
    fn change_over(&mut self, visit: &Visit, contents: &Contents<'a>) -> bool {
        self.work.clear();
        let mut is_known = true;
        let parts = visit.batch.part_numbers().zip(contents.quantities_of(visit));
        for (index, (((_, number), &quantity), order)) in parts.zip(contents.orders_of(visit)).enumerate() {
            let Some(order) = *order else {
                self.work.push((Span::ZERO, Span::ZERO));
                continue;
            };
            let die = dies::die_of(self.plant, order, visit, index);
            let changeover = self.set_for(&order.labels, die.map(|die| die.id.as_str()));
            let extrusion = match die {
                Some(die) => dies::time_of_rack(self.plant, order, die, number, quantity),
                None => order.time_of_rest(number, quantity, &self.line.station.id),
            };
            is_known &= die.is_some() || order.pieces.is_none();
            self.work.push((changeover, extrusion));
        }
        is_known
    }

    /// Returns the time of the changeover, and counts its cost.
    fn set_for(&mut self, labels: &'a Labels, chosen_die: Option<&'a str>) -> Span {
        let die = chosen_die.or_else(|| labels.get(DIE_LABEL));
        let labels_before = std::mem::replace(&mut self.labels, labels);
        let die_before = std::mem::replace(&mut self.die, die);
        let values = |label: &str| match label {
            DIE_LABEL => [die_before, die],
            _ => [labels_before.get(label), labels.get(label)],
        };
        let mut time = Span::ZERO;
        for entry in self.changeovers.applying(values) {
            time += entry.time;
            self.cost += Money::whole(entry.cost);
        }
        time
    }

    /// Returns whether the batch's extrusion ends when it should.
    fn takes_its_time(&mut self, visit: &Visit, faults: &mut Faults) -> bool {
        let Times { setup_start, extrusion_end, .. } = visit.batch.times;
        let changeovers: Span = self.work.iter().map(|&(changeover, _)| changeover).sum();
        let work =
            self.line.setup_time + changeovers + self.work.iter().map(|&(_, extrusion)| extrusion).sum();
        let what =
            if changeovers > Span::ZERO { "setup, changeovers and extrusion" } else { "setup and extrusion" };
        if !self.line.pauses {
            let attended = (work - self.overrun).max(Span::from_millis(1));
            self.hours.require(visit, setup_start..setup_start + work, setup_start + attended, faults);
            faults.takes(visit, what, extrusion_end - setup_start, work);
            return extrusion_end - setup_start == work;
        }
        let end = self.hours.after_working(setup_start, work, extrusion_end);
        let clock = faults.clock();
        faults.require(visit, Rule::Timing, end == Some(extrusion_end), || {
            let done = end.map_or_else(|| "later".to_owned(), |end| format!("at {}", clock(end)));
            let stated = clock(extrusion_end);
            let id = &self.line.station.id;
            format!("is extruded at {stated}, but its {work} of {what} end {done} in the hours of {id}")
        });
        end == Some(extrusion_end)
    }

    /// Blames the first time of a part that is wrong. Work that follows a pause may start at any time within it.
    fn times_its_parts(&mut self, visit: &Visit, faults: &mut Faults) {
        let Times { setup_start, extrusion_end, .. } = visit.batch.times;
        let mut at = setup_start;
        let mut last_stated = setup_start;
        let mut setup = self.line.setup_time;
        for (part, &(changeover, extrusion)) in visit.batch.parts.iter().zip(&self.work) {
            let steps = [
                ("changeover start", part.changeover_start, std::mem::take(&mut setup), true),
                ("extrusion start", part.extrusion_start, changeover, true),
                ("extrusion end", part.extrusion_end, extrusion, false),
            ];
            for (name, stated, work_before, is_start) in steps {
                at = match self.line.pauses {
                    true => self.hours.after_working(at, work_before, extrusion_end).unwrap_or(extrusion_end),
                    false => at + work_before,
                };
                let may_wait = is_start && self.line.pauses;
                let resumed = may_wait.then(|| self.hours.next_open(at, extrusion_end)).flatten();
                let earliest = at.max(last_stated);
                if !(earliest..=resumed.map_or(at, |open| open.start)).contains(&stated) {
                    let [stated, actual] = [stated, earliest].map(faults.clock());
                    let fault = format!(
                        "gives part {} of {:?} the {name} {stated}, but that is at {actual}",
                        part.number, part.order
                    );
                    return faults.blame(visit, Rule::Parts, fault);
                }
                last_stated = stated;
            }
        }
    }
}
