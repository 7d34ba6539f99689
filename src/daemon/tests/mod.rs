//! The daemon's tasks, through its handle, on a real file.

mod faults;

use std::path::Path;

use futures_util::future::try_join_all;
use futures_util::{StreamExt, TryStreamExt};
use sqlx::{ConnectOptions, Connection};
use tempfile::tempdir;

use crate::live::{Amendment, Command, EventKind, OrderField, OrderState, Refusal, Report};
use crate::model::{BatchId, OrderSpec, PlantSpec, Span, Step};

use super::*;

const NEVER: Duration = Duration::MAX;
const SOON: Duration = Duration::from_millis(20);

fn settings(directory: &Path, replan_interval: Duration, debounce: Duration) -> Settings {
    let plant = PlantSpec::paper(2, Span::from_mins(3), Span::from_mins(60), Span::from_mins(30));
    Settings {
        database: directory.join("plant.db"),
        plant: Plant::new(plant).unwrap(),
        policy: Policy::default(),
        replan_interval,
        debounce,
        time_limit: Duration::from_secs(1),
        search_share: 0.0,
        retention: Retention::default(),
        source: None,
    }
}

async fn start(directory: &Path, replan_interval: Duration, debounce: Duration) -> (Daemon, Handle) {
    start_with(settings(directory, replan_interval, debounce)).await
}

async fn start_with(settings: Settings) -> (Daemon, Handle) {
    let daemon = Daemon::start(settings, CancellationToken::new()).await.unwrap();
    let handle = daemon.handle();
    (daemon, handle)
}

async fn submit(handle: &Handle, id: impl ToString, minutes: i64) -> call::CallOutcome {
    let orders = vec![OrderSpec::new(id.to_string(), Span::from_mins(minutes))];
    handle.execute(Command::submit(orders, false), "mes".into()).await
}

async fn report(handle: &Handle, batch: BatchId, step: Step) -> call::CallOutcome {
    handle.execute(Command::Report(Report::new(batch, step)), "floor".into()).await
}

async fn planned_batch(handle: &Handle, order: &str) -> BatchId {
    handle.replan().await.unwrap().batch_of(&order.into()).unwrap().batch.id
}

async fn tamper(directory: &Path, sql: &'static str) {
    let options = sqlx::sqlite::SqliteConnectOptions::new().filename(directory.join("plant.db"));
    let mut connection = options.connect().await.unwrap();
    sqlx::raw_sql(sql).execute(&mut connection).await.unwrap();
    connection.close().await.unwrap();
}

/// Turns a hang into a failure.
async fn eventually<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(60), future).await.unwrap()
}

#[tokio::test]
async fn commands_that_queue_together_share_a_commit_but_not_a_refusal() {
    let directory = tempdir().unwrap();
    let (_daemon, handle) = start(directory.path(), NEVER, NEVER).await;
    let (first, clash, second) =
        tokio::join!(biased; submit(&handle, "a", 9), submit(&handle, "a", 8), submit(&handle, "b", 9));
    assert!(matches!(clash, Err(Error::Refused(Refusal::OrdersDiffer(_)))));
    assert!(Arc::ptr_eq(&first.unwrap(), &second.unwrap()));
}

#[tokio::test]
async fn a_failed_commit_changes_nothing_and_the_daemon_carries_on() {
    let directory = tempdir().unwrap();
    let (_daemon, handle) = start(directory.path(), NEVER, NEVER).await;
    submit(&handle, "kept", 9).await.unwrap();
    let fault = "CREATE TRIGGER fault BEFORE UPDATE ON counters BEGIN SELECT raise(ROLLBACK, 'fault'); END";
    tamper(directory.path(), fault).await;
    assert!(matches!(submit(&handle, "lost", 9).await, Err(Error::Store(_))));
    assert!(matches!(handle.replan().await, Err(Error::Store(_))));
    assert!(matches!(handle.order(&"lost".into()).await, Err(Error::Refused(Refusal::UnknownOrder(_)))));

    tamper(directory.path(), "DROP TRIGGER fault").await;
    assert_eq!(submit(&handle, "lost", 5).await.unwrap().counters().events, 2);
    assert_eq!(handle.replan().await.unwrap().batches().count(), 1);
}

