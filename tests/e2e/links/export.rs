//! What the ERP finds in the export folder.

use std::fs;

use batchline::wire::v1::{self, Step};

use super::{by_station, extruder, until};
use crate::harness::Daemon;
use crate::web::http::assert_shows;

const EXPORT: &str = "[export]\nfolder = 'out'\ninterval = '30ms'";
const QUANTITIES: &[&str] = &["kind", "version", "good_pieces", "good_kg", "scrap_pieces", "scrap_kg"];

/// Some columns of all the files of a kind, in the order in which they were written.
fn rows(daemon: &Daemon, kind: &str, columns: &[&str]) -> Vec<String> {
    let entries = fs::read_dir(daemon.folder.path().join("out")).into_iter().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.retain(|name| name.starts_with(kind));
    names.sort();
    let mut rows = Vec::new();
    for name in names {
        let mut file = csv::Reader::from_path(daemon.folder.path().join("out").join(name)).unwrap();
        let header = file.headers().unwrap().clone();
        let places: Vec<_> =
            columns.iter().map(|&name| header.iter().position(|it| it == name).unwrap()).collect();
        for row in file.records().map(Result::unwrap) {
            rows.push(Vec::from_iter(places.iter().map(|&place| &row[place])).join("|"));
        }
    }
    rows
}

async fn until_rows(daemon: &Daemon, kind: &str, columns: &[&str], count: usize) -> Vec<String> {
    until(|| Some(rows(daemon, kind, columns)).filter(|rows| rows.len() >= count)).await
}

/// Extrudes and ages the next rack, and returns its id.
async fn complete_rack(daemon: &Daemon, number: u32, pieces: u32) -> String {
    let rack = by_station("press", Step::ExtrusionFinished, &number.to_string());
    let id = daemon
        .reports(v1::ReportProgressRequest { pieces: Some(pieces), ..rack })
        .await
        .unwrap()
        .batch
        .unwrap()
        .id;
    daemon.reports(by_station("oven", Step::AgingFinished, &number.to_string())).await.unwrap();
    id
}

#[tokio::test]
async fn a_rack_is_confirmed_once_it_is_aged_and_corrected_when_that_changes() {
    let daemon = extruder(EXPORT);
    daemon.accept_angles("=4501-020", 300).await;
    let rack = complete_rack(&daemon, 1, 98).await;
    let names = until_rows(
        &daemon,
        "confirmations",
        &["batch", "order_id", "order", "item", "press", "die", "oven"],
        1,
    )
    .await;
    assert_eq!(names, [format!("{rack}|'=4501-020|'=4501|020|press|angle-1|oven")]);

    let scrap =
        |good| v1::ReportScrapRequest { batch_id: rack.clone(), good_size: Some(good), ..Default::default() };
    daemon.dispatch().report_scrap(scrap(90)).await.unwrap();
    until_rows(&daemon, "confirmations", QUANTITIES, 2).await;
    daemon.does(&format!("undo {rack} aging-finished"));
    until_rows(&daemon, "confirmations", QUANTITIES, 3).await;
    daemon.dispatch().report_scrap(scrap(0)).await.unwrap();
    let expected = [
        "confirmation|1|98|588.000|0|0.000",
        "correction|2|90|540.000|8|48.000",
        "correction|3|0|0.000|0|0.000",
        "correction|4|0|0.000|98|588.000",
    ];
    assert_eq!(until_rows(&daemon, "confirmations", QUANTITIES, 4).await, expected);
}

#[tokio::test]
async fn each_rack_is_confirmed_once_through_kills_and_while_the_folder_is_away() {
    let mut daemon = extruder(EXPORT);
    daemon.accept_angles("A", 2000).await;
    let mut racks = Vec::new();
    for number in 0..8 {
        racks.push(complete_rack(&daemon, number, 100).await);
        tokio::time::sleep(std::time::Duration::from_millis(u64::from(number) * 5)).await;
        daemon.restart();
    }
    until_rows(&daemon, "confirmations", &["batch"], 8).await;

    let [folder, aside] = ["out", "aside"].map(|name| daemon.folder.path().join(name));
    fs::rename(&folder, &aside).unwrap();
    racks.push(complete_rack(&daemon, 8, 100).await);
    assert_shows(
        &until(|| Some(daemon.page("/")).filter(|it| it.contains("“export”"))).await,
        &["cannot write to"],
    );
    fs::rename(&aside, &folder).unwrap();
    assert_eq!(until_rows(&daemon, "confirmations", &["batch"], 9).await, racks);
}

#[tokio::test]
async fn the_erp_hears_when_a_ship_date_is_lost_and_when_it_is_met_again() {
    const DATES: &[&str] = &["order_id", "ship_date", "previous", "ships_on"];
    let mut daemon = extruder(EXPORT);
    let submit = "orders submit --profile angle --pieces 100 --cut-length 6000";
    daemon.does(&format!("{submit} --id in-time --ship-date 2099-01-05"));
    daemon.does(&format!("{submit} --id late --ship-date 2020-01-06 --release-time 2098-03-03T08:00"));
    assert_eq!(until_rows(&daemon, "ship-dates", DATES, 1).await, ["late|2020-01-06|2020-01-06|2098-03-03"]);

    daemon.restart();
    daemon.does("orders update late --ship-date 2098-04-01");
    let rows = until_rows(&daemon, "ship-dates", DATES, 2).await;
    assert_eq!(rows[1..], ["late|2098-04-01|2098-03-03|2098-04-01"]);
}
