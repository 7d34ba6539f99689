//! Forms that change when stations work.

use axum::extract::{Form, State};

use crate::daemon::Handle;
use crate::live::Command;
use crate::model::{Moment, Overtime, Plant, StationId, Violations};
use crate::web::Actor;
use crate::web::fields::{Fields, Pairs};

use super::{Answer, carry_out};

pub async fn take_down(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(pairs): Form<Pairs>,
) -> Answer {
    let mut fields = Fields::new(pairs);
    let command = read_stop(&mut fields, "", daemon.snapshot().plant());
    let answer = format!("Entered the downtime of {}.", fields.text("station"));
    daemon.execute(fields.finish(command)?, actor).await?;
    Ok(answer)
}

pub async fn bring_back(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(pairs): Form<Pairs>,
) -> Answer {
    let station = StationId::from(Fields::new(pairs).text("station"));
    let done = format!("Ended the stop of {station}.");
    let why_not = format!("No entered stop of {station} is in force");
    carry_out(&daemon, Command::BringBack { station }, actor, done, why_not).await
}

pub async fn withdraw_downtime(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(pairs): Form<Pairs>,
) -> Answer {
    let (station, start) = read_entry(Fields::new(pairs), daemon.snapshot().plant())?;
    let done = format!("Withdrew the stop of {station}.");
    let why_not = format!("No entered stop of {station} starts then");
    carry_out(&daemon, Command::WithdrawDowntime { station, start }, actor, done, why_not).await
}

pub async fn add_overtime(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(pairs): Form<Pairs>,
) -> Answer {
    let mut fields = Fields::new(pairs);
    let commands = read_overtime(&mut fields, "", daemon.snapshot().plant());
    let done = format!("Entered the overtime of {}.", fields.all("station").collect::<Vec<_>>().join(", "));
    carry_out(
        &daemon,
        fields.finish(Command::Together(commands))?,
        actor,
        done,
        "That overtime is entered already".into(),
    )
    .await
}

pub async fn withdraw_overtime(
    State(daemon): State<Handle>,
    Actor(actor): Actor,
    Form(pairs): Form<Pairs>,
) -> Answer {
    let (station, start) = read_entry(Fields::new(pairs), daemon.snapshot().plant())?;
    let done = format!("Withdrew the overtime of {station}.");
    let why_not = format!("No entered overtime of {station} starts then");
    carry_out(&daemon, Command::WithdrawOvertime { station, start }, actor, done, why_not).await
}

/// The prefix tells its fields from others in the same form.
pub(super) fn read_stop(fields: &mut Fields, prefix: &str, plant: &Plant) -> Command {
    let [station, start, end, reason] =
        ["station", "start", "end", "reason"].map(|name| format!("{prefix}{name}"));
    Command::TakeDown {
        station: fields.text(&station).into(),
        start: fields.moment(&start, plant),
        end: fields.moment(&end, plant),
        reason: fields.text(&reason).into(),
    }
}

/// The same hours for each station that is ticked.
pub(super) fn read_overtime(fields: &mut Fields, prefix: &str, plant: &Plant) -> Vec<Command> {
    let stations = format!("{prefix}station");
    fields.require(&stations, "tick each station that is to work");
    let [start, end] = ["start", "end"].map(|name| required_time(fields, &format!("{prefix}{name}"), plant));
    fields
        .all(&stations)
        .map(|station| Command::AddOvertime { station: station.into(), hours: Overtime::new(start, end) })
        .collect()
}

fn read_entry(mut fields: Fields, plant: &Plant) -> Result<(StationId, Moment), Violations> {
    let entry = (fields.text("station").into(), required_time(&mut fields, "start", plant));
    fields.finish(entry)
}

pub(super) fn required_time(fields: &mut Fields, name: &str, plant: &Plant) -> Moment {
    fields.require(name, "give a date and a time");
    fields.moment(name, plant).unwrap_or_default()
}
