//! Several changes, tried on a copy and then made together.

use axum::extract::{Form, State};
use axum::http::HeaderMap;

use crate::daemon::Handle;
use crate::live::{self, Amendment, Command, Outcome};
use crate::model::{Violation, Violations};
use crate::web::Actor;
use crate::web::fields::{Fields, Pairs};

use super::calendar::{read_overtime, read_stop, required_time};
use super::shown::{self, Look};
use super::{Reply, unchanged};

pub async fn preview(State(daemon): State<Handle>, Form(pairs): Form<Pairs>) -> Reply {
    let command = read(Fields::new(pairs), &daemon.snapshot())?;
    shown::preview(&daemon, command, Look::Charts).await
}

pub async fn apply(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    headers: HeaderMap,
    Form(pairs): Form<Pairs>,
) -> Reply {
    let fields = Fields::new(pairs);
    if !fields.text("copied_die").is_empty() {
        let fault = "can only be tried; clear it, and add the die once the plant has it";
        return Err(Violation::new("copied_die", fault).into());
    }
    let command = read(fields, &daemon.snapshot())?;
    let done = |outcome: Outcome| match outcome.is_change {
        true => "The changes are made.".into(),
        false => unchanged("All of that is so already"),
    };
    shown::make(&daemon, command, Look::Charts, &headers, actor, done).await
}

/// A part of the form counts once anything is entered in it.
fn read(mut fields: Fields, state: &live::State) -> Result<Command, Violations> {
    let plant = state.plant();
    let is_used = |names: &[&str]| names.iter().any(|name| !fields.text(name).is_empty());
    let overtime = is_used(&["overtime_station", "overtime_start", "overtime_end"]);
    let stop = is_used(&["stop_station", "stop_start", "stop_end", "stop_reason"]);
    let due = is_used(&["due_order", "due"]);
    let order = is_used(&["id", "extrusion_time", "profile", "pieces", "cut_length"]);
    let mut commands = if overtime { read_overtime(&mut fields, "overtime_", plant) } else { Vec::new() };
    if stop {
        fields.require("stop_station", "choose the station that stops");
        commands.push(read_stop(&mut fields, "stop_", plant));
    }
    commands.extend(fields.read("copied_die", |die| state.adding_copies_of([die])));
    if order {
        let id = fields.text("id").to_owned();
        commands.push(Command::submit(vec![fields.order(&id, plant)], false));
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
