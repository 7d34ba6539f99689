//! The board's forms become the daemon's commands. Each answer is a few words for the planner.

use axum::extract::{Form, State};
use serde::Deserialize;

use crate::daemon::{Handle, now};
use crate::live::{Amendment, Command};
use crate::model::{BatchId, Violation};
use crate::web::{Actor, Failure, PageClock};

use super::words;
use crate::web::fields::{Fields, Pairs};

type Answer = Result<String, Failure>;

#[derive(Deserialize)]
pub struct Order {
    id: String,
}

#[derive(Deserialize)]
pub struct Pin {
    batch: String,
    pinned: bool,
}

pub async fn add(State(daemon): State<Handle>, Actor(actor): Actor, Form(pairs): Form<Pairs>) -> Answer {
    let fields = Fields::new(pairs);
    let (id, held) = (fields.text("id").to_owned(), fields.text("held") == "true");
    let orders = vec![fields.order(&id, daemon.snapshot().plant())?];
    let was_known = !daemon.orders(&[id.as_str().into()]).await?.is_empty();
    daemon.execute(Command::Submit { orders, held }, actor).await.map_err(about_one_order)?;
    Ok(if was_known {
        format!("{id} was already there, so nothing changed.")
    } else {
        format!("Added {id}.")
    })
}

pub async fn quote(State(daemon): State<Handle>, Form(pairs): Form<Pairs>) -> Answer {
    let fields = Fields::new(pairs);
    let id = Some(fields.text("id")).filter(|id| !id.is_empty()).unwrap_or("The new order").to_owned();
    let orders = vec![fields.order(&id, daemon.snapshot().plant())?];
    let forecast = daemon.quote(orders).await.map_err(about_one_order)?;
    Ok(words::forecast(&forecast, "would", &clock(&daemon)))
}

pub async fn hold(State(daemon): State<Handle>, actor: Actor, Form(order): Form<Order>) -> Answer {
    amend(&daemon, actor, order, Amendment::Hold, "is on hold").await
}

pub async fn release(State(daemon): State<Handle>, actor: Actor, Form(order): Form<Order>) -> Answer {
    amend(&daemon, actor, order, Amendment::Release, "is released").await
}

pub async fn cancel(State(daemon): State<Handle>, actor: Actor, Form(order): Form<Order>) -> Answer {
    amend(&daemon, actor, order, Amendment::Cancel, "is cancelled").await
}

pub async fn expedite(State(daemon): State<Handle>, Actor(actor): Actor, Form(order): Form<Order>) -> Answer {
    let forecast = daemon.expedite(order.id.into(), actor).await?;
    Ok(format!("Expedited. {}", words::forecast(&forecast, "will", &clock(&daemon))))
}

pub async fn preview_expedite(State(daemon): State<Handle>, Form(order): Form<Order>) -> Answer {
    Ok(words::forecast(&daemon.preview_expedite(order.id.into()).await?, "would", &clock(&daemon)))
}

pub async fn pin(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(Pin { batch, pinned }): Form<Pin>,
) -> Answer {
    let batch: BatchId = batch.parse()?;
    daemon.execute(Command::Pin { batch, pinned }, actor).await?;
    Ok(format!("{batch} is {}.", if pinned { "pinned" } else { "no longer pinned" }))
}

pub async fn take_down(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(pairs): Form<Pairs>,
) -> Answer {
    let (mut fields, state) = (Fields::new(pairs), daemon.snapshot());
    let [start, end] = ["start", "end"].map(|name| fields.moment(name, state.plant()));
    let answer = format!("Entered the downtime of {}.", fields.text("station"));
    let command = Command::TakeDown {
        station: fields.text("station").into(),
        start,
        end,
        reason: fields.text("reason").into(),
    };
    daemon.execute(fields.finish(command)?, actor).await?;
    Ok(answer)
}

pub async fn bring_back(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(pairs): Form<Pairs>,
) -> Answer {
    let fields = Fields::new(pairs);
    daemon.execute(Command::BringBack { station: fields.text("station").into() }, actor).await?;
    Ok(format!("Ended the stop of {}.", fields.text("station")))
}

pub async fn withdraw_downtime(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(pairs): Form<Pairs>,
) -> Answer {
    let mut fields = Fields::new(pairs);
    let (start, station) =
        (fields.moment("start", daemon.snapshot().plant()), fields.text("station").to_owned());
    let start =
        fields.finish(start)?.ok_or_else(|| Violation::new("start", "is missing; give the stop's start"))?;
    daemon.execute(Command::WithdrawDowntime { station: station.as_str().into(), start }, actor).await?;
    Ok(format!("Withdrew the stop of {station}."))
}

pub async fn replan(State(daemon): State<Handle>, Actor(actor): Actor) -> Answer {
    tracing::debug!(%actor, "asked for a re-plan");
    daemon.replan().await?;
    Ok("The plan is up to date.".into())
}

async fn amend(
    daemon: &Handle,
    Actor(actor): Actor,
    Order { id }: Order,
    amendment: Amendment,
    outcome: &str,
) -> Answer {
    daemon.execute(Command::Amend { id: id.as_str().into(), version: None, amendment }, actor).await?;
    Ok(format!("{id} {outcome}."))
}

fn clock(daemon: &Handle) -> PageClock {
    PageClock::new(daemon.snapshot().plant(), now())
}

/// A form holds one order, so its place in a list means nothing.
fn about_one_order(error: crate::daemon::Error) -> Failure {
    let Failure { status, message } = error.into();
    Failure::new(status, message.trim_start_matches("orders[0]."))
}
