//! Several changes, tried on a copy and then made together.

use axum::extract::{Form, State};
use axum::response::Html;
use maud::html;

use crate::daemon::{Error, Handle};
use crate::live::{Amendment, Command};
use crate::model::{Plant, Violation, Violations};
use crate::web::board::comparison;
use crate::web::fields::{Fields, Pairs};
use crate::web::{Actor, Failure};

use super::calendar::{read_overtime, read_stop, required_time};
use super::{Answer, about_one_order, carry_out, clock};

pub async fn preview(
    State(daemon): State<Handle>,
    Form(pairs): Form<Pairs>,
) -> Result<Html<String>, Failure> {
    let (current, clock) = (daemon.whole_plan().await, clock(&daemon));
    let (tried, forecast) =
        daemon.what_if(read(Fields::new(pairs), current.plant())?).await.map_err(about_one_order)?;
    let draw = move || html! { (comparison::figures(&forecast, &clock)) (comparison::charts(&current, &tried, clock.now)) };
    Ok(Html(tokio::task::spawn_blocking(draw).await.map_err(Error::from)?.into_string()))
}

pub async fn apply(State(daemon): State<Handle>, Actor(actor): Actor, Form(pairs): Form<Pairs>) -> Answer {
    let command = read(Fields::new(pairs), daemon.snapshot().plant())?;
    carry_out(&daemon, command, actor, "The changes are made.".into(), "All of that is so already".into())
        .await
}

/// A part of the form counts once anything is entered in it.
fn read(mut fields: Fields, plant: &Plant) -> Result<Command, Violations> {
    let is_used = |names: &[&str]| names.iter().any(|name| !fields.text(name).is_empty());
    let [overtime, stop, due, order] = [
        is_used(&["overtime_station", "overtime_start", "overtime_end"]),
        is_used(&["stop_station", "stop_start", "stop_end"]),
        is_used(&["due_order", "due"]),
        is_used(&["id", "extrusion_time"]),
    ];
    let mut commands = if overtime { read_overtime(&mut fields, "overtime_", plant) } else { Vec::new() };
    if stop {
        fields.require("stop_station", "choose the station that stops");
        commands.push(read_stop(&mut fields, "stop_", plant));
    }
    if order {
        let id = fields.text("id").to_owned();
        commands.push(Command::Submit { orders: vec![fields.order(&id, plant)], held: false });
    }
    if due {
        fields.require("due_order", "give the order's id");
        let amendment = Amendment::due_time(Some(required_time(&mut fields, "due", plant)));
        commands.push(Command::Amend { id: fields.text("due_order").into(), version: None, amendment });
    }
    match fields.finish(commands)? {
        commands if commands.is_empty() => {
            Err(Violation::new("changes", "none is entered; fill in at least one part of the form").into())
        }
        commands => Ok(Command::Together(commands)),
    }
}
