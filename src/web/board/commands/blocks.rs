//! Forms that enter and lift blocks.

use axum::extract::{Form, State};

use crate::daemon::Handle;
use crate::live::{Block, Command};
use crate::web::Actor;
use crate::web::board::words;
use crate::web::fields::{Fields, Pairs};

use super::{Answer, carry_out};

pub async fn enter(State(daemon): State<Handle>, Actor(actor): Actor, Form(pairs): Form<Pairs>) -> Answer {
    let mut fields = Fields::new(pairs);
    let block = Block {
        label: fields.text("label").to_owned(),
        value: fields.text("value").to_owned(),
        until: fields.moment("until", daemon.snapshot().plant()),
        reason: fields.text("reason").to_owned(),
    };
    let state = daemon.execute(fields.finish(Command::Block(block.clone()))?, actor).await?;
    Ok(format!("Blocked {block}, which holds up {}.", words::orders(state.count_blocked_by(&block))))
}

pub async fn lift(State(daemon): State<Handle>, Actor(actor): Actor, Form(pairs): Form<Pairs>) -> Answer {
    let fields = Fields::new(pairs);
    let [label, value] = ["label", "value"].map(|name| fields.text(name).to_owned());
    let done = format!("Lifted the block on {label}={value}.");
    let why_not = format!("{label}={value} is not blocked");
    carry_out(&daemon, Command::Unblock { label, value }, actor, done, why_not).await
}
