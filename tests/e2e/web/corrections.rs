//! The board's and the terminals' forms that correct the book.

use batchline::wire::v1::{self, OrderState, Step};

use crate::harness::{Daemon, order, orders};

use super::http::assert_shows;

#[tokio::test]
async fn an_edit_changes_only_what_was_typed_over() {
    let daemon = Daemon::start();
    let due_time = Some(prost_types::Timestamp { seconds: 4_102_444_830, nanos: 0 });
    let labels = [("a=b".into(), " spaced ".into()), ("die".into(), "7".into())].into();
    daemon.submit(vec![v1::Order { due_time, labels, ..order("A", 10) }]).await.unwrap();
    let known = daemon.order("A").await.unwrap();
    let form = "id=A&extrusion_time=10m&due_time=2100-01-01T00:00&labels=a%3Db+%3D++spaced+%0D%0Adie+%3D+7%0D%0A&priority=";
    assert_shows(&daemon.post("/orders/edit", &format!("{form}1")).body, &["nothing changed"]);
    assert_shows(&daemon.post("/orders/edit", &format!("{form}3")).body, &["Saved A."]);
    let edited = daemon.order("A").await.unwrap();
    assert_eq!((edited.priority, edited.due_time, edited.labels), (Some(3), known.due_time, known.labels));
    daemon.post("/orders/edit", "id=A&due_time=");
    assert_eq!(daemon.order("A").await.unwrap().due_time, None);
}

#[tokio::test]
async fn several_orders_change_together_or_not_at_all() {
    let daemon = Daemon::start();
    daemon.submit(orders(2)).await.unwrap();
    assert_eq!(daemon.post("/orders/hold", "id=WO-0&id=WO-9").status, 404);
    assert_eq!(daemon.post("/orders/cancel", "id=WO-0&id=WO-1&ask=true").status, 428);
    assert_eq!(daemon.order("WO-0").await.unwrap().state(), OrderState::Open);
    assert_eq!(daemon.post("/orders/hold", "id=WO-0&id=WO-1").body, "2 orders are on hold.");
}

#[tokio::test]
async fn a_screen_asks_before_it_skips_steps_and_says_when_there_was_nothing_to_do() {
    let daemon = Daemon::start();
    daemon.submit(orders(2)).await.unwrap();
    daemon.replan().await;
    let start_aging = || daemon.post("/stations/oven-1/report", "batch=B-1&step=aging-started&ask=true");
    let question = start_aging();
    assert_eq!((question.status, daemon.order("WO-0").await.unwrap().state()), (428, OrderState::Open));
    assert_shows(&question.body, &["B-1 has not started on line-1."]);
    daemon.report("B-1", Step::Arrived).await.unwrap();
    assert_eq!(start_aging().status, 200);

    let take_out = || daemon.post("/stations/oven-1/scrap", "what=B-1+WO-0&action=take-out&reason=bent").body;
    assert_shows(&take_out(), &["Took WO-0 out of B-1."]);
    assert_eq!(take_out(), "WO-0 is not in B-1, so nothing changed.");
    assert_shows(
        &daemon.post("/downtime/withdraw", "station=oven-1&start=2099-01-01").body,
        &["nothing changed"],
    );
}

#[tokio::test]
async fn scrap_says_what_an_aged_batch_holds_refuses_a_blank_and_asks_before_all_is_lost() {
    let daemon = Daemon::start();
    daemon.submit(vec![v1::Order { size: Some(2), ..order("A", 10) }]).await.unwrap();
    daemon.replan().await;
    daemon.report("B-1", Step::AgingFinished).await.unwrap();
    assert_shows(&daemon.page("/stations/oven-1"), &["A · size 2 · B-1"]);
    for path in ["/stations/oven-1/scrap", "/batches/scrap"] {
        for (good, status) in [("", 422), ("3", 422), ("0", 428)] {
            let reply = daemon.post(path, &format!("what=B-1+A&action=scrap&ask=true&good={good}"));
            assert_eq!(reply.status, status, "{reply:?}");
            assert_shows(&reply.body, &["B-1 holds size 2 of A."]);
        }
    }
    assert_eq!(daemon.order("A").await.unwrap().state(), OrderState::Completed);
    assert_eq!(daemon.post("/stations/oven-1/scrap", "what=B-1+A&action=scrap&good=0").status, 200);
    assert_eq!(daemon.order("A").await.unwrap().state(), OrderState::Open);
}
