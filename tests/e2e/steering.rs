//! A planner overrules the plan and corrects the book, from the command line.

use batchline::wire::v1::{self, EventKind, OrderState, Step};

use crate::harness::{Daemon, SHOP, order, racks};
use crate::shell::{Run, assert_mentions, client};

fn monday_shop() -> Daemon {
    let shifts = "buffer = 9\nshifts = [{ days = ['mon'], start = '06:00', end = '14:00' }]";
    Daemon::with_config(&SHOP.replace("buffer = 9", shifts))
}

fn run(daemon: &Daemon, line: &str) -> String {
    client(daemon, line).run().text()
}

async fn sequence(daemon: &Daemon) -> Vec<v1::Batch> {
    let mut batches = daemon.replan().await.batches;
    batches.sort_by_key(|batch| batch.setup_start.map(|time| time.seconds));
    batches
}

async fn ids(daemon: &Daemon) -> Vec<String> {
    sequence(daemon).await.into_iter().map(|batch| batch.id).collect()
}

async fn logged(daemon: &Daemon, kind: EventKind) -> usize {
    let events =
        daemon.orders().list_events(v1::ListEventsRequest::default()).await.unwrap().into_inner().events;
    events.iter().filter(|event| event.kind() == kind).count()
}

#[tokio::test]
async fn a_move_is_previewed_made_once_and_undone() {
    let daemon = Daemon::with_config(SHOP);
    daemon.submit(vec![racks("A", 2, "D-1"), racks("B", 1, "D-2")]).await.unwrap();
    let before = ids(&daemon).await;
    let line = format!("move {} --before {}", before[2], before[0]);
    assert_mentions(&run(&daemon, &format!("{line} --dry-run")), &["Changeovers", "1 (15m)", "2 (30m)"]);
    assert_eq!(ids(&daemon).await, before);

    (0..2).for_each(|_| drop(run(&daemon, &line)));
    assert_eq!((&ids(&daemon).await[0], logged(&daemon, EventKind::BatchMoved).await), (&before[2], 1));
    run(&daemon, &format!("move {} --undo", before[2]));
    assert_eq!(ids(&daemon).await, before);
    client(&daemon, &format!("move {} --line oven-1", before[0]))
        .run()
        .fails(1, &["is no line", "use one of line-1"]);
}

#[tokio::test]
async fn a_fixed_time_and_overtime_outlast_a_kill() {
    let mut daemon = monday_shop();
    daemon.submit(vec![racks("A", 1, "D-1")]).await.unwrap();
    let saturday = jiff::tz::TimeZone::UTC
        .to_datetime(jiff::Timestamp::now())
        .date()
        .nth_weekday(2, jiff::civil::Weekday::Saturday)
        .unwrap();
    let line = format!("move {} --at {saturday}T08:00", ids(&daemon).await[0]);
    client(&daemon, &line).run().fails(1, &["cannot start at", "the next time is"]);
    run(&daemon, &format!("overtime add line-1 --from {saturday}T06:00 --until {saturday}T12:00"));
    run(&daemon, &line);

    daemon.restart();
    daemon.submit(vec![racks("B", 2, "D-1")]).await.unwrap();
    let last = sequence(&daemon).await.pop().unwrap();
    assert_eq!(
        (last.order_ids, last.setup_start.unwrap().to_string()),
        (vec!["A".into()], format!("{saturday}T08:00:00Z"))
    );
    assert_mentions(&run(&daemon, "overtime list"), &["line-1", &format!("{saturday} 06:00")]);
    let withdraw = format!("overtime withdraw line-1 --from {saturday}T06:00");
    run(&daemon, &withdraw);
    assert_mentions(&client(&daemon, &withdraw).run().stderr, &["nothing was withdrawn"]);
    assert_eq!(logged(&daemon, EventKind::OvertimeWithdrawn).await, 1);
}

