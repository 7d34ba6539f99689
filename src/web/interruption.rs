//! A load whose aging was cut short: one form for the board and the ovens' terminals.

use maud::{Markup, html};

use crate::access::Caller;
use crate::daemon::Handle;
use crate::live::{Command, Sequel};
use crate::model::{BatchId, UnknownName, Violation};

use super::Failure;
use super::fields::Fields;

pub const EXPLANATION: &str = "Unless you choose one of these, the load goes on from where it stopped.";

pub fn buttons() -> Markup {
    html! {
        button.stop name="sequel" value=(Sequel::Restart) data-final { "Start the cycle again" }
        button.stop name="sequel" value=(Sequel::Unload) data-final { "Take the load out" }
    }
}

pub async fn carry_out(daemon: &Handle, caller: &Caller, fields: &Fields) -> Result<String, Failure> {
    let batch: BatchId = fields.text("batch").parse()?;
    let sequel = fields
        .text("sequel")
        .parse()
        .map_err(|bad: UnknownName| Violation::new("sequel", bad.to_string()))?;
    let reason = fields.text("reason").to_owned();
    caller.execute(daemon, Command::InterruptAging { batch, sequel, reason }).await?;
    Ok(match sequel {
        Sequel::Restart => format!("The load of {batch} gets a whole cycle again."),
        Sequel::Unload => format!("The load of {batch} is out, and is planned to be aged again."),
    })
}
