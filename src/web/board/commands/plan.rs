//! Forms that overrule the plan.

use axum::extract::{Form, State};
use axum::response::Html;
use serde::Deserialize;

use crate::access::Caller;
use crate::daemon::Handle;
use crate::live::{Command, Move};
use crate::model::{BatchId, Plant};
use crate::web::board::{comparison, words};
use crate::web::fields::{Fields, Pairs};
use crate::web::{Actor, Failure, scrap};

use super::{Answer, carry_out, clock, unchanged};

#[derive(Deserialize)]
pub struct Order {
    id: String,
}

#[derive(Deserialize)]
pub struct Pin {
    batch: String,
    pinned: bool,
}

pub async fn expedite(State(daemon): State<Handle>, Actor(actor): Actor, Form(order): Form<Order>) -> Answer {
    let (forecast, _) = daemon.steer(Command::Expedite(order.id.into()), Some(actor)).await?;
    Ok(format!("Expedited. {}", words::forecast(&forecast, "will", &clock(&daemon))))
}

pub async fn preview_expedite(State(daemon): State<Handle>, Form(order): Form<Order>) -> Answer {
    let (_, forecast) = daemon.what_if(Command::Expedite(order.id.into())).await?;
    Ok(words::forecast(&forecast, "would", &clock(&daemon)))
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
    Form(pairs): Form<Pairs>,
) -> Answer {
    let wanted = read_move(Fields::new(pairs), daemon.snapshot().plant())?;
    let (done, why_not) = (
        format!("Moved {}. Its details offer to undo that.", wanted.batch),
        format!("{} is there already", wanted.batch),
    );
    carry_out(&daemon, Command::Move(wanted), actor, done, why_not).await
}

pub async fn preview_move(
    State(daemon): State<Handle>,
    Form(pairs): Form<Pairs>,
) -> Result<Html<String>, Failure> {
    let wanted = read_move(Fields::new(pairs), daemon.snapshot().plant())?;
    let (_, forecast) = daemon.what_if(Command::Move(wanted)).await?;
    Ok(Html(comparison::figures(&forecast, &clock(&daemon)).into_string()))
}

pub async fn undo_move(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(pairs): Form<Pairs>,
) -> Answer {
    let batch: BatchId = Fields::new(pairs).text("batch").parse()?;
    Ok(match daemon.steer(Command::UndoMove(batch), Some(actor)).await? {
        (_, true) => format!("Undid the move of {batch}."),
        (_, false) => unchanged(&format!("No move of {batch} is left to undo")),
    })
}

pub async fn scrap(State(daemon): State<Handle>, caller: Caller, Form(pairs): Form<Pairs>) -> Answer {
    scrap::carry_out(&daemon, &caller, Fields::new(pairs)).await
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
