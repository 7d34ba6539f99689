//! Scrap, take-outs and aborts: one form for the board and the terminals.

use std::sync::Arc;

use axum::http::StatusCode;
use maud::{Markup, html};

use crate::access::Caller;
use crate::config::FromText;
use crate::daemon::Handle;
use crate::live::{BatchRecord, Command, OrderRecord, Scrap};
use crate::model::{Batch, BatchId, OrderId, Part, Violation};

use super::Failure;
use super::fields::Fields;

/// Nothing is chosen at first, so that an update can never put another batch under the choice.
pub fn choice<'a>(
    batches: impl Iterator<Item = &'a BatchRecord>,
    find_order: impl Fn(&OrderId) -> Option<&'a Arc<OrderRecord>>,
) -> Markup {
    html! {
        select name="what" required {
            option value="" { "Choose…" }
            @for BatchRecord { batch, .. } in batches {
                @if batch.orders.len() > 1 { option data-key=(batch.id) value=(batch.id) { (batch.id) ", all of it" } }
                @for order in &batch.orders {
                    @let value = format!("{} {order}", batch.id);
                    option data-key=(value) value=(value) {
                        (order) " · "
                        @if let Some(held) = held(batch, order, find_order(order)) { (amount(batch, held)) " · " }
                        (batch.id)
                    }
                }
            }
        }
    }
}

/// How much of an order is in a batch. One that lists no parts holds all of each order.
fn held(batch: &Batch, id: &OrderId, order: Option<&Arc<OrderRecord>>) -> Option<u32> {
    if batch.parts.is_empty() {
        return order.filter(|_| batch.orders.contains(id)).map(|record| record.order.size);
    }
    Some(batch.parts.iter().filter(|part| part.order == *id).map(Part::quantity).sum())
}

fn amount(batch: &Batch, quantity: u32) -> String {
    match (batch.rack(), quantity) {
        (Some(_), 1) => "1 piece".into(),
        (Some(_), _) => format!("{quantity} pieces"),
        (None, _) => format!("size {quantity}"),
    }
}

/// Empty at first, and not required, since only one of the three buttons needs it.
pub fn good_size() -> Markup {
    html! { input type="number" name="good" min="0" inputmode="numeric"; }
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
    let what = fields.text("what").to_owned();
    let reason = fields.text("reason").to_owned();
    let (batch, order) =
        what.split_once(' ').map_or((&*what, None), |(batch, order)| (batch, Some(OrderId::from(order))));
    let batch = batch.parse::<BatchId>()?;
    let action = fields.text("action").to_owned();
    let (command, done, nothing) = match (action.as_str(), order) {
        ("scrap", order) => {
            let holding = Holding::read(daemon, batch, order.as_ref()).await?;
            // A screen always sends the field. A program that leaves it out writes off everything.
            let typed = if fields.has("good") { fields.read("good", u32::from_text) } else { Some(0) };
            let may_ask = fields.is_ticked("ask");
            let good = holding.check(fields.finish(typed)?)?;
            if good == 0 && holding.quantity > 0 && may_ask {
                return Err(holding.question("Write off all of it?"));
            }
            let scrap = Command::Scrap(Scrap { batch, order, good, reason });
            (scrap, format!("Wrote off the scrap of {batch}."), format!("{batch} holds only {good} of that"))
        }
        ("take-out", Some(order)) => {
            let holding = Holding::read(daemon, batch, Some(&order)).await?;
            if holding.quantity > 0 && fields.is_ticked("ask") {
                return Err(holding.question("Take all of it out?"));
            }
            let done = format!("Took {order} out of {batch}.");
            let nothing = format!("{order} is not in {batch}");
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

/// What a batch holds of the order that is chosen, or of all its orders.
struct Holding {
    quantity: u32,
    /// "B-7 holds 100 pieces of WO-1."
    sentence: String,
}

impl Holding {
    async fn read(daemon: &Handle, id: BatchId, chosen: Option<&OrderId>) -> Result<Self, Failure> {
        let record = daemon.batch(id).await?;
        let batch = &record.batch;
        let ids = chosen.map_or(batch.orders.as_slice(), std::slice::from_ref);
        let orders = daemon.records(ids).await?;
        let quantities = orders.iter().filter_map(|order| held(batch, &order.order.id, Some(order)));
        let quantity = if record.is_aborted() { 0 } else { quantities.sum() };
        let names: Vec<_> = ids.iter().map(OrderId::as_str).collect();
        let sentence = format!("{id} holds {} of {}.", amount(batch, quantity), names.join(", "));
        Ok(Self { quantity, sentence })
    }

    /// What is still good, unless that is missing or more than there is.
    fn check(&self, good: Option<u32>) -> Result<u32, Failure> {
        let remedy = match good {
            Some(good) if good <= self.quantity => return Ok(good),
            Some(good) => format!("So {good} cannot be still good; enter what is left."),
            None => "Enter how much is still good, or 0 if nothing is.".into(),
        };
        Err(Failure::new(StatusCode::UNPROCESSABLE_ENTITY, format!("{} {remedy}", self.sentence)))
    }

    fn question(&self, question: &str) -> Failure {
        Failure::question(format!(
            "{} {question}\nIt will be made again, and this cannot be undone.",
            self.sentence
        ))
    }
}
