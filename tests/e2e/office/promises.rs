//! The earliest day that makes no accepted order late, and adding the order for that day.

use crate::harness::{Daemon, SHOP, racks};
use crate::shell::{Run, assert_mentions, client};
use crate::web::http::{FORM, assert_shows};

use super::{day, hours_of_work, plant_with};

/// A is complete on Monday at 13:00, with an hour to spare. B and C keep the press until 11:00 on Tuesday, and can wait.
const BOOK: [(&str, u32, i32, &str); 3] = [("A", 5, 0, ""), ("B", 8, 4, ""), ("C", 8, 4, "")];

async fn ships_on(daemon: &Daemon, id: &str) -> String {
    daemon.order(id).await.unwrap().ships_on
}

#[tokio::test]
async fn a_promise_passes_the_orders_that_can_wait_and_is_kept_under_any_id() {
    let daemon = plant_with(&BOOK).await;
    // Ahead of A it would ship on Monday, and behind C on Wednesday.
    let order = hours_of_work(4);
    let promise = client(&daemon, &format!("orders promise {order} --json")).run().json();
    assert_eq!(promise["order"]["shipDate"], day(1).to_string());
    assert_eq!(promise["forecast"]["after"].get("lateCount").and_then(|it| it.as_u64()).unwrap_or(0), 0);
    assert!(daemon.list(Default::default()).await.concat().len() == BOOK.len());

    let preview = promise["forecast"]["previewId"].as_str().unwrap();
    client(&daemon, &format!("orders submit --id N {order} --ship-date {} --preview {preview}", day(1)))
        .run()
        .text();
    assert_eq!(
        [ships_on(&daemon, "A").await, ships_on(&daemon, "N").await],
        [day(0).to_string(), day(1).to_string()]
    );
    daemon.replan().await;
    assert_mentions(&client(&daemon, "orders show N").run().text(), &["Ships on", &day(1).to_string()]);
    assert_mentions(&client(&daemon, "orders list").run().text(), &["SHIPS", &day(1).to_string()]);
}

#[tokio::test]
async fn an_order_that_is_late_already_is_made_no_later() {
    // A cannot be on time. Another four hours ahead of it would cost nothing at this plant's prices.
    let daemon = plant_with(&[("A", 9, 0, "")]).await;
    let before = daemon.order("A").await.unwrap().expected_completion_time;
    let answer = client(&daemon, &format!("orders promise {} --id N --add", hours_of_work(4))).run().text();
    assert_mentions(
        &answer,
        &[&format!("It can ship on Tuesday {}.", day(1)), "No other order is delayed", "Added N"],
    );
    assert_eq!(daemon.order("A").await.unwrap().expected_completion_time, before);
    assert_eq!(daemon.order("N").await.unwrap().ship_date, day(1).to_string());
}

#[tokio::test]
async fn a_quote_for_the_promised_day_agrees_and_one_for_the_day_before_has_a_late_order() {
    let daemon = plant_with(&BOOK).await;
    let late_orders = |ships| {
        let quote = format!("orders quote {} --ship-date {} --json", hours_of_work(4), day(ships));
        client(&daemon, &quote).run().json()["after"].get("lateCount").and_then(|it| it.as_u64()).unwrap_or(0)
    };
    assert_eq!([late_orders(0), late_orders(1)], [1, 0]);
}

#[tokio::test]
async fn without_shipping_days_a_due_time_is_promised() {
    let daemon = Daemon::with_config(SHOP);
    daemon.submit(vec![racks("A", 3, "D-1"), racks("B", 2, "D-2")]).await.unwrap();
    daemon.replan().await;
    let answer = client(&daemon, "orders promise --extrusion-time 20m --size 2 --part-size 1 --id N --add")
        .run()
        .text();
    assert_mentions(&answer, &["It can be promised for"]);
    let order = daemon.order("N").await.unwrap();
    let in_hand = order.due_time.unwrap().seconds - order.expected_completion_time.unwrap().seconds;
    // The firm window of ten minutes, and then up to the next quarter of an hour.
    assert!((9 * 60..=25 * 60).contains(&in_hand), "{order:?}");
}

#[tokio::test]
async fn an_enquiry_that_cannot_be_answered_is_refused_with_the_reason() {
    let daemon = plant_with(&BOOK).await;
    let ask = |flags: &str| client(&daemon, &format!("orders promise {} {flags}", hours_of_work(4))).run();
    ask("--id A").fails(1, &["\"A\" is an order that is open", "new id"]);
    ask(&format!("--ship-date {}", day(3))).fails(1, &["order.ship_date", "quote"]);
    ask("--grade 6082").fails(2, &["not a grade", "6082-T6"]);
    client(&daemon, "downtime add press").run().text();
    ask("").fails(1, &["no date can be promised"]);
}

#[tokio::test]
async fn the_board_adds_an_order_as_promised_or_shows_the_new_promise() {
    let daemon = plant_with(&BOOK).await;
    let form = format!("extrusion_time=4h&release_time={}T06:00", day(0));
    let add = |preview: &str| {
        let headers = [FORM, &format!("batchline-preview: {preview}")];
        daemon.request("POST", "/orders/promise/add", &headers, &format!("{form}&id=N"))
    };
    let first = daemon.post("/orders/promise", &form);
    assert_shows(&first.body, &["It can ship on Tue", "would give way, and stay on time."]);

    client(&daemon, &format!("downtime add press --from {}T11:00 --until {}T06:00", day(0), day(2)))
        .run()
        .text();
    let second = add(first.header("batchline-preview").unwrap());
    assert_eq!((second.status, daemon.order("N").await.is_err()), (412, true));
    assert_shows(&second.body, &["changed too much", "It can ship on Wed"]);

    assert_shows(&add(second.header("batchline-preview").unwrap()).body, &["Added N, to ship on Wed"]);
    assert_eq!(ships_on(&daemon, "N").await, day(2).to_string());
    assert_shows(&daemon.page("/?order=N"), &["<th>Ships</th>", "<dt>Ships on</dt><dd>Wed"]);
}
