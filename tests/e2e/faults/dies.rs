//! The extruder of the kill test, and what must hold of its dies and its pieces.

use std::collections::BTreeMap;

use batchline::wire::v1::history_service_client::HistoryServiceClient;
use batchline::wire::v1::{self, Step};
use prost_types::Timestamp;

use crate::harness::Daemon;

const DIES: [&str; 3] = ["angle-1", "angle-2", "tube-1"];
/// A die's turnaround and its preheat. Its nitriding takes no less than the first.
const LEAST_REST_SECONDS: i64 = 30 * 60;

/// Ten pieces fill a rack and take six minutes. A die is worn after five racks.
pub fn config(shop: &str) -> String {
    let profiles = ["angle", "tube"]
        .map(|id| format!("[[plant.profiles]]\nid = '{id}'\ngrams_per_metre = 2000\npieces_per_rack = 10\n"));
    let dies = DIES.map(|id| {
        let profile = id.split('-').next().unwrap();
        format!(
            "[[plant.dies]]\nid = '{id}'\nprofile = '{profile}'\nrate = 1200\nlife = 600\n\
             preheat = '20m'\nturnaround = '10m'\nnitriding_time = '1h'\n"
        )
    });
    format!("{shop}[[plant.lines]]\nid = 'line-2'\nbuffer = 9\n{}{}", profiles.concat(), dies.concat())
}

/// What a rack turns out to hold. It follows from the id, so that a repeat says the same.
pub fn count_of(batch_id: &str) -> u32 {
    6 + batch_id.trim_start_matches("B-").parse::<u32>().unwrap() % 7
}

/// The first rack of a whole plan whose die is elsewhere at the time, or cannot be hot by then.
pub fn misplanned_die(batches: &[v1::Batch]) -> Option<String> {
    let seconds = |time: Option<Timestamp>| time.unwrap().seconds;
    let mut racks: Vec<_> =
        batches.iter().filter(|it| it.parts.first().is_some_and(|part| !part.die.is_empty())).collect();
    racks.sort_by_key(|it| (it.progress.is_empty(), seconds(it.setup_start)));
    let (mut last_of_die, mut last_on_line) = (BTreeMap::<_, &v1::Batch>::new(), BTreeMap::new());
    racks.into_iter().find_map(|rack| {
        let die = &rack.parts[0].die;
        let is_in_place = last_on_line.insert(&rack.line, die) == Some(die);
        let last = last_of_die.insert(die, rack).filter(|_| rack.progress.is_empty())?;
        // The die shop may have cut short the rest after a rack that is made.
        let is_made = last.progress.iter().any(|taken| taken.step() == Step::ExtrusionFinished);
        let stays = is_in_place && last.line == rack.line;
        let rest = if stays || is_made { 0 } else { LEAST_REST_SECONDS };
        (seconds(rack.setup_start) < seconds(last.extrusion_end) + rest).then(|| format!("{last:?} {rack:?}"))
    })
}

/// The pieces of each rack of an order that has left its die.
pub async fn made_racks(daemon: &Daemon, order: &v1::Order) -> Vec<(String, u32)> {
    let request = v1::GetOrderHistoryRequest { id: order.id.clone() };
    let reply = HistoryServiceClient::new(daemon.channel()).get_order_history(request).await.unwrap();
    let mut batches = reply.into_inner().history.unwrap().batches;
    batches.retain(|it| it.progress.iter().any(|taken| taken.step() == Step::ExtrusionFinished));
    batches.into_iter().map(|it| (it.id, it.parts[0].pieces)).collect()
}

#[test]
fn a_die_in_two_places_or_without_its_rest_is_found() {
    let rack = |line: &str, minute: i64| v1::Batch {
        line: line.into(),
        setup_start: Some(Timestamp { seconds: 60 * minute, nanos: 0 }),
        extrusion_end: Some(Timestamp { seconds: 60 * (minute + 6), nanos: 0 }),
        parts: vec![v1::Part { die: "angle-1".into(), ..Default::default() }],
        ..Default::default()
    };
    let is_found = |line, minute| misplanned_die(&[rack("line-1", 0), rack(line, minute)]).is_some();
    assert_eq!([is_found("line-1", 6), is_found("line-2", 36)], [false, false]);
    assert_eq!([is_found("line-1", 5), is_found("line-2", 35)], [true, true]);
}
