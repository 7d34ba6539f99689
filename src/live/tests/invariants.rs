//! What must hold whatever happens, one function to a promise.

use std::collections::{BTreeMap, BTreeSet};

use crate::live::{BatchRecord, Changes, EventKind, Move, OrderState, Risk, State, Subject, Waits};
use crate::model::{BatchId, Moment, OrderId, Span, StationKind, Step};

use super::die_invariants;
use super::ledger::Ledger;
use super::outline::outline;

/// Checks changes against all that was committed before them.
pub fn check_commit(before: &State, after: &State, changes: &Changes, ledger: &Ledger, now: Moment) {
    assert_eq!(changes.faults, [], "a retimed plan failed the validator");
    events_have_no_gaps(after, changes, ledger);
    revisions_only_grow(after, changes, ledger);
    an_id_means_its_contents(before, changes, ledger);
    started_work_never_changes(changes, ledger, now);
    facts_are_in_order(changes, now);
    no_part_is_lost_or_made_twice(after);
    die_invariants::check(before, after, now);
    runs_fit_their_stations(after, changes, ledger);
    firm_batches_lose_no_order(before, after, changes, now);
    pins_hold(before, after, changes);
    risks_are_told(after);
    held_and_blocked_orders_start_nothing(after);
    assert!(
        (Span::ZERO..=after.header().makespan).contains(&after.header().lower_bound),
        "{:?}",
        after.header()
    );
    if after.is_whole() {
        waits_are_in_turn(after);
    }
}

/// After a re-plan, an order has a batch or a reason.
pub fn nothing_vanishes(state: &State) {
    assert!(!state.needs_plan());
    for record in state.orders() {
        let id = &record.order.id;
        let (batch, reason) = (state.batch_of(id), state.unplanned_reason(id));
        match record.state {
            OrderState::Open if record.order.part_count() == 1 => {
                assert!(batch.is_some() != reason.is_some(), "{id}: {batch:?}, {reason:?}")
            }
            OrderState::Held if record.has_begun() => {}
            OrderState::Held => assert_eq!((batch, reason), (None, None), "{id} is held"),
            _ => {
                assert!(state.completion_of(id).is_some() || reason.is_some(), "some of {id} is in no batch")
            }
        }
    }
}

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
    for line in &before.plant().lines {
        let list = |state: &State| {
            let list = state.dispatch(&line.station.id).unwrap().iter();
            list.filter(|it| !it.has_started() && after.batch(it.batch.id).is_none_or(|it| !it.has_started()))
                .cloned()
                .collect::<Vec<_>>()
        };
        let (old, new) = (list(before), list(after));
        let prepared = old.iter().take_while(|record| record.batch.times.setup_start <= until);
        let prepared: Vec<_> = prepared.map(|record| record.batch.id).collect();
        let told: Vec<_> = new.iter().take(prepared.len()).map(|record| record.batch.id).collect();
        assert_eq!(told, prepared, "on {}", line.station.id);
    }
    let due = before.batches().filter(|it| it.batch.load.is_some() && it.batch.times.aging_start <= until);
    for old in due.filter(|it| !it.progress.has(Step::AgingStarted)) {
        let load_of = |record: &BatchRecord| after.batch(record.batch.id).map(|it| it.batch.load);
        let mut mates = before.run_at(old, StationKind::Oven);
        assert!(mates.all(|mate| load_of(mate) == load_of(old)), "the load of {old:?} was split");
    }
}

fn held_and_blocked_orders_start_nothing(state: &State) {
    for record in state.batches().filter(|record| !record.has_started()) {
        for order in record.batch.orders.iter().map(|id| state.order(id).unwrap()) {
            assert!(order.state != OrderState::Held && !order.closed, "{order:?} is in {record:?}");
            assert!(
                state.release_of(&order.order) <= record.batch.times.setup_start,
                "{order:?} is in {record:?}"
            );
        }
    }
}

