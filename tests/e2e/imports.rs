//! The same export, morning after morning.

use std::fs;
use std::time::Duration;

use batchline::wire::v1::{OrderState, Step};

use crate::harness::{Daemon, PLANT, soon};
use crate::shell::{Run, assert_mentions, client};
use crate::web::http::assert_shows;

const MONDAY: &str = "id,duration,size,due,status\nA,10,3,2099-01-04,new\nB,10,3,2099-01-05,new\nC,10,3,2099-01-06,new\nD,10,3,,new\n";
const TUESDAY: &str =
    "id,duration,size,due,status\nA,20,3,2099-01-02,begun\nB,10,2,2099-01-05,new\nD,10,3,,new\nE,5,1,,new\n";

#[tokio::test]
async fn an_update_takes_what_it_can_and_leaves_the_planners_work() {
    let daemon = Daemon::start();
    let import = |flags: &str, file: &str| client(&daemon, &format!("orders import - {flags}")).feed(file);
    import("", MONDAY).text();
    client(&daemon, "orders update B --priority 7").run().text();
    client(&daemon, "orders hold D").run().text();
    daemon.replan().await;
    daemon.report(&daemon.order("A").await.unwrap().batch_id, Step::ExtrusionStarted).await.unwrap();
    import("", TUESDAY).fails(1, &["row 2", "--update"]);

    let summary = "1 new, 2 updated, 1 unchanged, 1 not in the file and cancelled.";
    let preview = import("--update --missing cancel --dry-run", TUESDAY).text();
    assert_mentions(&preview, &[summary, "2099-01-05 00:00  2099-01-03 00:00", "extrusion_time"]);
    assert!(daemon.order("E").await.is_err());
    import("--update", &format!("{TUESDAY}F,5,99,,new")).fails(1, &["row 6, column C"]);
    assert!(daemon.order("E").await.is_err());

    assert_mentions(&import("--update --missing cancel", TUESDAY).text(), &[summary]);
    let mut orders = Vec::new();
    for id in ["A", "B", "C", "D", "E"] {
        orders.push(daemon.order(id).await.unwrap());
    }
    use OrderState::{Cancelled, Held, InProgress, Open};
    assert_eq!(
        Vec::from_iter(orders.iter().map(|order| order.state())),
        [InProgress, Open, Cancelled, Held, Open]
    );
    assert_eq!((orders[0].extrusion_time.unwrap().seconds, &*orders[0].labels["status"]), (1200, "begun"));
    assert_eq!((orders[1].size, orders[1].priority), (Some(2), Some(7)));
    assert_mentions(&import("--update", TUESDAY).text(), &["0 new, 0 updated, 4 unchanged"]);
    import("--update --missing cancel", "id,duration\n").fails(1, &["would cancel every order"]);
}

#[tokio::test]
async fn a_file_that_was_read_with_due_dates_at_the_start_of_the_day_can_be_sent_again() {
    let daemon = Daemon::start();
    client(&daemon, "orders import - --due-at start").feed(MONDAY).text();
    assert_mentions(
        &client(&daemon, "orders import -").feed(MONDAY).text(),
        &["4 already known", "start of its day"],
    );
    assert_mentions(&client(&daemon, "orders import - --update").feed(MONDAY).text(), &["3 updated"]);
}

#[tokio::test]
async fn a_layout_is_kept_and_serves_imports_and_quotes() {
    let mut daemon = Daemon::start();
    let file = "Auftrag;Stunden;Zustand;Status\nA;1,5;hart;offen\nB;1;hart;fertig\n";
    let flags =
        "--column id=Auftrag --column extrusion_time=Stunden --map recipe:hart=T6 --leave-out Status=fertig";
    client(&daemon, &format!("orders layouts save erp {flags}")).run().text();
    daemon.restart();
    assert_mentions(
        &client(&daemon, "orders layouts list").run().text(),
        &["erp", "--map \"recipe:hart=T6\""],
    );
    assert_eq!(
        client(&daemon, "orders quote - --layout erp --json").feed(file).json()["promises"][0]["orderId"],
        "A"
    );
    assert_mentions(
        &client(&daemon, "orders import - --layout erp").feed(file).text(),
        &["Accepted 1 new order", "left out on request: row 3"],
    );
    let order = daemon.order("A").await.unwrap();
    assert_eq!((order.extrusion_time.unwrap().seconds, &*order.recipe), (5400, "T6"));
    client(&daemon, "orders layouts delete erp").run().text();
    client(&daemon, "orders import - --layout erp").feed(file).fails(1, &["no layout \"erp\""]);
}

#[tokio::test]
async fn a_watched_folder_imports_whole_files_and_shows_a_refused_one() {
    let daemon = Daemon::with_config(&format!(
        "import = {{ folder = 'drop', quiet_time = '50ms', missing = 'hold' }}\n{PLANT}"
    ));
    let folder = daemon.folder.path().join("drop");
    let count = |name| fs::read_dir(folder.join(name)).map_or(0, Iterator::count);
    let drop_in = async |name: &str, text: &str, is_done: &dyn Fn() -> bool| {
        fs::write(folder.join("export.part"), text).unwrap();
        fs::rename(folder.join("export.part"), folder.join(name)).unwrap();
        soon(async {
            while !is_done() {
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
        })
        .await;
    };
    drop_in("monday.csv", MONDAY, &|| count("imported") == 1).await;
    assert_shows(&daemon.page("/"), &["monday.csv was imported", "4 new"]);

    drop_in("bad.csv", "id,duration\nZ,5\nY,soon\n", &|| {
        daemon.page("/metrics").contains("batchline_last_file_refused 1")
    })
    .await;
    assert_shows(&daemon.page("/"), &["bad.csv was refused", "row 3, column B"]);
    assert!(daemon.order("Z").await.is_err());

    drop_in("tuesday.csv", TUESDAY, &|| count("imported") == 2 && count("refused") == 1).await;
    assert_eq!(daemon.order("C").await.unwrap().state(), OrderState::Held);
    assert_shows(
        &daemon.page("/metrics"),
        &["last_file_refused 0", "imported_files_total 2", "refused_files_total 1"],
    );
}
