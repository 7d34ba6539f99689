//! Forms that change the order book.

use axum::extract::{Form, State};
use axum::http::HeaderMap;

use crate::config::FromText;
use crate::daemon::Handle;
use crate::live::{Amendment, Command, Outcome, Split};
use crate::model::{OrderId, Violations, limits};
use crate::web::board::{order_form, words};
use crate::web::fields::{Fields, Pairs};
use crate::web::{Actor, Failure, labels};

use super::shown::{self, Look};
use super::{Answer, Reply, carry_out, clock, unchanged};

pub async fn add(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    headers: HeaderMap,
    Form(pairs): Form<Pairs>,
) -> Reply {
    let mut fields = Fields::new(pairs);
    let id = fields.text("id").to_owned();
    let held = fields.is_ticked("held");
    let orders = vec![fields.order(&id, daemon.snapshot().plant())];
    let command = fields.finish(Command::submit(orders, held))?;
    let done = |outcome: Outcome| match outcome.is_change {
        true => format!("Added {id}."),
        false => unchanged(&format!("{id} was already there")),
    };
    shown::make(&daemon, command, Look::Words, &headers, actor, done).await
}

pub async fn quote(State(daemon): State<Handle>, Form(pairs): Form<Pairs>) -> Reply {
    let mut fields = Fields::new(pairs);
    let id = Some(fields.text("id")).filter(|id| !id.is_empty()).unwrap_or("The new order").to_owned();
    let orders = vec![fields.order(&id, daemon.snapshot().plant())];
    shown::preview(&daemon, fields.finish(Command::submit(orders, false))?, Look::Words).await
}

pub async fn edit(State(daemon): State<Handle>, Actor(actor): Actor, Form(pairs): Form<Pairs>) -> Answer {
    let fields = Fields::new(pairs);
    let id = OrderId::from(fields.text("id"));
    let known = daemon.order(&id).await?.record;
    let amendment =
        order_form::read_changes(fields, &known.order, daemon.snapshot().plant(), &clock(&daemon))?;
    let command = Command::Amend { id: id.clone(), version: None, amendment };
    let (_, outcome) = daemon.carry_out(command, actor).await?;
    Ok(match outcome.warning {
        _ if !outcome.is_change => unchanged(&format!("{id} is like that already")),
        Some(warning) => format!("Saved {id}. Note that {}.", labels::within(&warning)),
        None => format!("Saved {id}."),
    })
}

pub async fn split(State(daemon): State<Handle>, Actor(actor): Actor, Form(pairs): Form<Pairs>) -> Answer {
    let mut fields = Fields::new(pairs);
    let is_in_pieces = fields.has("pieces");
    let (field, unit) = if is_in_pieces { ("pieces", " pieces") } else { ("size", "") };
    fields.require(field, "give how much the new order takes");
    let size = fields.read(field, u32::from_text).unwrap_or_default();
    let new_id = fields.all("new_id").next().map(OrderId::from);
    let split = Split { is_in_pieces, ..Split::new(fields.text("id").into(), size, new_id) };
    let done = format!("Split {size}{unit} off {} as {}.", split.order, split.new_id);
    let why_not = format!("{} was split off already", split.new_id);
    carry_out(&daemon, fields.finish(Command::Split(split))?, actor, done, why_not).await
}

pub async fn close(State(daemon): State<Handle>, actor: Actor, Form(pairs): Form<Pairs>) -> Answer {
    amend(&daemon, actor, Fields::new(pairs), Amendment::Close, "closed").await
}

pub async fn hold(State(daemon): State<Handle>, actor: Actor, Form(pairs): Form<Pairs>) -> Answer {
    amend(&daemon, actor, Fields::new(pairs), Amendment::Hold, "on hold").await
}

pub async fn release(State(daemon): State<Handle>, actor: Actor, Form(pairs): Form<Pairs>) -> Answer {
    amend(&daemon, actor, Fields::new(pairs), Amendment::Release, "released").await
}

pub async fn cancel(State(daemon): State<Handle>, actor: Actor, Form(pairs): Form<Pairs>) -> Answer {
    amend(&daemon, actor, Fields::new(pairs), Amendment::Cancel, "cancelled").await
}

pub async fn reopen(State(daemon): State<Handle>, actor: Actor, Form(pairs): Form<Pairs>) -> Answer {
    amend(&daemon, actor, Fields::new(pairs), Amendment::Reopen, "back in the book").await
}

pub async fn prioritise(State(daemon): State<Handle>, actor: Actor, Form(pairs): Form<Pairs>) -> Answer {
    let mut fields = Fields::new(pairs);
    fields.require("priority", "give a number, which is higher for what is more urgent");
    let priority = fields.read("priority", u32::from_text).unwrap_or_default();
    amend(&daemon, actor, fields, Amendment::priority(priority), &format!("at priority {priority}")).await
}

/// Changes all the orders that the form names, or none.
async fn amend(
    daemon: &Handle,
    Actor(actor): Actor,
    mut fields: Fields,
    amendment: Amendment,
    outcome: &str,
) -> Answer {
    fields.require("id", "select at least one order");
    let ids = fields.all("id").map(OrderId::from).collect::<Vec<_>>();
    let asks = fields.is_ticked("ask");
    let mut too_many = Violations::default();
    too_many.check_length("id", ids.len(), limits::ORDERS_PER_CALL);
    too_many.into_result(fields.finish(())?)?;
    let (subject, verb) = match ids.as_slice() {
        [only] => (only.to_string(), "is"),
        _ => (words::orders(ids.len()), "are"),
    };
    if asks && amendment == Amendment::Cancel {
        return Err(Failure::question(format!(
            "Cancel {subject}? A cancelled order can be reopened from the list “Cancelled”."
        )));
    }
    if asks && amendment == Amendment::Close {
        return Err(Failure::question(format!("Close {subject}? Nothing more of it will be extruded.")));
    }
    let (_, done) = daemon.carry_out(Command::amend_all(ids, &amendment), actor).await?;
    Ok(if done.is_change {
        format!("{subject} {verb} {outcome}.")
    } else {
        unchanged(&format!("{subject} {verb} {outcome} already"))
    })
}
