//! What the forms about dies post.

use axum::extract::{Form, State};

use crate::daemon::Handle;
use crate::live::{Command, DieChange, Refusal};
use crate::model::{DieId, Violation};
use crate::web::fields::{Fields, Pairs};
use crate::web::{Actor, Failure, labels};

use super::form;

type Answer = Result<String, Failure>;

pub async fn add(State(daemon): State<Handle>, Actor(actor): Actor, Form(pairs): Form<Pairs>) -> Answer {
    let (id, mut fields) = read_id(pairs);
    let state = daemon.snapshot();
    if state.die(id.as_str()).is_some() {
        return Err(Violation::new(
            "die",
            format!("{id:?} is taken; open that die to change it, or give another id"),
        )
        .into());
    }
    let list = form::read(&mut fields).into_list(id.clone(), state.plant());
    daemon.execute(fields.finish(Command::EditDies(list))?, actor).await?;
    Ok(format!("Added {id}."))
}

pub async fn edit(State(daemon): State<Handle>, Actor(actor): Actor, Form(pairs): Form<Pairs>) -> Answer {
    let (id, mut fields) = read_id(pairs);
    let state = daemon.snapshot();
    state.die(id.as_str()).ok_or_else(|| Refusal::UnknownDie(id.clone()))?;
    let list = form::read(&mut fields).into_list(id, state.plant());
    let (_, outcome) = daemon.carry_out(fields.finish(Command::EditDies(list))?, actor).await?;
    Ok(outcome.dies.updated.first().map_or("Nothing was changed.".into(), saved))
}

fn saved(DieChange { die, fields }: &DieChange) -> String {
    let or_none = |text: &str| if text.is_empty() { "none" } else { text }.to_owned();
    let changes = fields.iter().map(|(field, old, new)| {
        format!("{} from {} to {}", labels::of_die(field.name()), or_none(old), or_none(new))
    });
    format!("Saved {die}: {}.", changes.collect::<Vec<_>>().join(", "))
}

pub async fn take_down(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(pairs): Form<Pairs>,
) -> Answer {
    let (id, mut fields) = read_id(pairs);
    let until = fields.moment("until", daemon.snapshot().plant());
    let command = Command::TakeDieDown { die: id.clone(), until, reason: fields.text("reason").to_owned() };
    daemon.execute(fields.finish(command)?, actor).await?;
    Ok(format!("{id} is down."))
}

pub async fn bring_back(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(pairs): Form<Pairs>,
) -> Answer {
    let (id, _) = read_id(pairs);
    daemon.execute(Command::BringDieBack(id.clone()), actor).await?;
    Ok(format!("{id} is back."))
}

pub async fn heat(State(daemon): State<Handle>, Actor(actor): Actor, Form(pairs): Form<Pairs>) -> Answer {
    let (id, _) = read_id(pairs);
    daemon.execute(Command::HeatDie(id.clone()), actor).await?;
    Ok(format!("{id} is in the die oven."))
}

/// Without an id, it accepts all.
pub async fn accept_rates(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(pairs): Form<Pairs>,
) -> Answer {
    let ids = Fields::new(pairs).all("id").map(Into::into).collect();
    let (_, outcome) = daemon.carry_out(Command::AcceptRates(ids), actor).await?;
    Ok(match outcome.rates.as_slice() {
        [] => "There was no rate to accept.".into(),
        [offer] => format!("{} now runs at {} kg/h.", offer.die, offer.offered),
        offers => format!("{} dies have their new rates.", offers.len()),
    })
}

fn read_id(pairs: Pairs) -> (DieId, Fields) {
    let fields = Fields::new(pairs);
    (fields.text("id").into(), fields)
}