/// The batch that is to make a part.
fn home<'a>(state: &'a State, part: (&OrderId, u32)) -> Option<&'a BatchRecord> {
    let mut planned = state.batches_of(part.0).filter(|it| !it.has_started());
    planned.find(|it| it.batch.part_numbers().any(|other| other == part)).map(|it| &**it)
}

pub fn nothing_changed(before: &State, after: &State) {
    assert_eq!(before.orders, after.orders);
    assert_eq!(before.batches, after.batches);
    assert_eq!((&before.profiles, &before.dies), (&after.profiles, &after.dies));
    assert_eq!((before.plant(), &before.outages), (after.plant(), &after.outages));
    assert_eq!((before.header(), before.counters()), (after.header(), after.counters()));
    let Changes { orders, batches, events, plan_revised, .. } = &after.pending;
    assert!(orders.is_empty() && batches.is_empty() && events.is_empty() && !plan_revised);
}

pub fn all_is_saved(state: &State, ledger: &Ledger) {
    let saved = ledger.saved();
    assert_eq!((saved.orders.len(), saved.batches.len()), (state.orders.len(), state.batches.len()));
    assert!(saved.orders.iter().all(|record| **state.order(&record.order.id).unwrap() == *record));
    assert!(saved.batches.iter().all(|record| **state.batch(record.batch.id).unwrap() == *record));
    assert!(saved.risks.len() == state.risks.len() && saved.risks.iter().all(|it| state.risks.contains(it)));
    assert!(saved.dies.iter().eq(state.dies.values().map(|record| &**record)));
    assert!(saved.profiles.iter().eq(state.profiles.values()));
    assert_eq!(&saved.header, state.header());
    assert_eq!(*saved.outages, *state.outages);
    assert_eq!(*saved.blocks, *state.blocks);
    assert_eq!(state.parts, saved.orders.iter().map(|it| it.order.part_count() as usize).sum::<usize>());
}

fn events_have_no_gaps(after: &State, changes: &Changes, ledger: &Ledger) {
    let revisions: Vec<_> = changes.events.iter().map(|event| event.revision).collect();
    assert_eq!(revisions, Vec::from_iter(ledger.counters.events + 1..=after.counters().events));
    for (id, record) in &changes.orders {
        let mut told = changes.events.iter().filter_map(|event| event.subject.order.as_ref());
        assert_eq!(told.rfind(|(order, _)| order == id), Some(&(id.clone(), record.state)));
    }
}

fn revisions_only_grow(after: &State, changes: &Changes, ledger: &Ledger) {
    assert_eq!(after.header().revision.cmp(&ledger.header.revision), changes.plan_revised.cmp(&false));
    let explained = changes.history.iter().map(|change| change.revision);
    assert!(explained.eq(ledger.header.revision + 1..=after.header().revision));
    assert!(changes.plan_revised || changes.batches.is_empty(), "batches changed within a revision");
    for (id, record) in &changes.orders {
        assert!(record.version > ledger.records.orders.get(id).map_or(0, |known| known.version));
    }
}

fn an_id_means_its_contents(before: &State, changes: &Changes, ledger: &Ledger) {
    for (id, record) in &changes.batches {
        if let Some(known) = ledger.records.batches.get(id) {
            let kinds = [
                EventKind::OrderReopened,
                EventKind::OrderProgressed,
                EventKind::OrderCancelled,
                EventKind::OrderCompleted,
            ];
            let taken_out = kinds.map(|kind| told(changes, kind, *id));
            let taken_out: Vec<_> =
                taken_out.into_iter().flatten().filter_map(|it| Some(&it.order.as_ref()?.0)).collect();
            let (old, new) = (members(known), members(record));
            assert!(new.is_subset(&old), "{id} gained a part");
            assert!(old.difference(&new).all(|(order, _)| taken_out.contains(order)), "{id} lost a part");
            assert!(
                known.retired_at.is_none() || known.is_aged() || record.has_started(),
                "{id} was used again"
            );
            assert!(!known.is_aborted(), "{id} changed after it was aborted");
        } else {
            assert!(id.0 > ledger.counters.batches, "{id} is not a new id");
            let sizes = |record: &BatchRecord| record.batch.parts.iter().map(|part| part.size).sum::<u32>();
            let is_resized = |old: &BatchRecord| sizes(old) != sizes(record);
            // Expediting may undo, in a second revision, what its first one did.
            assert!(
                changes.history.len() > 1
                    || before
                        .batches()
                        .all(|old| old.has_started() || members(old) != members(record) || is_resized(old)),
                "{id} is only a new name"
            );
        }
    }
}

