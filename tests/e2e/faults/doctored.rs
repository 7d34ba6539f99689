//! The checker of histories must fail on each kind of broken promise, and for the right reason.

use batchline::wire::v1::{Event, EventKind, OrderState, Output, Step};

use super::history::{Answer, Call, History, Pieces};

/// Orders a, b and c are submitted, c is cancelled, and a and b start as batch B-1.
fn sound() -> History {
    let of_order = |kind: EventKind, id: &str, state: OrderState| Event {
        kind: kind.into(),
        order_id: id.into(),
        order_state: state.into(),
        ..Event::default()
    };
    let mut log = vec![
        of_order(EventKind::OrderAccepted, "a", OrderState::Open),
        of_order(EventKind::OrderAccepted, "b", OrderState::Open),
        of_order(EventKind::OrderAccepted, "c", OrderState::Open),
        of_order(EventKind::OrderCancelled, "c", OrderState::Cancelled),
        Event {
            kind: EventKind::StepTaken.into(),
            batch_id: "B-1".into(),
            step: Step::ExtrusionStarted.into(),
            ..Event::default()
        },
        of_order(EventKind::OrderStarted, "a", OrderState::InProgress),
        of_order(EventKind::OrderStarted, "b", OrderState::InProgress),
    ];
    (1..).zip(&mut log).for_each(|(revision, event)| event.revision = revision);
    let states = [("a", OrderState::InProgress), ("b", OrderState::InProgress), ("c", OrderState::Cancelled)];
    History {
        calls: vec![
            (submit(&["a", "b", "c"]), Answer::Acknowledged),
            (Call::Cancel("c".into()), Answer::None),
            (Call::Report("B-1".into(), Step::ExtrusionStarted), Answer::Acknowledged),
            (Call::Cancel("a".into()), Answer::Refused),
            (submit(&["d", "e"]), Answer::None),
        ],
        watched: log[..4].to_vec(),
        revisions: [("plan", vec![1, 1, 2])].into(),
        batches: [("B-1".into(), [["a".into(), "b".into()].into()].into())].into(),
        log,
        orders: states.map(|(id, state)| (id.into(), state)).into(),
        ..History::default()
    }
}

fn submit(ids: &[&str]) -> Call {
    Call::Submit(ids.iter().map(ToString::to_string).collect())
}

#[track_caller]
fn assert_breaks(promise: &str, doctor: impl FnOnce(&mut History)) {
    let mut history = sound();
    doctor(&mut history);
    assert_eq!(Vec::from_iter(history.breaches().into_keys()), [promise]);
}

#[test]
fn each_doctored_history_breaks_one_promise() {
    assert_eq!(sound().breaches(), [].into());

    assert_breaks("lost", |it| it.calls[4].1 = Answer::Acknowledged);
    assert_breaks("lost", |it| it.calls[3].1 = Answer::Acknowledged);
    assert_breaks("lost", |it| it.calls[2].0 = Call::Report("B-1".into(), Step::Departed));

    assert_breaks("half applied", |it| it.calls[0] = (submit(&["a", "b", "c", "f"]), Answer::None));
    assert_breaks("half applied", |it| drop(it.log.pop()));
    assert_breaks("half applied", |it| {
        it.log.pop();
        it.orders.insert("b".into(), OrderState::Open);
    });

    assert_breaks("unasked", |it| it.calls[1].1 = Answer::Refused);
    assert_breaks("unasked", |it| it.calls[2].1 = Answer::Refused);

    assert_breaks("log", |it| it.log[6].revision = 8);
    assert_breaks("log", |it| it.log.push(Event { revision: 8, ..it.log[6].clone() }));

    assert_breaks("watcher", |it| drop(it.watched.remove(1)));
    assert_breaks("watcher", |it| it.watched.push(it.log[3].clone()));
    assert_breaks("watcher", |it| it.watched[0].order_id = "never committed".into());

    assert_breaks("revision", |it| it.revisions.entry("plan").or_default().push(1));
    assert_breaks("part", |it| {
        (it.log[5].step, it.log[5].output) =
            (Step::ExtrusionStarted.into(), Some(Output { left: 1, ..Output::default() }));
        it.log.push(Event { revision: 8, kind: EventKind::OrderProgressed.into(), ..it.log[5].clone() });
    });
    let with_pieces = |extruded, left| {
        let (output, racks) = (Output { extruded, left, aged: 0 }, vec![("B-1".into(), 8)]);
        move |it: &mut History| drop(it.pieces.insert("a".into(), Pieces { ordered: 20, output, racks }))
    };
    assert_breaks("pieces", with_pieces(10, 10));
    assert_breaks("pieces", with_pieces(8, 10));
    assert_breaks("lost", |it| it.calls[2].0 = Call::Count("B-1".into(), 8));
    assert_breaks("lost", |it| it.calls.push((Call::DieDown("crack".into()), Answer::Acknowledged)));
    assert_breaks("die", |it| it.misplanned_dies.push("B-1".into()));
    assert_breaks("trip or load", |it| it.impossible_runs.push("L-1".into()));
    assert_breaks("batch id", |it| it.batches.entry("B-1".into()).or_default().extend([["a".into()].into()]));
}
