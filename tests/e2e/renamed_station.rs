//! What was entered for a station goes with its name, and the daemon says so.

use std::fs;

use crate::harness::{Daemon, PLANT};
use crate::shell::{Run, assert_mentions, client};

const DROPPED: [&str; 2] = [
    "dropped the stop of line-1 from 2099-01-05 10:00 with no end",
    "dropped the overtime of line-1 from 2099-01-03 06:00 until 2099-01-03 14:00",
];

fn plant(line: &str) -> String {
    PLANT.replace("\"line-1\"", &format!("'{line}'\nholidays = ['2099-01-03']"))
}

fn name_the_line(daemon: &Daemon, line: &str) {
    fs::write(daemon.folder.path().join("plant.toml"), plant(line)).unwrap();
}

fn with_entries() -> Daemon {
    let daemon = Daemon::with_config(&plant("line-1"));
    for command in [
        "downtime add line-1 --from 2099-01-05T10:00",
        "downtime add oven-1 --from 2099-01-05T10:00",
        "overtime add line-1 --from 2099-01-03T06:00 --until 2099-01-03T14:00",
    ] {
        client(&daemon, command).run().text();
    }
    daemon
}

#[tokio::test]
async fn a_reload_says_what_it_drops_and_the_old_name_brings_none_of_it_back() {
    let daemon = with_entries();
    name_the_line(&daemon, "press");
    let reply = client(&daemon, "reload").run().text();
    assert_mentions(&reply, &DROPPED);
    assert!(!reply.contains("oven-1"), "{reply}");

    name_the_line(&daemon, "line-1");
    client(&daemon, "reload").run().text();
    for command in ["downtime list --json", "overtime list --json"] {
        assert!(!client(&daemon, command).run().text().contains("line-1"));
    }
}

#[tokio::test]
async fn a_restart_says_so_once_in_the_log_and_in_its_event() {
    let mut daemon = with_entries();
    name_the_line(&daemon, "press");
    daemon.restart();
    daemon.restart();
    assert_eq!(DROPPED.map(|entry| daemon.log().matches(entry).count()), [1, 1]);
    let events =
        daemon.orders().list_events(batchline::wire::v1::ListEventsRequest::default()).await.unwrap();
    assert_mentions(&events.into_inner().events.pop().unwrap().detail, &DROPPED);
}
