//! `dies import`, and `orders import` of a book in pieces.

use serde_json::json;

use super::{BOOK, DIES, EXTRUDER, NEW_DIE, ORDER_OF_NEW_PROFILE};
use crate::harness::Daemon;
use crate::shell::{Ended, Run, assert_mentions, client, command};

fn import_dies(daemon: &Daemon, flags: &str, file: &str) -> Ended {
    client(daemon, &format!("dies import - {flags}")).feed(file)
}

fn import_orders(daemon: &Daemon, flags: &str, file: &str) -> Ended {
    client(daemon, &format!("orders import - {flags}")).feed(file)
}

fn with_dies() -> Daemon {
    let daemon = Daemon::with_config(EXTRUDER);
    assert_mentions(&import_dies(&daemon, "", DIES).text(), &["3 dies of 2 profiles: 3 new"]);
    daemon
}

#[tokio::test]
async fn a_die_list_updates_the_plant_and_undoes_no_report() {
    let daemon = with_dies();
    client(&daemon, "dies down A-1").run().text();
    let next_day = DIES.replace(";15;", ";16;") + NEW_DIE;
    let summary = "1 new, 1 updated, 1 unchanged, 1 left as the floor has reported.";
    assert_mentions(&import_dies(&daemon, "--dry-run", &next_day).text(), &[summary, "1350", "1440"]);
    assert_eq!(daemon.die("C-1").await, None);

    assert_mentions(&import_dies(&daemon, "", &next_day).text(), &[summary]);
    assert_eq!(daemon.die("B-1").await.unwrap().rate, 1440);
    assert!(daemon.die("A-1").await.unwrap().down);
}

#[tokio::test]
async fn a_list_of_some_columns_changes_only_those_and_may_have_a_layout() {
    let daemon = with_dies();
    client(&daemon, "orders layouts save tools --column id=Zorp --map status:X=scrapped").run().text();
    let reply = import_dies(&daemon, "--layout tools --json", "Zorp,Status\nA-2,X\n").json();
    assert_eq!(reply["missingIds"], json!(["A-1", "B-1"]));
    let die = daemon.die("A-2").await.unwrap();
    assert_eq!((die.down, die.rate, die.lines.len()), (true, 900, 2));
}

#[tokio::test]
async fn a_bad_die_list_is_refused_whole_and_by_its_cells() {
    let daemon = Daemon::with_config(EXTRUDER);
    import_dies(&daemon, "", &DIES.replace("B;P9", "B;P5"))
        .fails(1, &["row 4, column C (Press)", "P7 or P9"]);
    assert_eq!(daemon.die("A-1").await, None);
    import_dies(&daemon, "", BOOK).fails(1, &["has orders"]);
    import_orders(&daemon, "", DIES).fails(1, &["dies import"]);
}

#[tokio::test]
async fn a_dry_run_of_a_die_list_needs_no_daemon() {
    let mut daemon = Daemon::with_config(EXTRUDER);
    daemon.kill();
    let config = daemon.folder.path().join("plant.toml");
    let read = command("dies import - --dry-run --json --config").arg(config).feed(DIES).json();
    assert_eq!(read["profiles"][0], json!({"id": "A", "gramsPerMetre": 500, "piecesPerRack": 100}));
    assert_eq!(read["dies"][0]["rate"], 900);
    assert_mentions(&import_dies(&daemon, "--dry-run", DIES).text(), &["Understood 3 dies", "--config"]);
    import_dies(&daemon, "", DIES).fails(3, &["no daemon answers"]);
}

#[tokio::test]
async fn a_dry_run_of_orders_takes_a_die_list_that_the_daemon_does_not_have_yet() {
    let daemon = Daemon::with_config(EXTRUDER);
    import_orders(&daemon, "", BOOK).fails(1, &["import the die list first"]);
    let flags = format!("--dry-run --dies {}", daemon.file("dies.csv", DIES));
    assert_mentions(&import_orders(&daemon, &flags, BOOK).text(), &["Understood 2 orders."]);
    assert_eq!(daemon.die("A-1").await, None);
}

#[tokio::test]
async fn unknown_profiles_and_grades_are_named_by_row_or_taken_in_as_unplanned() {
    let book = format!("{BOOK}{ORDER_OF_NEW_PROFILE}73;10;A;7075-T73;50;6000;16.01.2099\n");
    for flags in ["", "--update"] {
        let mut daemon = with_dies();
        let cells =
            ["row 4, column C (Profile): \"C\"", "row 5, column D", "7075-T73", "--unknown unplanned"];
        import_orders(&daemon, flags, &book).fails(1, &cells);

        let flags = format!("{flags} --unknown unplanned");
        assert_mentions(&import_orders(&daemon, &flags, &book).text(), &["4 new", "rows 4, 5."]);
        daemon.restart();
        assert_eq!(daemon.unplanned_ids().await, ["72-10", "73-10"]);
        import_dies(&daemon, "", &format!("{DIES}{NEW_DIE}")).text();
        assert_eq!(daemon.unplanned_ids().await, ["73-10"]);
        import_orders(&daemon, &flags, &book).text();
    }
}
