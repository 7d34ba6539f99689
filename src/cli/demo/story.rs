//! The demo's time, and the lines that tell what happens in it.

use std::fmt::Display;
use std::time::Duration;

use anyhow::Result;
use tokio::time::sleep;

use crate::cli::shared::output;
use crate::daemon::{now, speed};
use crate::model::Moment;

/// The clock may change its speed during a wait.
const LONGEST_NAP_MS: i64 = 250;

/// Returns when the plant's clock shows this time.
pub async fn until(moment: Moment) {
    while now() < moment {
        let real = ((moment - now()) / speed()).as_millis();
        sleep(Duration::from_millis(real.clamp(1, LONGEST_NAP_MS).unsigned_abs())).await;
    }
}

pub fn time_of_day(moment: Moment) -> impl Display {
    moment.to_timestamp().strftime("%H:%M")
}

pub fn say(who: impl Display, what: impl Display) -> Result<()> {
    output::line(format_args!("{}  {who:<8} {what}", time_of_day(now())))
}
