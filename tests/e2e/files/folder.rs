//! The watched folder.

use std::fs;
use std::time::Duration;

use super::{BOOK, DIES, EXTRUDER, NEW_DIE, ORDER_OF_NEW_PROFILE};
use crate::harness::{Daemon, soon};
use crate::shell::{Run, client};
use crate::web::http::assert_shows;

fn watching(settings: &str) -> Daemon {
    Daemon::with_config(&format!(
        "import = {{ folder = 'drop', quiet_time = '50ms', {settings} }}\n{EXTRUDER}"
    ))
}

fn drop_in(daemon: &Daemon, name: &str, text: &str) {
    let unfinished = daemon.file("drop/export.part", text);
    fs::rename(unfinished, daemon.folder.path().join("drop").join(name)).unwrap();
}

async fn until_counted(daemon: &Daemon, imported: u32, refused: u32) {
    let counts = [format!("imported_files_total {imported}\n"), format!("refused_files_total {refused}\n")];
    soon(async {
        while !counts.iter().all(|count| daemon.page("/metrics").contains(count)) {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    })
    .await;
}

#[tokio::test]
async fn a_die_list_goes_before_the_orders_that_came_with_it() {
    let mut daemon = watching("");
    daemon.kill();
    drop_in(&daemon, "1.csv", BOOK);
    drop_in(&daemon, "2.csv", DIES);
    daemon.restart();
    until_counted(&daemon, 2, 0).await;
    assert_eq!(daemon.order("71-10").await.unwrap().pieces, 250);
}

#[tokio::test]
async fn refused_orders_are_tried_again_when_their_die_arrives() {
    let daemon = watching("");
    drop_in(&daemon, "dies.csv", DIES);
    drop_in(&daemon, "book.csv", &format!("{BOOK}{ORDER_OF_NEW_PROFILE}"));
    until_counted(&daemon, 1, 1).await;

    // A die list that brings nothing new neither puts the refused orders away nor hides their refusal.
    drop_in(&daemon, "again.csv", DIES);
    until_counted(&daemon, 2, 1).await;
    assert_shows(&daemon.page("/"), &["book.csv was refused", "row 4, column C"]);

    drop_in(&daemon, "dies.csv", &format!("{DIES}{NEW_DIE}"));
    until_counted(&daemon, 4, 1).await;
    assert_eq!(daemon.order("72-10").await.unwrap().profile, "C");
}

#[tokio::test]
async fn the_config_gives_the_die_list_a_layout_and_lets_unknown_profiles_in() {
    let daemon = watching("die_layout = 'tools', unknown = 'unplanned'");
    client(&daemon, "orders layouts save tools --column id=Zorp --column profile=Blip").run().text();
    drop_in(&daemon, "dies.csv", &DIES.replace("Die;Profile", "Zorp;Blip"));
    drop_in(&daemon, "book.csv", &format!("{BOOK}{ORDER_OF_NEW_PROFILE}"));
    until_counted(&daemon, 2, 0).await;
    assert_eq!(daemon.unplanned_ids().await, ["72-10"]);
}

#[tokio::test]
async fn the_message_about_an_imported_file_has_its_warnings() {
    let daemon = watching("");
    drop_in(&daemon, "book.csv", "Order,Minutes,Recipe\nA,9000,soft\n");
    until_counted(&daemon, 1, 0).await;
    assert_shows(&daemon.page("/"), &["Warning: The extrusion takes more than"]);
}
