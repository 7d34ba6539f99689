//! Reading a wide export.

use std::time::Instant;

use crate::common::{Target, row};
use crate::plants::TEN_LINES;
use crate::process::Daemon;

const ORDERS: u32 = 10_000;
const LABELS: u32 = 66;

/// The time includes starting the program, and printing the orders.
#[tokio::main(flavor = "current_thread")]
pub async fn measure() {
    let daemon = Daemon::start(&TEN_LINES);
    let cells = |text: &dyn Fn(u32) -> String| {
        (0..LABELS).map(|column| format!(";{}", text(column))).collect::<String>()
    };
    let order = |number: u32| {
        format!(
            "WO-{number};{},5;T6;{}.01.2099{}\n",
            number % 50 + 5,
            number % 28 + 1,
            cells(&|column| format!("v{}", number * column % 977))
        )
    };
    let header =
        format!("Order;Minutes;Temper;Delivery Date{}\n", cells(&|column| format!("Field {column}")));
    daemon.write("orders.csv", &(header + &(0..ORDERS).map(order).collect::<String>()));
    let start = Instant::now();
    daemon.run(&["orders", "import", "orders.csv", "--dry-run", "--config", "plant.toml"]);
    row("10,000 orders with 70 columns", start.elapsed().as_secs_f64(), "s", Target::AtMost(2.0));
}
