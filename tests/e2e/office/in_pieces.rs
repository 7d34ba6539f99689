//! The office's questions about orders in pieces, whose answers depend on the dies.

use crate::harness::Daemon;
use crate::shell::{Run, assert_mentions, client};
use crate::web::http::assert_shows;

use super::{EXTRUDER, day, row};

/// The flags of an order that is released on Monday at 06:00.
fn pieces_of(profile: &str, pieces: u32) -> String {
    format!(
        "--profile {profile} --pieces {pieces} --cut-length 6000 --grade 6060-T6 --release-time {}T06:00",
        day(0)
    )
}

/// Each order has five racks of P1, and is to ship on Monday. Only one can: it has the die until 11:00, and is aged by 13:00.
async fn extruder_with(ids: &[&str]) -> Daemon {
    let daemon = Daemon::with_config(EXTRUDER);
    for id in ids {
        client(&daemon, &format!("orders submit --id {id} {} --ship-date {}", pieces_of("P1", 500), day(0)))
            .run()
            .text();
    }
    daemon.replan().await;
    daemon
}

#[tokio::test]
async fn a_promise_allows_for_the_die_and_the_finish_and_is_kept() {
    let daemon = extruder_with(&["A"]).await;
    let promised = |flags: &str| {
        client(&daemon, &format!("orders promise {flags} --json")).run().json()["order"]["shipDate"].clone()
    };
    // The other press is free, but only P2 has a die for it.
    assert_eq!(promised(&pieces_of("P2", 400)), day(0).to_string());
    assert_eq!(promised(&pieces_of("P1", 400)), day(1).to_string());
    assert_eq!(promised(&format!("{} --finish RAL9016", pieces_of("P2", 400))), day(3).to_string());

    client(&daemon, &format!("orders promise {} --id N --add", pieces_of("P1", 400))).run().text();
    daemon.replan().await;
    for (id, ships) in [("A", day(0)), ("N", day(1))] {
        let order = daemon.order(id).await.unwrap();
        assert_eq!([order.ship_date, order.ships_on], [ships.to_string(), ships.to_string()]);
    }
    client(&daemon, &format!("orders promise {}", pieces_of("P9", 400)))
        .run()
        .fails(1, &["\"P9\" is not a profile"]);
}

#[tokio::test]
async fn another_copy_of_a_die_is_tried_and_never_added() {
    let daemon = extruder_with(&["A", "B"]).await;
    let gain = |die: &str| {
        client(&daemon, &format!("what-if --copy-die {die} --json")).run().json()["netGain"].as_f64()
    };
    assert_eq!([gain("P1-1"), gain("P2-1")], [Some(1000.0), Some(0.0)]);
    client(&daemon, "what-if --copy-die P9-1").run().fails(1, &["die_copies", "P9-1"]);

    assert_shows(&daemon.post("/what-if", "copied_die=P1-1").body, &["Net gain: 1000."]);
    assert_shows(&daemon.post("/what-if/apply", "copied_die=P1-1").body, &["can only be tried"]);
    let plan = daemon.replan().await;
    assert!(plan.batches.iter().all(|batch| batch.parts[0].die == "P1-1"), "{plan:?}");
}

#[tokio::test]
async fn capacity_counts_tonnes_and_names_the_die_that_orders_wait_for() {
    let daemon = extruder_with(&["A", "B"]).await;
    let csv = |table: &str| client(&daemon, &format!("capacity --by week --csv {table}")).run().text();
    assert_eq!(row(&csv("alloys"), &format!("{} 00:00,planned,", day(0))), "6.000,6.000");
    // One of its two orders waits for five hours, and is late.
    assert_eq!(row(&csv("dies"), "P1-1,"), "5.00,2,1,0");
    assert_shows(&daemon.page("/capacity"), &["Tonnes by alloy", "P1-1"]);
}

#[tokio::test]
async fn lists_exports_and_metrics_have_the_die_the_pieces_and_the_ship_day() {
    let daemon = extruder_with(&["A"]).await;
    let printed = |command: &str| client(&daemon, command).run().text();
    let ships = day(0).to_string();
    assert_mentions(&printed("orders list"), &["500 x 6000 mm", "P1-1", &ships]);
    assert_mentions(&printed("orders show A"), &["3000.0 kg", "P1-1", "Ships on"]);
    assert_mentions(&printed("schedule"), &["PIECES", "A/5", "P1-1"]);
    assert_mentions(&daemon.page("/orders.csv"), &[&format!("P1,500,6000,100,{ships},P1-1,{ships}")]);
    assert_mentions(&daemon.page("/plan.csv"), &[&format!("P1-1,100,{ships},{ships}")]);
    assert_mentions(&daemon.page("/metrics"), &["backlog_seconds 18000", "backlog_kilograms 3000"]);
    assert_mentions(&printed("orders split A --pieces 120"), &["380 x 6000 mm", "120 x 6000 mm"]);
}

#[tokio::test]
async fn the_board_adds_edits_and_splits_an_order_in_pieces() {
    let daemon = Daemon::with_config(EXTRUDER);
    let answer = |path: &str, form: &str| daemon.post(path, form).body;
    assert_shows(&answer("/orders/add", "id=A&size=1"), &["Profile:", "Pieces:", "Cut length:"]);
    let order =
        format!("id=A&profile=P1&pieces=250&cut_length=6000&grade=6060-T6&finish=Mill&ship_date={}", day(0));
    assert_shows(
        &answer("/orders/add", &format!("{order}&due_time={}T10:00", day(0))),
        &["clear one of the two"],
    );
    assert_shows(&answer("/orders/add", &order), &["Added A."]);

    assert_shows(
        &answer("/orders/edit", &format!("id=A&profile=P1&pieces=300&ship_date={}", day(1))),
        &["Saved A."],
    );
    assert_shows(&answer("/orders/split", "id=A&pieces=120"), &["Split 120 pieces off A as A-2."]);
    let rest = daemon.order("A").await.unwrap();
    assert_eq!((rest.pieces, rest.cut_length, rest.ship_date), (180, 6000, day(1).to_string()));
    assert_eq!([&rest.recipe, &rest.labels["finish"]], ["T6", "Mill"]);
    daemon.replan().await;
    assert_shows(
        &daemon.page("/?order=A"),
        &["180 × 6000 mm", "80 pieces", "Split…", "Pieces of the new order"],
    );
}
