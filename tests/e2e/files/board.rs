//! The board's import dialog.

use super::{BOOK, DIES, EXTRUDER, NEW_DIE, ORDER_OF_NEW_PROFILE};
use crate::harness::Daemon;
use crate::web::http::assert_shows;

const IMPORT: &str = "/orders/import";
const PREVIEW: &str = "/orders/import/preview";

#[tokio::test]
async fn both_files_are_told_apart_and_previewed_with_no_settings() {
    let daemon = Daemon::with_config(EXTRUDER);
    assert_shows(&daemon.upload(PREVIEW, &[("file", BOOK)]).body, &["import the die list first"]);
    assert_shows(&daemon.upload(PREVIEW, &[("file", DIES)]).body, &["3 dies of 2 profiles", "<td>1350</td>"]);
    assert_eq!(daemon.die("A-1").await, None);
    assert_shows(&daemon.upload(IMPORT, &[("file", DIES)]).body, &["Imported the die list: 3 new"]);

    assert_shows(&daemon.upload(PREVIEW, &[("file", BOOK)]).body, &["2 orders", "250 × 6000 mm"]);
    assert_shows(&daemon.upload(IMPORT, &[("file", BOOK)]).body, &["Imported 2 orders."]);
    assert_eq!(daemon.order("71-20").await.unwrap().recipe, "hard");

    let faster = DIES.replace(";15;", ";16;");
    assert_shows(
        &daemon.upload(PREVIEW, &[("file", &faster)]).body,
        &["<td>Rate</td><td>1350</td><td>1440</td>"],
    );
}

#[tokio::test]
async fn an_order_of_an_unknown_profile_is_taken_on_request_and_planned_once_its_die_is_there() {
    let daemon = Daemon::with_config(EXTRUDER);
    daemon.upload(IMPORT, &[("file", DIES)]);
    let book = format!("{BOOK}{ORDER_OF_NEW_PROFILE}");
    let refusal = daemon.upload(IMPORT, &[("file", &book)]).body;
    assert_shows(&refusal, &["row 4, column C (Profile)", "“Orders with an unknown profile or grade”"]);

    let reply = daemon.upload(IMPORT, &[("file", &book), ("unknown", "unplanned")]);
    assert_shows(&reply.body, &["Imported 3 orders."]);
    assert_eq!(daemon.unplanned_ids().await, ["72-10"]);
    daemon.upload(IMPORT, &[("file", &format!("{DIES}{NEW_DIE}"))]);
    assert!(daemon.unplanned_ids().await.is_empty());
}

#[tokio::test]
async fn a_die_list_with_headers_of_its_own_is_read_as_the_planner_says() {
    let daemon = Daemon::with_config(EXTRUDER);
    let file = "Zorp,Blip,kg/m,Pieces per rack\nD-1,1200,0.5,100\n";
    let choices = [("file", file), ("content", "dies"), ("column", "id=Zorp"), ("column", "rate=Blip")];
    assert_shows(&daemon.upload(IMPORT, &choices).body, &["1 new"]);
    assert_eq!(daemon.die("D-1").await.unwrap().rate, 1200);
}

#[tokio::test]
async fn the_preview_follows_every_choice_and_shows_every_field_and_warning() {
    let daemon = Daemon::with_config(EXTRUDER);
    let file = "Order,Minutes\nOrder #,Order,Minutes,Prio,Press,Ovens\n7,A,30,3,P9,\n";
    let choices = [("file", file), ("header_row", "2"), ("column", "id=Order"), ("all_rows.part_size", "1")];
    let preview = daemon.upload(PREVIEW, &choices).body;
    assert_shows(
        &preview,
        &[
            "<th>Part size</th><th>Priority</th><th>Lines</th><th>Ovens</th>",
            "<td>A</td><td>30m</td><td>1</td><td>1</td><td>3</td><td>P9</td><td></td>",
            r#"name="all_rows.part_size" value="1""#,
            "Warning: There is no grade in row 3",
        ],
    );
}
