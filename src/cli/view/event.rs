//! Events.

use anyhow::Result;

use crate::cli::shared::output;
use crate::live::EventKind;
use crate::model::Step;
use crate::wire::v1;

use super::{ZoneClock, name};

/// One line of the log.
pub fn print(event: &v1::Event, clock: &ZoneClock) -> Result<()> {
    let time = clock.full(event.time);
    let kind = name::<EventKind>(event.kind);
    let step = name::<Step>(event.step);
    let output = event.output.map(super::order::output).unwrap_or_default();
    let subject = [&event.order_id, &event.batch_id, &step, &event.station, &output, &event.detail];
    let subject: Vec<_> = subject.into_iter().map(String::as_str).filter(|part| !part.is_empty()).collect();
    output::line(format_args!(
        "{:>6}  {time}  {kind:<16} {}  by {}",
        event.revision,
        subject.join(" "),
        event.actor
    ))
}
