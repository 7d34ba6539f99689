use crate::live::{Output, StartedPart, Terms};
use crate::model::{Fact, LoadId, Money, Part, Step, TripId, Unplanned};

use super::*;

#[tokio::test]
async fn every_field_reads_back_as_written_and_as_rewritten() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    let plain = order(1, |spec| spec.id = "007".into());
    commit(&mut store, changes(&[plain], &[batch(7, &["007"])], &[])).await.unwrap();

    let full = order(1, |spec| {
        *spec = OrderSpec {
            recipe: Some("6e3".into()),
            size: 2,
            priority: 3,
            lines: vec!["a\"b".into(), "null".into()],
            release_time: Some(Moment::EARLIEST),
            due_time: Some(Moment::LATEST),
            labels: [("kunde ü".into(), "'\\\0\n🏭".into())].into(),
            part_size: Some(1),
            line_times: [("null".into(), Span::from_millis(8))].into(),
            ovens: vec!["kiln".into()],
            ..OrderSpec::new("007", Span::from_millis(2))
        };
    });
    let full = OrderRecord {
        version: 4,
        expedited: true,
        state: OrderState::InProgress,
        started_in: Some(BatchId(7)),
        started: vec![StartedPart {
            number: 2,
            quantity: 1,
            batch: BatchId(7),
            line: "null".into(),
            die: None,
        }],
        accepted_at: at(9),
        ..full
    };
    let mut started = BatchRecord { rank: 99, firm: true, pinned: true, ..batch(7, &["WO-9", "007"]) };
    started.batch.parts = vec![Part { changeover_start: at(0), ..Part::new("007", 2, 1, at(1)..at(2)) }];
    (started.batch.trip, started.batch.load, started.stalled) = (Some(TripId(3)), Some(LoadId(4)), true);
    let [extrusion, round_trip, aging] = [5, 6, 7].map(|millis| Some(Span::from_millis(millis)));
    started.terms = Terms { extrusion, round_trip, aging };
    started.batch.route.oven = "other".into();
    started.progress.set(Step::ExtrusionStarted, Some(Fact { at: at(1), inferred: true }));
    started.progress.set(Step::ExtrusionFinished, Some(Fact { at: at(2), inferred: false }));
    let subject = Subject {
        order: Some(("007".into(), OrderState::InProgress)),
        output: Some(Output { extruded: 2, aged: 1, left: 0 }),
        batch: Some(BatchId(7)),
        station: Some("press".into()),
        step: Some(Step::Departed),
        happened_at: Some(at(19)),
        detail: "[not \0 json".into(),
    };
    let events = [event(1), Event { kind: EventKind::StepTaken, subject, ..event(2) }];
    let header = PlanHeader {
        revision: 1,
        made_at: at(2),
        makespan: Span::from_millis(3),
        lower_bound: Span::from_millis(4),
        weighted_tardiness: Span::from_millis(i64::MAX),
        cost: Money::from_ticks(i128::MAX),
        unplanned: vec![Unplanned { order: "007".into(), reason: "its line is down".into() }],
    };
    let counters =
        Counters { orders: 1, batches: 2, trips: 7, loads: 8, events: 3, news: 4, planned: 5, searched: 6 };
    let (orders, batches) = ([full], [started]);
    let changes = Changes { plan_revised: true, ..changes(&orders, &batches, &events) };
    store.commit(Commit { changes: &changes, header: &header, counters, at: at(77) }).await.unwrap();
    store.close().await;

    let store = Store::open(&path).await.unwrap();
    let (saved, written_at) = store.reader().load().await.unwrap();
    assert_eq!(saved.orders, orders);
    assert_eq!(saved.batches, batches);
    assert_eq!((saved.header, saved.counters, written_at), (header, counters, at(77)));
    assert_eq!(store.reader().events(0, u64::MAX).await.unwrap(), events);
    assert_eq!(store.reader().events(1, 2).await.unwrap(), events[1..]);
}

#[tokio::test]
async fn what_has_ended_is_not_loaded_but_is_found_by_id() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    commit(&mut store, changes(&[order(1, |_| {})], &[batch(1, &["WO-1"])], &[])).await.unwrap();
    let ended = [OrderRecord { state: OrderState::Cancelled, ended_at: Some(at(30)), ..order(1, |_| {}) }];
    let retired = [BatchRecord { retired_at: Some(at(30)), ..batch(1, &["WO-1"]) }];
    commit(&mut store, changes(&ended, &retired, &[])).await.unwrap();

    let reader = store.reader();
    let (saved, _) = reader.load().await.unwrap();
    assert!(saved.orders.is_empty() && saved.batches.is_empty());
    assert_eq!(reader.orders(&[&"WO-1".into(), &"WO-2".into()]).await.unwrap(), ended.map(Arc::new));
    assert_eq!(reader.batches(&[BatchId(1), BatchId(u64::MAX)]).await.unwrap(), retired.map(Arc::new));
}

#[tokio::test]
async fn the_list_of_unplanned_orders_is_replaced_whole() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    let changes = &Changes { plan_revised: true, ..Changes::default() };
    for ids in [&["a", "b", "c"][..], &["a", "c"], &[]] {
        let unplanned = ids.iter().map(|&id| Unplanned { order: id.into(), reason: id.repeat(2) }).collect();
        let header = &PlanHeader { unplanned, ..PlanHeader::default() };
        store.commit(Commit { changes, header, counters: Counters::default(), at: at(0) }).await.unwrap();
        assert_eq!(store.reader().load().await.unwrap().0.header, *header);
    }
}

#[tokio::test]
async fn a_value_that_does_not_read_back_is_damage() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    commit(&mut store, changes(&[order(1, |_| {})], &[], &[])).await.unwrap();
    tamper(&path, "UPDATE orders SET size = 0").await;
    assert!(matches!(store.reader().load().await, Err(Error::Damaged(cause)) if cause.contains("size")));
}
