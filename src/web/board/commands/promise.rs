//! The earliest date for a new order, and adding the order with that date.

use axum::extract::{Form, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use maud::html;

use crate::daemon::{Error, Handle};
use crate::live::Refusal;
use crate::model::{OrderSpec, Violations};
use crate::web::board::forecast;
use crate::web::fields::{Fields, Pairs};
use crate::web::{Actor, PageClock};
use crate::wire::PREVIEW_HEADER;

use super::shown::{OUTDATED, as_answer, preview_id};
use super::{Reply, clock};

pub async fn ask(State(daemon): State<Handle>, Form(pairs): Form<Pairs>) -> Reply {
    answer(&daemon, read(Fields::new(pairs), &daemon)?, None).await
}

/// If the promise can no longer be kept, it shows the new one.
pub async fn add(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    headers: HeaderMap,
    Form(pairs): Form<Pairs>,
) -> Reply {
    let mut fields = Fields::new(pairs);
    fields.require("id", "give the order an id to add it");
    let order = read(fields, &daemon)?;
    match daemon.add_as_promised(order.clone(), preview_id(&headers), actor).await {
        Ok(dated) => {
            let date = date_of(&dated, &clock(&daemon)).unwrap_or_default();
            Ok(format!("Added {}, to {date}.", dated.id).into_response())
        }
        Err(Error::Refused(Refusal::PreviewOutdated)) => {
            let new_answer = answer(&daemon, order, Some(OUTDATED)).await?;
            Ok((StatusCode::PRECONDITION_FAILED, new_answer).into_response())
        }
        Err(error) => Err(error.into()),
    }
}

fn read(mut fields: Fields, daemon: &Handle) -> Result<OrderSpec, Violations> {
    let id = fields.text("id").to_owned();
    let order = fields.order_fields(&id, daemon.snapshot().plant());
    fields.finish(order)
}

async fn answer(daemon: &Handle, order: OrderSpec, remark: Option<&str>) -> Reply {
    let (dated, answer) = daemon.promise(order).await?;
    let clock = clock(daemon);
    let Some(date) = date_of(&dated, &clock) else {
        let reasons = forecast::promises(&answer.forecast, "would", &clock).join("\n");
        return Ok((StatusCode::CONFLICT, format!("No date can be promised.\n{reasons}")).into_response());
    };
    let words = html! {
        @if let Some(remark) = remark { p { strong { (remark) } } }
        p { "It can " (date) "." }
        (forecast::promised(&answer.forecast, &clock))
    };
    Ok(([(PREVIEW_HEADER, answer.preview_id)], as_answer(words)).into_response())
}

/// Completes "It can".
fn date_of(order: &OrderSpec, clock: &PageClock) -> Option<String> {
    match order.ship_date {
        Some(day) => Some(format!("ship on {}", clock.day(day))),
        None => Some(format!("be complete by {}", clock.time(order.due_time?))),
    }
}
