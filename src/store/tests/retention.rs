//! What a sweep deletes, and what it must leave.

use crate::live::{PlanCause, PlanChange, RequestId};

use super::*;

const KEPT: Span = Span::from_millis(100);
const RETENTION: Retention = Retention { orders: KEPT, batches: KEPT, events: KEPT, plan_changes: KEPT };

/// Sweeps to the end, and returns the number of steps.
async fn sweep(store: &mut Store, now: i64, stride: i64) -> usize {
    let mut rest = Some(store.begin_sweep(RETENTION, at(now), Span::from_millis(stride)).await.unwrap());
    let mut steps = 0;
    while let Some(sweep) = rest {
        (rest, steps) = (store.sweep(sweep).await.unwrap(), steps + 1);
    }
    steps
}

async fn column(store: &Store, query: &'static str) -> Vec<i64> {
    sqlx::query_scalar(query).fetch_all(&store.reader.pool).await.unwrap()
}

fn ended(sequence: u64, when: i64, started_in: Option<u64>) -> OrderRecord {
    let record = order(sequence, |spec| spec.labels = [("die".into(), "7".into())].into());
    let state = if started_in.is_some() { OrderState::Completed } else { OrderState::Cancelled };
    OrderRecord { state, ended_at: Some(at(when)), started_in: started_in.map(BatchId), ..record }
}

fn retired(id: u64, when: i64) -> BatchRecord {
    BatchRecord { retired_at: Some(at(when)), ..batch(id, &[]) }
}

#[tokio::test]
async fn only_what_is_over_and_old_and_needed_by_nothing_goes() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    let orders = [
        order(1, |_| {}),
        ended(2, 899, None),
        ended(3, 900, Some(1)),
        ended(4, 1, Some(2)),
        ended(5, 1, Some(3)),
    ];
    let batches = [retired(1, 1), batch(2, &[]), retired(3, 1), retired(4, 899), retired(5, 900)];
    let change = |revision| PlanChange {
        revision,
        made_at: at(1),
        cause: PlanCause::News,
        last_event: 0,
        batches: Vec::new(),
        unlisted: 0,
    };
    let changes =
        Changes { history: [1, 2].map(change).into(), plan_revised: true, ..changes(&orders, &batches, &[]) };
    let header = &PlanHeader { revision: 2, ..PlanHeader::default() };
    store
        .commit(Commit { changes: &changes, header, counters: Counters::default(), at: at(0) })
        .await
        .unwrap();

    sweep(&mut store, 1000, 0).await;
    assert_eq!(column(&store, "SELECT sequence FROM orders ORDER BY 1").await, [1, 3, 4]);
    assert_eq!(column(&store, "SELECT sequence FROM order_labels ORDER BY 1").await, [3, 4]);
    assert_eq!(column(&store, "SELECT id FROM batches ORDER BY 1").await, [1, 2, 5]);
    assert_eq!(column(&store, "SELECT revision FROM plan_changes").await, [2]);
}

#[tokio::test]
async fn the_log_loses_only_its_start_however_its_events_are_stamped() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    let stamps = [1, 999_999, 2, 999_999, 950, 3];
    let events: Vec<_> =
        (1..).zip(stamps).map(|(revision, when)| Event { at: at(when), ..event(revision) }).collect();
    commit(&mut store, changes(&[], &[], &events)).await.unwrap();
    sweep(&mut store, 1000, 0).await;
    assert_eq!(column(&store, "SELECT revision FROM events").await, [4, 5, 6]);
}

#[tokio::test]
async fn a_clock_that_jumps_ahead_ages_history_by_one_stride() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    commit(&mut store, changes(&[ended(1, 905, None), ended(2, 915, None)], &[], &[])).await.unwrap();
    sweep(&mut store, 1000, 10).await;
    store.close().await;
    let mut store = Store::open(&path).await.unwrap();
    sweep(&mut store, 999_999_999, 10).await;
    assert_eq!(column(&store, "SELECT sequence FROM orders").await, [2]);
}

#[tokio::test]
async fn steady_work_keeps_the_file_at_one_size_in_small_steps() {
    const ROWS: u64 = 1200;
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    let mut pages = Vec::new();
    for round in 1..=4 {
        let (ids, now) = (round * ROWS..(round + 1) * ROWS, round as i64 * 1000);
        let orders: Vec<_> = ids.clone().map(|id| ended(id, now, Some(id))).collect();
        let batches: Vec<_> = ids.clone().map(|id| retired(id, now)).collect();
        let events: Vec<_> = ids.map(|id| Event { at: at(now), ..event(id) }).collect();
        commit(&mut store, changes(&orders, &batches, &events)).await.unwrap();
        // Three steps for each of three tables, one each for the plan's changes, the figures' work and the request ids,
        // and one that finds no more batches.
        assert_eq!(sweep(&mut store, now + 500, 1000).await, 13);
        pages.extend(column(&store, "PRAGMA page_count").await);
    }
    assert!(pages[3] <= pages[0] + pages[0] / 10, "{pages:?}");
}

#[tokio::test]
async fn request_ids_and_confirmations_go_but_no_link_loses_its_position() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    let request = RequestId { station: "press".into(), id: "1".into() };
    let names = [format!("{CONFIRMED}B-1 A"), "mqtt".to_owned()];
    let positions = names.clone().map(|name| (name, Some("1".to_owned()))).into();
    let changes =
        Changes { requests: [(request.clone(), BatchId(1))].into(), positions, ..Changes::default() };
    let header = &PlanHeader::default();
    store
        .commit(Commit { changes: &changes, header, counters: Counters::default(), at: at(0) })
        .await
        .unwrap();

    for (now, batch, kept) in [(50, Some(BatchId(1)), &names[..]), (500, None, &names[1..])] {
        sweep(&mut store, now, 1000).await;
        assert_eq!(store.reader.batch_of_request(&request).await.unwrap(), batch);
        assert!(store.reader.positions(&names).await.unwrap().keys().eq(kept));
    }
}