#[tokio::test]
async fn ended_orders_and_retired_batches_still_answer_after_a_restart() {
    let directory = tempdir().unwrap();
    let (daemon, handle) = start(directory.path(), NEVER, NEVER).await;
    submit(&handle, "a", 9).await.unwrap();
    let batch = planned_batch(&handle, "a").await;
    report(&handle, batch, Step::AgingFinished).await.unwrap();
    let before = report(&handle, batch, Step::TruckReturned).await.unwrap().counters().events;
    daemon.stop().await.unwrap();

    let (_daemon, handle) = start(directory.path(), NEVER, NEVER).await;
    submit(&handle, "a", 9).await.unwrap();
    let state = report(&handle, batch, Step::AgingFinished).await.unwrap();
    assert_eq!((state.counters().events, state.orders().count()), (before, 0));
    let cancel = Command::Amend { id: "a".into(), version: None, amendment: Amendment::Cancel };
    let refused = handle.execute(cancel, "mes".into()).await;
    assert!(matches!(refused, Err(Error::Refused(Refusal::OrderClosed { .. }))));

    let view = handle.order(&"a".into()).await.unwrap();
    assert_eq!(view.record.state, OrderState::Completed);
    assert_eq!(view.batch, Some(handle.batch(batch).await.unwrap()));
}

#[tokio::test]
async fn a_replan_writes_only_what_changed() {
    let directory = tempdir().unwrap();
    let (_daemon, handle) = start(directory.path(), NEVER, NEVER).await;
    // Orders that are released days apart get a batch each, whose times nothing else moves.
    let submit_for_day = async |day: i64| {
        let mut order = OrderSpec::new(day.to_string(), Span::from_mins(9));
        order.release_time = Some(now() + Span::from_hours(24 * day));
        handle.execute(Command::submit(vec![order], false), "mes".into()).await.unwrap();
    };
    for day in [1, 3, 4, 5] {
        submit_for_day(day).await;
    }
    handle.replan().await.unwrap();
    let no_rewrites = "
        CREATE TRIGGER a BEFORE UPDATE ON batches BEGIN SELECT raise(ROLLBACK, 'rewrote a batch'); END;
        CREATE TRIGGER b BEFORE UPDATE ON orders BEGIN SELECT raise(ROLLBACK, 'rewrote an order'); END";
    tamper(directory.path(), no_rewrites).await;

    let revision = handle.replan().await.unwrap().header().revision;
    submit_for_day(2).await;
    let state = handle.replan().await.unwrap();
    assert_eq!(state.header().revision, revision + 1);
    assert!(state.batches().map(|record| record.batch.orders[0].as_str()).eq(["1", "2", "3", "4", "5"]));
}

#[tokio::test]
async fn steady_traffic_does_not_put_off_the_plan() {
    let directory = tempdir().unwrap();
    let (_daemon, handle) = start(directory.path(), NEVER, SOON).await;
    eventually(async {
        let mut id = 0;
        while submit(&handle, id, 9).await.unwrap().counters().planned == 0 {
            id += 1;
        }
    })
    .await;
    assert!(handle.snapshot().batch_of(&"0".into()).is_some());
}

#[tokio::test]
async fn the_search_goes_on_without_news() {
    let directory = tempdir().unwrap();
    let (_daemon, handle) = start_with(Settings {
        search_share: 1.0,
        time_limit: SOON,
        ..settings(directory.path(), NEVER, SOON)
    })
    .await;
    submit(&handle, "a", 9).await.unwrap();
    let searches = || {
        let (mut registry, mut text) = (prometheus_client::registry::Registry::default(), String::new());
        registry.register("solves", "", handle.health().pace.solve_times.clone());
        prometheus_client::encoding::text::encode(&mut text, &registry).unwrap();
        text.lines()
            .find_map(|line| line.strip_prefix("solves_count{effort=\"search\"} ")?.parse().ok())
            .unwrap_or(0)
    };
    eventually(async {
        while searches() < 2 {
            tokio::time::sleep(SOON).await;
        }
    })
    .await;
    assert_eq!(handle.snapshot().counters().news, 1);
}

