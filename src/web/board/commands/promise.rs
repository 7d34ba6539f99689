//! The earliest date for a new order, and adding the order with that date.

use axum::extract::{Form, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;

use crate::daemon::{Error, Handle};
use crate::live::Refusal;
use crate::model::{OrderSpec, Violations};
use crate::web::board::words;
use crate::web::fields::{Fields, Pairs};
use crate::web::{Actor, PageClock};
use crate::wire::PREVIEW_HEADER;

use super::shown::{OUTDATED, preview_id};
use super::{Reply, about_one_order, clock};

pub async fn ask(State(daemon): State<Handle>, Form(pairs): Form<Pairs>) -> Reply {
    answer(&daemon, read(Fields::new(pairs), &daemon)?, "").await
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
            let new_answer = answer(&daemon, order, &format!("{OUTDATED}\n")).await?;
            Ok((StatusCode::PRECONDITION_FAILED, new_answer).into_response())
        }
        Err(error) => Err(about_one_order(error)),
    }
}

fn read(mut fields: Fields, daemon: &Handle) -> Result<OrderSpec, Violations> {
    let id = fields.text("id").to_owned();
    let order = fields.order_fields(&id, daemon.snapshot().plant());
    fields.finish(order)
}

async fn answer(daemon: &Handle, order: OrderSpec, remark: &str) -> Reply {
    let (dated, answer) = daemon.promise(order).await?;
    let clock = clock(daemon);
    let forecast = words::promised(&answer.forecast, &clock);
    let Some(date) = date_of(&dated, &clock) else {
        return Ok((StatusCode::CONFLICT, format!("No date can be promised.\n{forecast}")).into_response());
    };
    Ok(([(PREVIEW_HEADER, answer.preview_id)], format!("{remark}It can {date}.\n{forecast}")).into_response())
}

/// Completes "It can".
fn date_of(order: &OrderSpec, clock: &PageClock) -> Option<String> {
    match order.ship_date {
        Some(day) => Some(format!("ship on {}", clock.day(day))),
        None => Some(format!("be complete by {}", clock.time(order.due_time?))),
    }
}
