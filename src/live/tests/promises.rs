//! What no re-plan may take back: firm batches, pins, moves and the work that is being prepared.

use std::collections::BTreeSet;

use crate::live::{BatchRecord, Changes, EventKind, Move, State};
use crate::model::{Moment, StationKind, Step};

use super::invariants::home;
use super::outline::outline;

/// No re-plan starts a firm, pinned or fixed batch later than the facts do, or takes a batch out of a fixed load.
pub fn promised_times_and_loads_hold(before: &State, after: &State, now: Moment) {
    assert_eq!(after.pending.faults, [], "a new plan failed the validator");
    let mut retimed = before.clone();
    retimed.retime(now);
    let slack = after.grace();
    for old in retimed.batches().filter(|record| before.batch(record.batch.id).is_some()) {
        let id = old.batch.id;
        let was_firm = before.batch(id).is_some_and(|record| before.is_firm(record, now));
        if !old.has_started() && (was_firm || old.pinned || old.fixed_start.is_some()) {
            let new = home(after, old.batch.part_numbers().next().unwrap());
            // The stations were told the published time, even if another retiming would now find an earlier one.
            let told =
                before.batch(id).filter(|_| old.fixed_start.is_none()).map(|it| it.batch.times.setup_start);
            let promised = told.unwrap_or(Moment::EARLIEST).max(old.batch.times.setup_start);
            let is_in_time = new.is_some_and(|new| new.batch.times.setup_start <= promised + slack);
            assert!(
                is_in_time,
                "{id} was promised in\n{}\nbut not kept in\n{}",
                outline(&retimed),
                outline(after)
            );
        }
        if old.fixed_load {
            let new = after.batch(id);
            assert!(
                new.is_some_and(|new| new.fixed_load && new.batch.load == old.batch.load),
                "{old:?} became {new:?}"
            );
        }
    }
}

/// A move that is acknowledged is in the plan.
pub fn move_is_kept(wanted: &Move, before: &State, after: &State) {
    let Some(record) =
        after.batch(wanted.batch).filter(|_| after.counters().events > before.counters().events)
    else {
        return assert_eq!(after.counters(), before.counters(), "{wanted:?} lost its batch");
    };
    let batch = &record.batch;
    assert!(record.is_fixed(), "{wanted:?} gave {record:?}");
    assert!(wanted.load.is_none_or(|load| batch.load == Some(load)), "{wanted:?} gave {record:?}");
    assert!(wanted.line.as_ref().is_none_or(|line| batch.route.line == *line), "{wanted:?} gave {record:?}");
    let first = after.batches().filter(|it| it.fixed_start == wanted.at).map(|it| it.batch.times.setup_start);
    assert!(
        wanted.at.is_none_or(|at| first.into_iter().any(|start| start == at)),
        "{wanted:?} gave {record:?}"
    );
}

/// Each press makes the batches of its next hours in the same order, and the loads of those hours keep their racks.
pub fn prepared_work_stays(before: &State, after: &State) {
    let Some(until) = before.prepared_until(before.header().made_at) else { return };
    // A rack's end may bring its order within the tolerance.
    let is_wanted = |record: &&BatchRecord| {
        let order = record.batch.rack().map(|(rack, _)| after.order(&rack.order));
        order.is_none_or(|order| order.is_some_and(|it| !it.racks.has_enough))
    };
    for line in &before.plant().lines {
        let list = |state: &State| {
            let list = state.dispatch(&line.station.id).unwrap().iter();
            list.filter(|it| !it.has_started() && after.batch(it.batch.id).is_none_or(|it| !it.has_started()))
                .cloned()
                .collect::<Vec<_>>()
        };
        let (old, new) = (list(before), list(after));
        let prepared = old.iter().take_while(|record| record.batch.times.setup_start <= until);
        let prepared: Vec<_> =
            prepared.map(AsRef::as_ref).filter(is_wanted).map(|record| record.batch.id).collect();
        let told: Vec<_> = new
            .iter()
            .map(AsRef::as_ref)
            .filter(is_wanted)
            .take(prepared.len())
            .map(|record| record.batch.id)
            .collect();
        assert_eq!(told, prepared, "on {}", line.station.id);
    }
    let due = before.batches().filter(|it| it.batch.load.is_some() && it.batch.times.aging_start <= until);
    for old in due.map(AsRef::as_ref).filter(is_wanted).filter(|it| !it.progress.has(Step::AgingStarted)) {
        let load_of = |record: &BatchRecord| after.batch(record.batch.id).map(|it| it.batch.load);
        let mut mates = before.run_at(old, StationKind::Oven).map(AsRef::as_ref).filter(is_wanted);
        assert!(mates.all(|mate| load_of(mate) == load_of(old)), "the load of {old:?} was split");
    }
}

