//! Nights when the clocks change. Havana skips 00:00 to 01:00 on 11 March 2040, and repeats that hour on 4 November.

use crate::harness::{Daemon, PLANT};
use crate::shell::{Run, assert_mentions, client};
use crate::web::http::assert_shows;

const FIRST_HALF_PAST: &str = "2040-11-04T04:30:00Z";
const SECOND_HALF_PAST: &str = "2040-11-04T05:30:00Z";

fn in_havana(keys_of_line: &str) -> Daemon {
    let plant = PLANT.replace("setup_time = \"3m\"", keys_of_line);
    Daemon::with_config(&format!("plant.time_zone = 'America/Havana'\n{plant}"))
}

fn stops(daemon: &Daemon) -> String {
    client(daemon, "downtime list --json").run().text()
}

#[tokio::test]
async fn a_day_starts_when_it_starts_in_the_config_in_flags_and_in_forms() {
    let daemon = in_havana("downtime = [{ start = '2040-03-11 00:00', end = '2040-11-04' }]");
    client(&daemon, "downtime add oven-1 --from 2040-03-11 --until 2040-11-04").run().text();
    assert_eq!(daemon.post("/downtime/add", "station=truck-1&start=2040-03-11T00:00").status, 200);
    let stops = stops(&daemon);
    assert_eq!(stops.matches("2040-03-11T05:00:00Z").count(), 3, "{stops}");
    assert_eq!(stops.matches("2040-11-04T04:00:00Z").count(), 2, "{stops}");
}

#[tokio::test]
async fn a_flag_is_told_why_its_time_is_unclear() {
    let daemon = in_havana("");
    let add = |time: &str| client(&daemon, &format!("downtime add oven-1 --from {time}")).run();
    add("2040-03-11T00:30").fails(1, &["2040-03-11 00:30", "the clocks skip it"]);
    add("2040-11-04T00:30").fails(1, &["-04:00 for the first", "-05:00 for the second"]);
    add("2040-11-04T00:30-05:00").text();
    assert_mentions(&stops(&daemon), &[SECOND_HALF_PAST]);
}

#[tokio::test]
async fn a_form_takes_either_of_a_time_that_comes_twice() {
    let daemon = in_havana("");
    let form = "station=oven-1&start=2040-11-04T00:30&end=2040-11-04T00:30";
    assert_shows(&daemon.post("/downtime/add", form).body, &["choose the first or the second"]);
    daemon.post("/downtime/add", &format!("{form}&start_occurrence=first&end_occurrence=second"));
    assert_mentions(&stops(&daemon), &[FIRST_HALF_PAST, SECOND_HALF_PAST]);

    let due = "id=A&due_time=2040-11-04T00:30&due_time_occurrence";
    let order = || client(&daemon, "orders show A --json").run().text();
    daemon.post("/orders/add", &format!("{due}=second&extrusion_time=9m"));
    assert_mentions(&order(), &[SECOND_HALF_PAST]);
    assert_shows(&daemon.post("/orders/edit", &format!("{due}=second")).body, &["nothing changed"]);
    daemon.post("/orders/edit", &format!("{due}=first"));
    assert_mentions(&order(), &[FIRST_HALF_PAST]);
}

#[tokio::test]
async fn shifts_that_begin_in_the_skipped_hour_begin_when_it_is_over() {
    let shift = |start, end| format!("{{ days = ['sun'], start = '{start}', end = '{end}' }}");
    let shifts = [shift("00:10", "00:30"), shift("00:30", "01:15"), shift("01:15", "09:00")];
    let daemon = in_havana(&format!("shifts = [{}]", shifts.join(", ")));
    let table = daemon.page("/figures.csv?from=2040-03-10T20:00&until=2040-03-11T12:00&by=shift");
    let starts: Vec<_> = table.lines().filter_map(|row| row.split(',').next()).collect();
    assert_eq!(starts, ["From", "2040-03-10 20:00", "2040-03-11 01:00", "2040-03-11 01:15", "Total"]);

    daemon.post("/orders/add", "id=A&extrusion_time=9m&release_time=2040-03-10T20:00");
    let start = daemon.replan().await.batches[0].setup_start.unwrap();
    assert_eq!(start.to_string(), "2040-03-11T05:00:00Z");
}