#[tokio::test]
async fn what_if_changes_nothing_until_it_is_applied_and_then_all_or_nothing() {
    let daemon = Daemon::start();
    daemon.submit(vec![order("A", 10)]).await.unwrap();
    let line = "what-if --due A 2020-01-01T00:00";
    let tried = client(&daemon, &format!("{line} --json")).run().json();
    assert_eq!((tried["before"].get("lateCount"), &tried["after"]["lateCount"]), (None, &1.into()));
    client(&daemon, &format!("{line} --stop press 2099-01-01 2099-01-02 --apply"))
        .run()
        .fails(1, &["\"press\""]);
    assert_eq!(daemon.order("A").await.unwrap().due_time, None);
    run(&daemon, &format!("{line} --apply"));
    assert!(daemon.order("A").await.unwrap().due_time.is_some());
}

#[tokio::test]
async fn a_cancelled_order_is_reopened_and_a_started_one_can_still_change() {
    let mut daemon = Daemon::start();
    daemon.submit(vec![order("A", 10), order("B", 10)]).await.unwrap();
    run(&daemon, "orders cancel A B");
    daemon.restart();
    run(&daemon, "orders reopen A");
    assert_eq!(
        [daemon.order("A").await.unwrap().state(), daemon.order("B").await.unwrap().state()],
        [OrderState::Open, OrderState::Cancelled]
    );

    daemon.report(&ids(&daemon).await[0], Step::ExtrusionStarted).await.unwrap();
    run(&daemon, "orders update A --priority 4 --due-time 2099-01-01 --label die=7");
    assert_eq!(daemon.order("A").await.unwrap().priority, Some(4));
    assert_mentions(&run(&daemon, "orders update A --extrusion-time 20m"), &["in-progress", "20m"]);
}

#[tokio::test]
async fn the_figures_and_the_histories_tell_what_was_made_scrapped_and_stopped() {
    let mut daemon = Daemon::with_config(SHOP);
    daemon.submit(vec![racks("A", 2, "D-2")]).await.unwrap();
    let first = sequence(&daemon).await.remove(0);
    daemon.report(&first.id, Step::AgingFinished).await.unwrap();
    assert_eq!(
        daemon.post("/batches/scrap", &format!("what={}&action=scrap&reason=soft", first.id)).status,
        200
    );
    let now = jiff::Timestamp::now().round(jiff::Unit::Second).unwrap();
    let [from, until] = [180, 90].map(|minutes| now - jiff::SignedDuration::from_mins(minutes));
    run(&daemon, &format!("downtime add oven-1 --from {from} --until {until} --reason fan"));
    std::fs::write(daemon.folder.path().join("plant.toml"), SHOP.replace("200C", "180C")).unwrap();
    daemon.restart();

    let total = run(&daemon, "figures --by week --csv");
    let total: Vec<_> = total.lines().last().unwrap().split(',').collect();
    assert_eq!(
        [0, 1, 3, 4, 6, 7, 9, 10].map(|column| total[column]),
        ["Total", "0", "2", "2", "1", "50", "1", "1.50"]
    );
    assert_mentions(&daemon.page("/figures.csv?table=downtime"), &["fan,1.50"]);
    run(&daemon, &format!("downtime withdraw oven-1 --from {from}"));
    assert!(!daemon.page("/figures.csv?table=downtime").contains("fan"));
    assert_mentions(&daemon.page("/figures?by=shift"), &["Scrap by reason", "<td>soft</td><td>1</td>"]);
    assert_mentions(&run(&daemon, "orders history A"), &[&first.load, "batch-scrapped", "soft"]);
    assert_mentions(&daemon.page("/history?order=A"), &["200C", "inferred", "aborted", "127.0.0.1"]);
    assert_mentions(&run(&daemon, &format!("load {}", first.load)), &[&first.id, "oven-1", "200C"]);
    assert_eq!(daemon.request("GET", "/loads/L-999", &[], "").status, 404);
}
