//! The figures and the histories say what the floor reported, however late that came.

use batchline::wire::v1;
use jiff::{SignedDuration, Timestamp, Unit};

use crate::harness::{Daemon, order, racks};
use crate::shell::{Run, assert_mentions, client};
use crate::web::http::assert_shows;

use super::{EXTRUDER, day, plant_with, row};

/// A daemon, and reports for times before one moment.
struct Floor {
    daemon: Daemon,
    now: Timestamp,
}

impl Floor {
    fn new(config: &str) -> Self {
        Self { daemon: Daemon::with_config(config), now: Timestamp::now().round(Unit::Second).unwrap() }
    }

    /// What a command prints, with one space between a table's columns.
    fn run(&self, arguments: &str) -> String {
        let text = client(&self.daemon, arguments).run().text();
        text.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
    }

    /// Submits an order of so many racks, each an hour on press-1 and two in the oven.
    async fn racks(&self, order: &str, count: u32) -> Vec<String> {
        let pieces = format!("--profile P1 --pieces {} --cut-length 6000", 100 * count);
        self.run(&format!("orders submit --id {order} {pieces} --recipe T6 --line press-1"));
        let batches = self.daemon.replan().await.batches.into_iter();
        batches.filter(|batch| batch.order_ids == [order]).map(|batch| batch.id).collect()
    }

    fn report(&self, what: &str, minutes_ago: i64) {
        self.run(&format!("report {what} --at {}", self.now - SignedDuration::from_mins(minutes_ago)));
    }

    fn figures(&self, table: &str, name: &str) -> String {
        row(&self.run(&format!("figures --csv {table}")), &format!("{name},"))
    }

    /// The size that was aged, the loads, and their hours.
    fn oven_totals(&self) -> [String; 3] {
        let total = self.figures("periods", "Total");
        [3, 5, 7].map(|column| total.split(',').nth(column).unwrap().to_owned())
    }
}

#[tokio::test]
async fn the_late_start_of_a_finished_load_replaces_its_inferred_hours() {
    let floor = Floor::new(EXTRUDER);
    let racks = floor.racks("A", 2).await;
    floor.report(&format!("{} aging-finished --with {}", racks[0], racks[1]), 10);
    assert_eq!(floor.oven_totals(), ["2", "1", "2.00"]);
    floor.report(&format!("{} aging-started", racks[0]), 190);
    assert_eq!(floor.oven_totals(), ["2", "1", "3.00"]);
    assert_eq!(floor.figures("recipes", "T6"), "2,4.00,6.00,50");

    // The racks were inferred to have left the press as the load began, and have moved back with it.
    let before = floor.run(&format!("figures --csv --until {}", floor.now - SignedDuration::from_mins(180)));
    assert_eq!(row(&before, "Total,").split(',').nth(2), Some("2"));
}

#[tokio::test]
async fn a_late_start_on_a_press_times_the_rack_as_it_was_before_any_scrap() {
    let floor = Floor::new(EXTRUDER);
    let rack = floor.racks("A", 1).await.remove(0);
    floor.report(&format!("{rack} extrusion-finished"), 10);
    floor.run(&format!("scrap {rack} --good 75"));
    floor.report(&format!("{rack} extrusion-started"), 100);
    assert_eq!(floor.figures("dies", "P1-1"), "1,1.00,1.50,50");
    assert_eq!(floor.figures("die-output", "P1-1"), "100,0.600,0.150,75.0,1.50,400");
    floor.run("orders close A");
    assert_mentions(&floor.run("dies rates"), &["P1-1 600 400"]);
}

#[tokio::test]
async fn a_plant_learns_a_rate_from_runs_whose_starts_all_came_late() {
    let floor = Floor::new(&format!("{EXTRUDER}learn_rates = true\n"));
    for (order, end) in [("A", 210), ("B", 110), ("C", 10)] {
        let rack = floor.racks(order, 1).await.remove(0);
        floor.report(&format!("{rack} extrusion-finished"), end);
        floor.report(&format!("{rack} extrusion-started"), end + 90);
    }
    assert_mentions(&floor.run("dies list"), &["P1-1", " 400 "]);
}

#[tokio::test]
async fn the_orders_of_a_batch_share_the_time_that_a_late_start_gives_it() {
    let floor = Floor::new("planner = { algorithm = 'fcfs', debounce = '5ms' }");
    let on_die = |id, minutes| v1::Order { labels: racks(id, 1, id).labels, ..order(id, minutes) };
    floor.daemon.submit(vec![on_die("A", 120), on_die("B", 60)]).await.unwrap();
    let batch = floor.daemon.replan().await.batches.remove(0).id;
    floor.report(&format!("{batch} extrusion-finished"), 10);
    floor.report(&format!("{batch} extrusion-started"), 370);
    let actual_hours = |die| floor.figures("dies", die).split(',').nth(2).unwrap().to_owned();
    assert_eq!(["A", "B"].map(actual_hours), ["4.00", "2.00"]);
}

