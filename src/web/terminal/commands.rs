//! What a terminal's buttons post. Each is safe to repeat.

use axum::extract::{Form, Path, State};
use serde::Deserialize;

use crate::access::Caller;
use crate::daemon::{Handle, now};
use crate::live::{Command, Report};
use crate::model::{BatchId, Span, Step, UnknownName, Violation};

use super::super::Failure;
use super::super::fields::{Fields, Pairs};

#[derive(Deserialize)]
pub struct StopForm {
    #[serde(default)]
    reason: String,
    minutes: Option<u32>,
}

/// The step is recorded at this station, even if a re-plan has just sent the batch to another.
pub async fn report(
    State(daemon): State<Handle>,
    Path(station): Path<String>,
    caller: Caller,
    Form(pairs): Form<Pairs>,
) -> Result<(), Failure> {
    let (fields, station) = (Fields::new(pairs), Some(station.into()));
    let (batch, step) = read_step(&fields)?;
    let went = fields.all("went").map(str::parse).collect::<Result<Vec<_>, _>>()?;
    if went.is_empty() && fields.text("ticked") == "true" {
        return Err(Violation::new("racks", "none is ticked; tick those that went").into());
    }
    let following = fields.all("then").next().map(str::parse).transpose()?;
    let report = Report { station, went, ..Report::new(batch, step) };
    let start = following
        .map(|next| Report { station: report.station.clone(), ..Report::new(next, Step::ExtrusionStarted) });
    for report in [Some(report), start].into_iter().flatten() {
        caller.execute(&daemon, Command::Report(report)).await?;
    }
    Ok(())
}

pub async fn undo(
    State(daemon): State<Handle>,
    Path(station): Path<String>,
    caller: Caller,
    Form(pairs): Form<Pairs>,
) -> Result<(), Failure> {
    let (batch, step) = read_step(&Fields::new(pairs))?;
    let (record, kind) = (daemon.batch(batch).await?, step.station());
    let used = record.batch.route.station(kind);
    if used.as_str() != station {
        let fault = format!("the {kind} of {batch} is {used}; undo {step} on that terminal");
        return Err(Violation::new("station", fault).into());
    }
    execute(&daemon, Command::Undo { batch, step }, caller).await
}

pub async fn take_down(
    State(daemon): State<Handle>,
    Path(station): Path<String>,
    caller: Caller,
    Form(StopForm { reason, minutes }): Form<StopForm>,
) -> Result<(), Failure> {
    let end = minutes.map(|minutes| now() + Span::from_mins(minutes.into()));
    execute(&daemon, Command::TakeDown { station: station.into(), start: None, end, reason }, caller).await
}

pub async fn bring_back(
    State(daemon): State<Handle>,
    Path(station): Path<String>,
    caller: Caller,
) -> Result<(), Failure> {
    execute(&daemon, Command::BringBack { station: station.into() }, caller).await
}

async fn execute(daemon: &Handle, command: Command, caller: Caller) -> Result<(), Failure> {
    caller.execute(daemon, command).await?;
    Ok(())
}

fn read_step(fields: &Fields) -> Result<(BatchId, Step), Violation> {
    let step =
        fields.text("step").parse().map_err(|fault: UnknownName| Violation::new("step", fault.to_string()));
    Ok((fields.text("batch").parse()?, step?))
}
