//! Scrap, take-outs and aborts: one form for the board and the terminals.

use maud::{Markup, html};

use crate::access::Caller;
use crate::config::FromText;
use crate::daemon::Handle;
use crate::live::{BatchRecord, Command, Scrap};
use crate::model::{BatchId, OrderId, Violation};

use super::Failure;
use super::fields::Fields;

/// Nothing is chosen at first, so that an update can never put another batch under the choice.
pub fn choice<'a>(batches: impl Iterator<Item = &'a BatchRecord>) -> Markup {
    html! {
        select name="what" required {
            option value="" { "Choose…" }
            @for BatchRecord { batch, .. } in batches {
                @if batch.orders.len() > 1 { option data-key=(batch.id) value=(batch.id) { (batch.id) ", all of it" } }
                @for order in &batch.orders {
                    @let value = format!("{} {order}", batch.id);
                    option data-key=(value) value=(value) { (batch.id) ", " (order) }
                }
            }
        }
    }
}

pub fn good_size() -> Markup {
    html! { input type="number" name="good" min="0" value="0" inputmode="numeric"; }
}

pub fn buttons() -> Markup {
    html! {
        input type="hidden" name="ask" value="true";
        button.stop name="action" value="scrap" data-final { "Scrap" }
        button.stop name="action" value="take-out" data-final { "Take out order" }
        button.stop name="action" value="abort" data-final { "Abort batch" }
    }
}

pub async fn carry_out(daemon: &Handle, caller: &Caller, mut fields: Fields) -> Result<String, Failure> {
    let (what, reason) = (fields.text("what").to_owned(), fields.text("reason").to_owned());
    let (batch, order) =
        what.split_once(' ').map_or((&*what, None), |(batch, order)| (batch, Some(OrderId::from(order))));
    let (batch, action) = (batch.parse::<BatchId>()?, fields.text("action").to_owned());
    let (command, done, nothing) = match (action.as_str(), order) {
        ("scrap", order) => {
            let good = fields.read("good", u32::from_text).unwrap_or(0);
            let scrap = fields.finish(Command::Scrap(Scrap { batch, order, good, reason }))?;
            (scrap, format!("Wrote off the scrap of {batch}."), format!("{batch} holds only {good} of that"))
        }
        ("take-out", Some(order)) => {
            let (done, nothing) =
                (format!("Took {order} out of {batch}."), format!("{order} is not in {batch}"));
            (Command::TakeOut { batch, order, reason }, done, nothing)
        }
        ("take-out", None) => {
            return Err(Violation::new("what", "names no order; choose the one to take out").into());
        }
        ("abort", _) if fields.is_ticked("ask") => {
            return Err(Failure::question(format!("Abort {batch}? All that is in it will be made again.")));
        }
        ("abort", _) => (
            Command::Abort { batch, reason },
            format!("Aborted {batch}."),
            format!("{batch} was aborted already"),
        ),
        _ => return Err(Violation::new("action", "is not known; use scrap, take-out or abort").into()),
    };
    let (_, outcome) = caller.execute(daemon, command).await?;
    Ok(if outcome.is_change {
        format!("{done} What is missing is planned again.")
    } else {
        format!("{nothing}, so nothing changed.")
    })
}