#[tokio::test]
async fn a_rack_that_joins_a_load_an_hour_late_is_on_record_as_short() {
    let mut floor = Floor::new(EXTRUDER);
    let racks = floor.racks("A", 2).await;
    let [late, first] = [&racks[0], &racks[1]];
    floor.report(&format!("{first} aging-started --alone"), 121);
    floor.report(&format!("{first} aging-started --with {late}"), 61);
    assert_shows(&floor.daemon.page(&format!("/loads/{late}")), &["short of T6"]);
    floor.report(&format!("{late} aging-finished"), 1);

    // A record does not change with the config.
    std::fs::write(floor.daemon.folder.path().join("plant.toml"), EXTRUDER.replace("\"2h\"", "\"5h\""))
        .unwrap();
    floor.daemon.restart();
    let load = client(&floor.daemon, &format!("load {first} --json")).run().json();
    assert_eq!(load["shortBy"], serde_json::json!({ late: "3600s" }));
    assert_mentions(
        &floor.run("orders history A"),
        &[&format!("{late} is 1h short of the time that T6 needs.")],
    );
    assert_shows(&floor.daemon.page("/history?order=A"), &["<td>2h</td>", "<td>1h<strong", "1h short of T6"]);
    assert_shows(
        &floor.daemon.page(&format!("/loads/{late}")),
        &["<dt>Cycle</dt><dd>2h</dd>", "for 1h", "1h short of T6"],
    );
    assert_eq!(floor.oven_totals(), ["2", "1", "2.00"]);
}

#[tokio::test]
async fn a_history_gives_the_old_and_the_new_values() {
    let floor = Floor::new(EXTRUDER);
    floor.racks("A", 1).await;
    floor.run("orders update A --priority 3 --cut-length 5000 --set-label finish=Mill");
    let changes = ["priority: 1 → 3", "labels.finish: none → Mill", "cut_length: 6000 → 5000"];
    assert_mentions(&floor.run("orders history A"), &changes);
    assert_shows(&floor.daemon.page("/history?order=A"), &changes);
}

#[tokio::test]
async fn the_figures_name_their_shifts_and_count_the_late_orders() {
    let shifts = r#"id = "press-1", pauses = true, shifts = [
        { name = "Day", days = ["mon-sun"], start = "06:00", end = "18:00", breaks = [{ start = "10:00", end = "10:30" }] },
        { name = "Night", days = ["mon-sun"], start = "18:00", end = "06:00" }]"#;
    let floor = Floor::new(&EXTRUDER.replace(r#"id = "press-1""#, shifts));
    let one_day = floor.run("figures --from 2027-01-01T06:00 --until 2027-01-02T06:00 --by shift");
    assert_mentions(&one_day, &["2027-01-01 06:00 Day", "2027-01-01 18:00 Night"]);
    assert!(!one_day.contains("10:30"), "{one_day}");
    assert_shows(&floor.daemon.page("/stations/oven/run-list?at=2027-01-01T19:00"), &["Night: Fri 1 Jan"]);

    let rack = floor.racks("A", 1).await.remove(0);
    floor.run(&format!("orders update A --due-time {}", floor.now - SignedDuration::from_hours(1)));
    floor.report(&format!("{rack} aging-finished"), 1);
    assert_mentions(&floor.run("figures"), &["ORDERS LATE ORDERS ON TIME %", "Total 1 1 0"]);
    assert!(row(&floor.daemon.page("/figures.csv"), "Total,").ends_with(",1"));
}

#[tokio::test]
async fn the_schedule_is_cut_to_a_line_and_to_a_time() {
    let floor = Floor::new(EXTRUDER);
    floor.racks("A", 2).await;
    floor.run("orders submit --id B --profile P2 --pieces 100 --cut-length 6000 --line press-2");
    let second = floor.run("schedule --replan --line press-2");
    assert_mentions(&second, &["B/1", "1 of the plan's 3 batches"]);
    assert!(!second.contains("A/1"), "{second}");
    client(&floor.daemon, "schedule --line oven")
        .run()
        .fails(1, &["\"oven\" is no line", "press-1, press-2"]);

    let daemon = plant_with(&[("A", 16, 1, ""), ("B", 16, 9, "")]).await;
    let monday = |flags: &str| client(&daemon, &format!("schedule --until {} {flags}", day(1))).run();
    assert_eq!(monday("--json").json()["batches"].as_array().unwrap().len(), 1);
    assert_eq!(monday("--csv").text().lines().count(), 2);
}