#[tokio::test]
async fn the_interval_plans_without_being_asked() {
    let directory = tempdir().unwrap();
    let (_daemon, handle) = start(directory.path(), SOON, NEVER).await;
    let mut line = handle.watch_dispatch(&"line-1".into()).unwrap();
    submit(&handle, "a", 9).await.unwrap();
    let list = eventually(line.wait_for(|list| !list.batches.is_empty())).await.unwrap();
    assert_eq!(list.batches[0].batch.orders, ["a".into()]);
}

#[tokio::test]
async fn a_station_hears_only_of_changes_to_its_own_list() {
    let directory = tempdir().unwrap();
    let (_daemon, handle) = start(directory.path(), NEVER, NEVER).await;
    submit(&handle, "a", 9).await.unwrap();
    let batch = planned_batch(&handle, "a").await;
    report(&handle, batch, Step::Arrived).await.unwrap();
    let [line, oven] = ["line-1", "oven-1"].map(|id| handle.watch_dispatch(&id.into()).unwrap());
    report(&handle, batch, Step::AgingStarted).await.unwrap();
    assert_eq!((line.has_changed().unwrap(), oven.has_changed().unwrap()), (false, true));
    assert!(matches!(
        handle.watch_dispatch(&"oven-2".into()),
        Err(Error::Refused(Refusal::UnknownStation { .. }))
    ));
}

#[tokio::test]
async fn a_new_label_reaches_the_stations() {
    let directory = tempdir().unwrap();
    let (_daemon, handle) = start(directory.path(), NEVER, NEVER).await;
    submit(&handle, "a", 9).await.unwrap();
    let line = handle.replan().await.and_then(|_| handle.watch_dispatch(&"line-1".into())).unwrap();
    let labelled =
        OrderSpec { labels: [("die".into(), "7".into())].into(), ..OrderSpec::new("a", Span::ZERO) };
    let amendment = Amendment::Update(labelled.into(), [OrderField::Labels].into());
    handle.execute(Command::Amend { id: "a".into(), version: None, amendment }, "mes".into()).await.unwrap();
    assert!(line.has_changed().unwrap());
}

#[tokio::test]
async fn the_log_runs_from_the_past_into_the_present_without_a_gap() {
    let directory = tempdir().unwrap();
    let (daemon, handle) = start(directory.path(), NEVER, NEVER).await;
    try_join_all((0..600).map(|id| submit(&handle, id, 9))).await.unwrap();
    let mut log = handle.events(10).await.unwrap();
    let (events, submitted) = tokio::join!(
        eventually(log.by_ref().take(690).try_collect::<Vec<_>>()),
        try_join_all((600..700).map(|id| submit(&handle, id, 9))),
    );
    let (events, _) = (events.unwrap(), submitted.unwrap());
    assert!(events.iter().map(|event| event.revision).eq(11..=700));
    assert!(events.iter().all(|event| event.kind == EventKind::OrderAccepted && &*event.actor == "mes"));

    daemon.stop().await.unwrap();
    assert!(matches!(log.next().await, Some(Err(Error::ShuttingDown))));
    assert!(log.next().await.is_none());
    assert!(matches!(submit(&handle, "late", 9).await, Err(Error::ShuttingDown)));
}

#[tokio::test]
async fn the_log_refuses_the_future_and_what_it_no_longer_holds() {
    let directory = tempdir().unwrap();
    let (_daemon, handle) = start(directory.path(), NEVER, NEVER).await;
    try_join_all((0..3).map(|id| submit(&handle, id, 9))).await.unwrap();
    let mut overtaken = handle.events(0).await.unwrap();
    tamper(directory.path(), "DELETE FROM events WHERE revision = 1").await;
    assert!(matches!(overtaken.next().await, Some(Err(Error::OutOfRange { earliest: 1, .. }))));
    for after in [0, 4, u64::MAX] {
        assert!(matches!(handle.events(after).await, Err(Error::OutOfRange { earliest: 1, latest: 3, .. })));
    }
    assert_eq!(handle.events(1).await.unwrap().next().await.unwrap().unwrap().revision, 2);
}
