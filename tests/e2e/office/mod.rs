//! What the office asks: when a new order can ship, how full the plant is, and what a change would gain.

mod capacity;
mod in_pieces;
mod output;
mod promises;
mod records;
mod what_if;

use jiff::civil::{Date, Weekday};
use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan};

use crate::harness::Daemon;
use crate::shell::{Run, client};

/// One press that works 16 hours on weekdays, and an oven that never holds it up. Trucks leave at 14:00.
const PLANT: &str = r#"
[planner]
objective = "cost"
debounce = "5ms"
time_limit = "50ms"

[plant]
costs = { late_order = 1000 }
shipping = { cutoff = "14:00", days = ["mon-fri"] }

[[plant.lines]]
id = "press"
capacity = 1
pauses = true
overtime_cost = 50
shifts = [{ days = ["mon-fri"], start = "06:00", end = "22:00" }]

[[plant.ovens]]
id = "oven"
capacity = 1

[[plant.recipes]]
id = "T6"
aging_time = "2h"
"#;

/// Two presses, and two profiles with one die each. A rack of 100 pieces of 6 m weighs 600 kg, and takes an hour.
const EXTRUDER: &str = r#"
planner = { objective = "cost", debounce = "5ms", time_limit = "50ms" }

[plant]
costs = { late_order = 1000 }
shipping = { cutoff = "14:00", days = ["mon-fri"], lead_days = [{ label = "finish", value = "RAL*", days = 3 }] }
lines = [{ id = "press-1" }, { id = "press-2" }]
ovens = [{ id = "oven", capacity = 20, shared = true }]
recipes = [{ id = "T5", grades = ["*-T5"], aging_time = "1h" }, { id = "T6", grades = ["*-T6"], aging_time = "2h" }]
profiles = [
    { id = "P1", grams_per_metre = 1000, pieces_per_rack = 100 },
    { id = "P2", grams_per_metre = 1000, pieces_per_rack = 100 },
]
dies = [{ id = "P1-1", profile = "P1", rate = 600 }, { id = "P2-1", profile = "P2", rate = 600 }]
"#;

/// So many days after a Monday that is more than a week away. Orders are released then, so no plan depends on the hour of the test.
fn day(days: i32) -> Date {
    let today = TimeZone::UTC.to_datetime(Timestamp::now()).date();
    today.nth_weekday(2, Weekday::Monday).unwrap() + days.days()
}

/// The flags of an order that takes so many hours, and is released on that Monday.
fn hours_of_work(hours: u32) -> String {
    format!("--extrusion-time {hours}h --release-time {}T06:00", day(0))
}

/// Each order has an id, its hours, its ship date in days after that Monday, and further flags.
async fn plant_with(orders: &[(&str, u32, i32, &str)]) -> Daemon {
    let daemon = Daemon::with_config(PLANT);
    for (id, hours, ships, flags) in orders {
        let order = format!("--id {id} {} --ship-date {} {flags}", hours_of_work(*hours), day(*ships));
        client(&daemon, &format!("orders submit {order}")).run().text();
    }
    daemon.replan().await;
    daemon
}

/// The cells of the CSV row that begins so, after that beginning.
#[track_caller]
fn row(csv: &str, beginning: &str) -> String {
    let rest = csv.lines().find_map(|line| line.strip_prefix(beginning));
    rest.unwrap_or_else(|| panic!("no row begins with {beginning:?}:\n{csv}")).to_owned()
}
