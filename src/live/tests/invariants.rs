//! What must hold whatever happens, one function to a promise.

use std::collections::{BTreeMap, BTreeSet};

use crate::live::{BatchRecord, Changes, EventKind, OrderState, Risk, State, Subject, Waits};
use crate::model::{BatchId, Moment, OrderId, Span, StationKind, Step};

use super::ledger::Ledger;
use super::{die_invariants, promises};

/// Checks changes against all that was committed before them.
pub fn check_commit(before: &State, after: &State, changes: &Changes, ledger: &Ledger, now: Moment) {
    assert_eq!(changes.faults, [], "a retimed plan failed the validator");
    events_have_no_gaps(after, changes, ledger);
    revisions_only_grow(after, changes, ledger);
    an_id_means_its_contents(before, changes, ledger);
    started_work_never_changes(changes, ledger, now);
    facts_are_in_order(changes, now);
    no_part_is_lost_or_made_twice(after);
    die_invariants::check(before, after, changes, now);
    runs_fit_their_stations(after, changes, ledger);
    promises::firm_batches_lose_no_order(before, after, changes, now);
    promises::pins_hold(before, after, changes);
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
pub fn home<'a>(state: &'a State, part: (&OrderId, u32)) -> Option<&'a BatchRecord> {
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

/// The waits of an order in one batch that has not started are all its time that is not work. No order waits for itself.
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
        assert!(waits.iter().all(|wait| wait.behind.order.as_ref() != Some(id)), "{waits:?}");
        if state.batches_of(id).count() > 1 {
            continue;
        }
        let waited = waits.iter().map(|wait| wait.end.unwrap() - wait.start).sum();
        assert_eq!(now + work + waited, times.aging_start, "{waits:?}");
    }
}