fn members(record: &BatchRecord) -> BTreeSet<(&OrderId, u32)> {
    record.batch.part_numbers().collect()
}

fn started_work_never_changes(changes: &Changes, ledger: &Ledger, now: Moment) {
    for (id, record) in &changes.batches {
        let Some(known) = ledger.records.batches.get(id).filter(|known| known.has_started()) else {
            continue;
        };
        let aborted = told(changes, EventKind::BatchAborted, *id).next().is_some();
        assert_eq!(record.is_aborted(), aborted || known.is_aborted(), "{id} was dropped while under way");
        let undone = told(changes, EventKind::StepUndone, *id).filter_map(|it| it.step);
        let interrupted = told(changes, EventKind::AgingInterrupted, *id).map(|_| Step::AgingStarted);
        let undone: Vec<_> = undone.chain(interrupted).collect();
        assert!(
            record.batch.recipe == known.batch.recipe || undone.contains(&Step::ExtrusionStarted),
            "{id}"
        );
        for (step, fact) in known.steps_taken().filter(|(step, _)| !undone.contains(step)) {
            assert!(record.progress.has(step), "{id} lost {step}");
            if !fact.inferred && fact.at <= now {
                let kind = step.station();
                assert_eq!(record.progress.get(step), Some(fact), "{id} {step}");
                assert_eq!(record.batch.route.station(kind), known.batch.route.station(kind), "{id} {step}");
            }
        }
    }
}

/// What the events of one kind say of a batch.
fn told(changes: &Changes, kind: EventKind, batch: BatchId) -> impl Iterator<Item = &Subject> {
    let events = changes.events.iter().filter(move |event| event.kind == kind);
    events.map(|event| &event.subject).filter(move |subject| subject.batch == Some(batch))
}

fn facts_are_in_order(changes: &Changes, now: Moment) {
    for (id, record) in &changes.batches {
        for (step, fact) in record.progress.facts() {
            assert!(fact.at <= now, "{id} {step} is in the future");
            assert!(record.batch.times.of(step).is_none_or(|at| at == fact.at), "{id} shows another {step}");
            let follows = |earlier| record.progress.at(earlier).is_some_and(|at| at <= fact.at);
            assert!(step.implied().all(follows), "{id} {step} is out of order: {:?}", record.progress);
        }
    }
}

/// Each part is started or planned at most once, and in full if its order has a completion.
fn no_part_is_lost_or_made_twice(state: &State) {
    let mut planned = BTreeMap::<_, u32>::new();
    for record in state.batches() {
        for (id, number, size) in state.parts_in(record) {
            let order = state.order(id).unwrap_or_else(|| panic!("{id} has ended, but is in {record:?}"));
            let started =
                order.started.iter().filter(|part| (part.batch, part.number) == (record.batch.id, number));
            let started: Vec<_> = started.map(|part| part.quantity).collect();
            assert_eq!(started, Vec::from_iter(record.has_started().then_some(size)), "{id} in {record:?}");
            *planned.entry((id, number)).or_default() += if record.has_started() { 0 } else { size };
        }
    }
    for record in state.orders().filter(|record| record.order.pieces.is_none()) {
        let id = &record.order.id;
        let started = record.started_quantity();
        let size = if record.closed { started } else { record.order.size };
        assert!(
            record.state == OrderState::Held || (record.state == OrderState::InProgress) == (started > 0),
            "{id}"
        );
        assert!(state.output(record).aged < size, "{id} is aged, but not complete");
        let mut made = started;
        for (&(_, number), &planned) in planned.range((id, 0)..=(id, u32::MAX)).filter(|(_, size)| **size > 0)
        {
            let started =
                record.started.iter().filter(|part| part.number == number).map(|part| part.quantity);
            let most = record.order.size_of_part(number);
            assert!(started.sum::<u32>() + planned <= most, "part {number} of {id} is made twice");
            made += planned;
        }
        assert!(made <= size, "too much of {id} is made");
        assert!(made == size || state.completion_of(id).is_none(), "some of {id} is lost");
    }
}

