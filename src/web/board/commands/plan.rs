//! Forms that overrule the plan.

use axum::extract::{Form, State};
use axum::http::HeaderMap;
use maud::html;
use serde::Deserialize;

use crate::access::Caller;
use crate::daemon::Handle;
use crate::live::{Command, Move, Outcome};
use crate::model::{BatchId, Plant};
use crate::web::board::forecast;
use crate::web::fields::{Fields, Pairs};
use crate::web::{Actor, Failure, interruption, scrap};

use super::shown::{self, Look};
use super::{Answer, Reply, carry_out, clock, unchanged};

#[derive(Deserialize)]
pub struct Order {
    id: String,
}

#[derive(Deserialize)]
pub struct Pin {
    batch: String,
    pinned: bool,
}

pub async fn expedite(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    headers: HeaderMap,
    Form(order): Form<Order>,
) -> Reply {
    let done = |outcome: Outcome| {
        shown::as_answer(html! {
            p { "Expedited." }
            @if let Some(effect) = outcome.forecast { (forecast::in_words(&effect, "will", &clock(&daemon))) }
        })
    };
    shown::make(&daemon, Command::Expedite(order.id.into()), Look::Words, &headers, actor, done).await
}

pub async fn preview_expedite(State(daemon): State<Handle>, Form(order): Form<Order>) -> Reply {
    shown::preview(&daemon, Command::Expedite(order.id.into()), Look::Words).await
}

pub async fn pin(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(Pin { batch, pinned }): Form<Pin>,
) -> Answer {
    let batch: BatchId = batch.parse()?;
    let (done, why_not) =
        if pinned { ("pinned", "pinned already, or aged") } else { ("no longer pinned", "not pinned") };
    carry_out(
        &daemon,
        Command::Pin { batch, pinned },
        actor,
        format!("{batch} is {done}."),
        format!("{batch} is {why_not}"),
    )
    .await
}

pub async fn move_batch(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    headers: HeaderMap,
    Form(pairs): Form<Pairs>,
) -> Reply {
    let wanted = read_move(Fields::new(pairs), daemon.snapshot().plant())?;
    let batch = wanted.batch;
    let done = |outcome: Outcome| match outcome.is_change {
        true => format!("Moved {batch}. Its details offer to undo that."),
        false => unchanged(&format!("{batch} is there already")),
    };
    shown::make(&daemon, Command::Move(wanted), Look::Figures, &headers, actor, done).await
}

pub async fn preview_move(State(daemon): State<Handle>, Form(pairs): Form<Pairs>) -> Reply {
    let wanted = read_move(Fields::new(pairs), daemon.snapshot().plant())?;
    shown::preview(&daemon, Command::Move(wanted), Look::Figures).await
}

pub async fn undo_move(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(pairs): Form<Pairs>,
) -> Answer {
    let batch: BatchId = Fields::new(pairs).text("batch").parse()?;
    Ok(match daemon.steer(Command::UndoMove(batch), "", actor).await?.is_change {
        true => format!("Undid the move of {batch}."),
        false => unchanged(&format!("No move of {batch} is left to undo")),
    })
}

pub async fn scrap(State(daemon): State<Handle>, caller: Caller, Form(pairs): Form<Pairs>) -> Answer {
    scrap::carry_out(&daemon, &caller, Fields::new(pairs)).await
}

pub async fn interrupt(State(daemon): State<Handle>, caller: Caller, Form(pairs): Form<Pairs>) -> Answer {
    interruption::carry_out(&daemon, &caller, &Fields::new(pairs)).await
}

pub async fn replan(State(daemon): State<Handle>, Actor(actor): Actor) -> Answer {
    tracing::debug!(%actor, "asked for a re-plan");
    daemon.replan().await?;
    Ok("The plan is up to date.".into())
}

fn read_move(mut fields: Fields, plant: &Plant) -> Result<Move, Failure> {
    let wanted = Move {
        batch: fields.text("batch").parse()?,
        whole_order: fields.is_ticked("whole_order"),
        line: Some(fields.text("line")).filter(|line| !line.is_empty()).map(Into::into),
        before: fields.id("before"),
        at: fields.moment("at", plant),
        load: fields.id("load"),
    };
    Ok(fields.finish(wanted)?)
}
