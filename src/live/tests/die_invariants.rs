//! What must hold of dies and pieces. It is read off the batches, and not off what the state says of its dies.

use std::collections::BTreeMap;

use crate::live::{BatchRecord, Changes, EventKind, OrderState, State};
use crate::model::{DieId, Moment, Step};

use super::outline::outline;

pub fn check(before: &State, after: &State, changes: &Changes, now: Moment) {
    pieces_add_up(after);
    no_die_is_in_two_places(after);
    no_die_is_mounted_cold(after);
    // An undo brings back a rack with the time for which its die was once listed.
    if changes.events.iter().all(|event| event.kind != EventKind::StepUndone) {
        only_listed_dies_are_taken_to_be_heating(before, after, now);
    }
}

fn pieces_add_up(state: &State) {
    for record in state.orders() {
        let Some(ordered) = &record.order.pieces else { continue };
        let id = &record.order.id;
        let waiting = state.batches_of(id).filter(|batch| !batch.has_started());
        let planned: Vec<_> = waiting.map(|batch| batch.batch.rack().unwrap().0.pieces).collect();
        let started = record.started_quantity();
        let is_to_come = |number| {
            record.started.iter().all(|it| it.number != number) && !record.racks.lost.contains(&number)
        };
        let added: u32 =
            record.racks.added.iter().filter(|it| is_to_come(it.number)).map(|it| it.pieces).sum();
        let missing = if record.racks.has_enough { 0 } else { ordered.count.saturating_sub(started) };
        // An added rack may make up for what came out short.
        let (least, wanted) = if record.closed { (0, 0) } else { (missing.max(added), missing + added) };
        let sum: u32 = planned.iter().sum();
        assert!(sum <= wanted, "{planned:?} are too many for {record:?}");
        assert!(sum >= least || state.completion_of(id).is_none(), "{planned:?} are too few for {record:?}");
        assert!(
            record.state == OrderState::Held || (record.state == OrderState::InProgress) == (started > 0),
            "{id}"
        );
        assert!(wanted > 0 || state.output(record).aged < started, "{id} is aged, but not complete");
    }
}

/// The racks that each die has yet to finish, in turn.
fn racks_by_die(state: &State) -> BTreeMap<&DieId, Vec<&BatchRecord>> {
    let mut racks = BTreeMap::<_, Vec<&BatchRecord>>::new();
    for record in state.batches().filter(|record| !record.progress.has(Step::ExtrusionFinished)) {
        if let Some((_, die)) = record.batch.rack() {
            racks.entry(die).or_default().push(record);
        }
    }
    racks
        .values_mut()
        .for_each(|racks| racks.sort_by_key(|it| (!it.has_started(), it.batch.times.setup_start)));
    racks
}

fn no_die_is_in_two_places(state: &State) {
    for (die, racks) in racks_by_die(state) {
        for pair in racks.windows(2).filter(|pair| !pair[1].has_started()) {
            let is_after = pair[0].batch.times.extrusion_end <= pair[1].batch.times.setup_start;
            assert!(is_after, "{die} is in two places in\n{}", outline(state));
        }
    }
}

/// A die that a line does not have already is listed for the die oven in time, and not in the past unless it is there.
fn no_die_is_mounted_cold(state: &State) {
    let by_die = racks_by_die(state);
    for line in &state.plant().lines {
        let mut on_line = line.initial_labels.get("die");
        let waiting = state.dispatch(&line.station.id).unwrap().iter().filter(|it| !it.has_started());
        for record in waiting {
            let die = record.batch.rack().map(|(_, die)| die);
            let was_there = std::mem::replace(&mut on_line, die.map(DieId::as_str));
            let Some(id) = die else { continue };
            let known = state.die(id.as_str()).unwrap();
            assert!(!known.die.down && known.die.fits(&line.station.id), "{known:?} is in {record:?}");
            let last = by_die[id].iter().take_while(|it| it.batch.id != record.batch.id).last();
            let Some(heat_by) = record.heat_by else {
                let has_stayed =
                    last.is_none_or(|last| last.has_started() || last.batch.route.line == line.station.id);
                assert!(was_there == on_line && has_stayed, "{id} is not in place for {record:?}");
                continue;
            };
            assert_eq!(heat_by + known.die.preheat, record.batch.times.setup_start);
            let least_rest = known.die.turnaround.min(known.die.nitriding_time);
            let free = last.map(|last| last.batch.times.extrusion_end + least_rest).max(known.die.ready_time);
            assert!(free <= Some(heat_by), "{known:?} is not free for {record:?}");
            let is_in = known.heating.is_some_and(|heating| heating.since <= heat_by);
            assert!(is_in || heat_by >= state.header().made_at, "{known:?} is cold for {record:?}");
        }
    }
}

fn only_listed_dies_are_taken_to_be_heating(before: &State, after: &State, now: Moment) {
    // Within one commit, a plan may list a die for at once and the next take it to be in.
    for (id, record) in &after.dies {
        let is_new = |heating: &_| before.dies.get(id).is_none_or(|known| known.heating != Some(*heating));
        let Some(heating) = record.heating.filter(is_new).filter(|it| !it.is_reported && it.since < now)
        else {
            continue;
        };
        let mut listed =
            before.batches.values().filter(|it| it.batch.rack().is_some_and(|(_, die)| die == id));
        assert!(
            listed.any(|it| it.heat_by.is_some_and(|at| at <= heating.since)),
            "{record:?} was never listed"
        );
    }
}