/// Orders that no command touched stay together on their line, unless the plant can no longer run them.
pub fn firm_batches_lose_no_order(before: &State, after: &State, changes: &Changes, now: Moment) {
    let changes_plant = |kind| {
        matches!(
            kind,
            EventKind::ConfigChanged
                | EventKind::StationDown
                | EventKind::ClockSetBack
                | EventKind::LabelBlocked
                | EventKind::DieDown
                | EventKind::DieChanged
                | EventKind::DiesImported
        )
    };
    let plant_changed = changes.events.iter().any(|event| changes_plant(event.kind));
    let may_be_cut_off = !after.header().unplanned.is_empty()
        || after.plant().stations().flat_map(|(_, s)| &s.calendar.downtime).any(|stop| stop.end.is_none());
    let overrules = [EventKind::OrderExpedited, EventKind::BatchMoved, EventKind::MoveUndone];
    let is_overruled = changes.events.iter().any(|event| overrules.contains(&event.kind));
    if plant_changed || is_overruled || may_be_cut_off {
        return;
    }
    let is_firm = |record: &BatchRecord| before.has_entered_firm_window(record, now);
    for firm in before.batches().filter(|record| !record.has_started() && is_firm(record)) {
        let untouched = firm.batch.part_numbers().filter(|(id, _)| !changes.orders.contains_key(*id));
        let homes: Vec<_> = untouched.map(|part| home(after, part).map(|record| &record.batch)).collect();
        let stays = homes.iter().all(|home| {
            *home == homes[0] && home.is_some_and(|batch| batch.route.line == firm.batch.route.line)
        });
        assert!(stays, "the firm {:?} became {homes:?}", firm.batch);
    }
}

/// Unless the log says that the pin has ended, only a report or a planner may move a pinned batch, or put more ahead of it.
pub fn pins_hold(before: &State, after: &State, changes: &Changes) {
    let told = |kind| changes.events.iter().filter(move |event| event.kind == kind);
    let ahead = |state: &State, pin: &BatchRecord| {
        let on_line = state.batches().filter(|other| other.batch.route.line == pin.batch.route.line);
        let ahead = on_line.filter(|other| {
            !other.has_started() && other.batch.times.setup_start < pin.batch.times.setup_start
        });
        // An order in pieces may gain racks, and one that has begun goes on.
        let (racks, others): (Vec<_>, Vec<_>) = ahead.partition(|other| other.batch.rack().is_some());
        let rows = racks.iter().filter_map(|rack| state.order(&rack.batch.orders[0]));
        let rows = rows.filter(|row| !after.order(&row.order.id).is_some_and(|it| it.has_begun()));
        others.len() + BTreeSet::from_iter(rows.map(|row| &row.order.id)).len()
    };
    let facts = [
        EventKind::StepTaken,
        EventKind::StepUndone,
        EventKind::BatchAborted,
        EventKind::AgingInterrupted,
        EventKind::BatchMoved,
        EventKind::MoveUndone,
    ];
    let is_reported = facts.into_iter().any(|kind| told(kind).count() > 0);
    for old in before.batches().filter(|record| record.pinned && !is_reported) {
        if told(EventKind::BatchUnpinned).all(|event| event.subject.batch != Some(old.batch.id)) {
            let new = after.batch(old.batch.id).unwrap();
            let stays = |&kind: &StationKind| {
                let stations = old.batch.route.visits(kind).zip(new.batch.route.visits(kind));
                stations.is_none_or(|(old, new)| old == new)
            };
            assert!(new.pinned && StationKind::ALL.iter().all(stays), "{old:?} became {new:?}");
            let may_split = [EventKind::OrderExpedited, EventKind::ConfigChanged]
                .into_iter()
                .any(|kind| told(kind).count() > 0);
            assert!(may_split || ahead(after, new) <= ahead(before, old), "{} lost its place", old.batch.id);
        }
    }
}