/// No trip or load is over capacity, and no load mixes temperatures. One that began under an earlier plant is past checking.
fn runs_fit_their_stations(state: &State, changes: &Changes, ledger: &Ledger) {
    for kind in [StationKind::Truck, StationKind::Oven] {
        let mut runs = BTreeMap::<_, Vec<&BatchRecord>>::new();
        for record in state.batches().filter(|record| record.run(kind).is_some()) {
            runs.entry((record.run(kind), record.progress.has(Step::entering(kind))))
                .or_default()
                .push(record);
        }
        let had_begun = |it: &&BatchRecord| {
            ledger.records.batches.get(&it.batch.id).is_some_and(|it| it.progress.has(Step::entering(kind)))
        };
        for run in runs
            .values()
            .filter(|run| run.len() > 1 && !run.iter().any(had_begun) && changes.fingerprint.is_none())
        {
            let id = run[0].batch.route.station(kind);
            assert!(run.iter().all(|it| it.batch.route.station(kind) == id), "{run:?} is at two stations");
            let size = run.iter().map(|record| state.size_of(record)).sum();
            assert!(
                state.plant().is_shared(id) && state.plant().station(id).unwrap().1.holds(size),
                "{run:?} is too large"
            );
            let temperatures =
                run.iter().map(|it| state.plant().recipe(&it.batch.recipe).unwrap().temperature_name());
            assert!(
                kind == StationKind::Truck || BTreeSet::from_iter(temperatures).len() == 1,
                "{run:?} is mixed"
            );
        }
    }
}

/// Orders that no command touched stay together on their line, unless the plant can no longer run them.
fn firm_batches_lose_no_order(before: &State, after: &State, changes: &Changes, now: Moment) {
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
fn pins_hold(before: &State, after: &State, changes: &Changes) {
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

/// Looking only at what changed finds the same as looking at every order.
fn risks_are_told(state: &State) {
    for record in state.orders().filter(|record| record.state != OrderState::Held) {
        let (id, due) = (&record.order.id, record.order.due_time);
        let is_late = state.completion_of(id).map(|at| due.is_some_and(|due| at > due));
        if let Some(is_at_risk) = is_late.or(state.unplanned_reason(id).map(|_| due.is_some())) {
            let risk = Risk::Order(id.clone());
            assert_eq!(state.risks.contains(&risk) != state.doubts.contains_key(&risk), is_at_risk, "{id}");
        }
    }
    assert!(state.risks.iter().all(|risk| match risk {
        Risk::Order(id) => state.order(id).is_some(),
        Risk::Load(id) => state.batch(*id).is_some(),
    }));
}

/// The waits of an order that has not started are all its time that is not work.
fn waits_are_in_turn(state: &State) {
    let (waits, now) = (Waits::new(state), state.header().made_at);
    for record in
        state.batches().filter(|record| !record.has_started() && record.batch.times.setup_start >= now)
    {
        let (times, id) = (record.batch.times, &record.batch.orders[0]);
        if state.completion_of(id).is_none() || state.batch_of(id) != Some(record) {
            continue;
        }
        let work = (times.extrusion_end - times.setup_start) + (times.arrival - times.departure);
        let waits = waits.of(state.order(id).unwrap());
        assert!(waits.is_sorted_by(|one, next| one.end <= Some(next.start)), "{waits:?}");
        let waited = waits.iter().map(|wait| wait.end.unwrap() - wait.start).sum();
        assert_eq!(now + work + waited, times.aging_start, "{waits:?}");
    }
}
