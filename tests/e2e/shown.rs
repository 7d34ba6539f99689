//! What a preview shows is what happens, and what an undo goes back to outlasts a kill.

use batchline::wire::v1;

use crate::harness::{Daemon, SHOP, racks};
use crate::shell::{Run, assert_mentions, client};
use crate::web::http::{FORM, assert_shows};

const NEW_ORDER: &str = "--id N --extrusion-time 20m --size 2 --part-size 1 --label die=D-3";

async fn shop() -> Daemon {
    let daemon = Daemon::with_config(SHOP);
    daemon.submit(vec![racks("A", 3, "D-1"), racks("B", 2, "D-2"), racks("C", 2, "D-1")]).await.unwrap();
    daemon.replan().await;
    daemon
}

/// The orders of the racks, in the press's sequence.
async fn sequence(daemon: &Daemon) -> Vec<(String, String)> {
    let mut batches = daemon.replan().await.batches;
    batches.sort_by_key(|batch| batch.setup_start.map(|time| time.seconds));
    batches.into_iter().map(|batch| (batch.id, batch.order_ids.concat())).collect()
}

#[tokio::test]
async fn a_quoted_order_gets_the_plan_of_its_quote() {
    let daemon = shop().await;
    let quote = client(&daemon, &format!("orders quote {NEW_ORDER} --json")).run().json();
    let id = quote["previewId"].as_str().unwrap();
    client(&daemon, &format!("orders submit {NEW_ORDER} --preview {id}")).run().text();
    let promised: jiff::Timestamp = quote["promises"][0]["completionTime"].as_str().unwrap().parse().unwrap();
    // No re-plan is awaited. Nothing has started, so the plan slips with the clock.
    let planned = daemon.order("N").await.unwrap().expected_completion_time.unwrap();
    assert!((0..60).contains(&(planned.seconds - promised.as_second())), "{planned} is not {promised}");
}

#[tokio::test]
async fn a_retry_succeeds_although_a_kill_has_lost_its_preview() {
    let mut daemon = shop().await;
    let quote = client(&daemon, &format!("orders quote {NEW_ORDER} --json")).run().json();
    let submit = format!("orders submit {NEW_ORDER} --preview {}", quote["previewId"].as_str().unwrap());
    client(&daemon, &submit).run().text();
    daemon.restart();
    client(&daemon, &submit).run().text();
    let other = client(&daemon, &submit.replace("--id N", "--id M")).run();
    assert_mentions(&other.stderr, &["changed too much"]);
}

#[tokio::test]
async fn a_preview_that_no_longer_holds_changes_nothing_and_the_new_answer_is_shown() {
    let daemon = shop().await;
    let quote = client(&daemon, &format!("orders quote {NEW_ORDER} --json")).run().json();
    let form = "id=M&extrusion_time=20m";
    let on_board = daemon.post("/orders/quote", form);
    client(&daemon, "downtime add line-1 --until 2099-01-01").run().text();

    let id = quote["previewId"].as_str().unwrap();
    let refusal = client(&daemon, &format!("orders submit {NEW_ORDER} --preview {id}")).run();
    assert_mentions(&refusal.stderr, &["changed too much"]);
    assert_mentions(&refusal.text_with_code(1), &["2099", "--preview P-"]);
    assert!(daemon.order("N").await.is_err());

    let add =
        |id: &str| daemon.request("POST", "/orders/add", &[FORM, &format!("batchline-preview: {id}")], form);
    let outdated = add(on_board.header("batchline-preview").unwrap());
    assert_eq!((outdated.status, daemon.order("M").await.is_err()), (412, true));
    assert_shows(&outdated.body, &["changed too much", "M would be complete"]);
    assert_eq!(add(outdated.header("batchline-preview").unwrap()).body, "Added M.");
}

#[tokio::test]
async fn a_plan_that_leaves_orders_out_is_never_called_better() {
    let daemon = shop().await;
    let shown = daemon.post("/what-if", "stop_station=line-1").body;
    assert_shows(&shown, &["Not planned"]);
    assert!(shown.contains("worse") && !shown.contains("better"), "{shown}");
}

#[tokio::test]
async fn a_move_is_undone_after_a_kill() {
    let mut daemon = shop().await;
    let before = sequence(&daemon).await;
    let (last, _) = before.last().unwrap();
    client(&daemon, &format!("move {last} --before {}", before[1].0)).run().text();
    assert_ne!(sequence(&daemon).await, before);
    daemon.restart();
    assert_mentions(&client(&daemon, &format!("move {last} --undo")).run().text(), &["is undone"]);
    assert_eq!(sequence(&daemon).await, before);
}

#[tokio::test]
async fn the_plan_from_before_a_stop_comes_back_after_a_kill() {
    let mut daemon = Daemon::with_config(SHOP);
    daemon.submit(["A", "B", "C", "D"].map(|id| racks(id, 1, "D-1")).into()).await.unwrap();
    let first = sequence(&daemon).await.remove(0).0;
    // Every sequence costs the same, and no new plan would have this one.
    let (last, _) = sequence(&daemon).await.pop().unwrap();
    client(&daemon, &format!("move {last} --before {first}")).run().text();
    client(&daemon, &format!("unpin {last}")).run().text();
    let orders =
        async |daemon: &Daemon| Vec::from_iter(sequence(daemon).await.into_iter().map(|(_, order)| order));
    let before = orders(&daemon).await;

    client(&daemon, "downtime add line-1").run().text();
    assert_eq!(daemon.replan().await.batches, Vec::<v1::Batch>::new());
    daemon.restart();
    client(&daemon, "downtime end line-1").run().text();
    assert_eq!(orders(&daemon).await, before);
}
