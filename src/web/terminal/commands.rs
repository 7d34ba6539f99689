//! What a terminal's buttons post. Each is safe to repeat.

use axum::extract::{Form, Path, State};
use serde::Deserialize;

use crate::access::Caller;
use crate::config::FromText;
use crate::daemon::{Handle, now};
use crate::live::{self, Command, Report};
use crate::model::{BatchId, Span, Step, UnknownName, Violation};

use super::super::fields::{Fields, Pairs};
use super::super::{Failure, interruption, scrap};
use super::wording::{whereabouts, words};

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
    let (mut fields, station) = (Fields::new(pairs), Some(station.into()));
    let (batch, step) = read_step(&fields)?;
    let went = fields.all("went").map(str::parse).collect::<Result<Vec<_>, _>>()?;
    if went.is_empty() && fields.is_ticked("ticked") {
        return Err(Violation::new("racks", "none is ticked; tick those that went").into());
    }
    if fields.is_ticked("ask") {
        question_skipped_steps(&daemon.snapshot(), batch, step, &went)?;
    }
    let following = fields.all("then").next().map(str::parse).transpose()?;
    let pieces = fields.read("pieces", u32::from_text);
    let report = fields.finish(Report { station, went, pieces, ..Report::new(batch, step) })?;
    let station = report.station.clone();
    let (state, _) = caller.execute(&daemon, Command::Report(report)).await?;
    // The count may have been enough for the order, whose next rack is then gone.
    if let Some(next) = following.filter(|&next| pieces.is_none() || state.batch(next).is_some()) {
        let start = Report { station, ..Report::new(next, Step::ExtrusionStarted) };
        caller.execute(&daemon, Command::Report(start)).await?;
    }
    Ok(())
}

/// A report implies the steps before it, so a slip at an oven could complete metal that was never extruded.
fn question_skipped_steps(
    state: &live::State,
    batch: BatchId,
    step: Step,
    went: &[BatchId],
) -> Result<(), Failure> {
    let kind = step.station();
    let planned = state
        .batch(batch)
        .filter(|_| went.is_empty())
        .into_iter()
        .flat_map(|record| state.run_at(record, kind));
    let reported = planned.chain(went.iter().filter_map(|&id| state.batch(id)));
    let places: Vec<_> =
        reported.filter(|record| !record.is_ready_for(kind)).map(|record| whereabouts(record)).collect();
    let Some(first) = places.first() else { return Ok(()) };
    let others = if places.len() > 1 {
        format!(" {} more are not here either.", places.len() - 1)
    } else {
        String::new()
    };
    let button = words(step).button;
    Err(Failure::question(format!(
        "{first}{others}\nReport “{button}” all the same? The steps before it then count as done."
    )))
}

pub async fn scrap(
    State(daemon): State<Handle>,
    caller: Caller,
    Form(pairs): Form<Pairs>,
) -> Result<String, Failure> {
    scrap::carry_out(&daemon, &caller, Fields::new(pairs)).await
}

pub async fn interrupt(
    State(daemon): State<Handle>,
    caller: Caller,
    Form(pairs): Form<Pairs>,
) -> Result<String, Failure> {
    interruption::carry_out(&daemon, &caller, &Fields::new(pairs)).await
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
