//! What a terminal's buttons post. Each is safe to repeat.

use axum::extract::rejection::FormRejection;
use axum::extract::{Form, Path, State};

use crate::access::Caller;
use crate::config::FromText;
use crate::daemon::{Handle, now};
use crate::live::{self, Command, Outage, Report};
use crate::model::{BatchId, Span, StationId, Step, UnknownName, Violation};

use super::super::fields::{Fields, Pairs};
use super::super::{Failure, interruption, scrap};
use super::tap::tapped_at;
use super::wording::{whereabouts, words};

/// A "Station back up" that took longer to arrive ends the stop as of its tap.
const LATE: Span = Span::from_mins(1);

/// The step is recorded at this station, even if a re-plan has just sent the batch to another.
pub async fn report(
    State(daemon): State<Handle>,
    Path(station): Path<String>,
    caller: Caller,
    Form(pairs): Form<Pairs>,
) -> Result<(), Failure> {
    let mut fields = Fields::new(pairs);
    let station = Some(station.into());
    let step = read_step(&fields)?;
    let went = fields.all("went").map(str::parse).collect::<Result<Vec<_>, _>>()?;
    if went.is_empty() && fields.is_ticked("ticked") {
        return Err(Violation::new("racks", "none is ticked; tick those that went").into());
    }
    let batch = match (fields.text("batch"), went.first()) {
        ("", Some(&first)) => first,
        (named, _) => named.parse()?,
    };
    if fields.is_ticked("ask") {
        question_skipped_steps(&daemon.snapshot(), batch, step, &went)?;
    }
    let following = fields.all("then").next().map(str::parse).transpose()?;
    let pieces = fields.read("pieces", u32::from_text);
    // Undo knows the two reports of "Rack full" by their common time.
    let at = Some(tapped_at(&mut fields));
    let report = fields.finish(Report { at, station, went, pieces, ..Report::new(batch, step) })?;
    let station = report.station.clone();
    let (state, _) = caller.execute(&daemon, Command::Report(report)).await?;
    // The count may have been enough for the order, whose next rack is then gone.
    if let Some(next) = following.filter(|&next| pieces.is_none() || state.batch(next).is_some()) {
        let start = Report { at, station, ..Report::new(next, Step::ExtrusionStarted) };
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
    let fields = Fields::new(pairs);
    let batch = fields.text("batch").parse()?;
    let step = read_step(&fields)?;
    let ended = fields.all("ended").next().map(str::parse).transpose()?;
    let record = daemon.batch(batch).await?;
    let kind = step.station();
    let used = record.batch.route.station(kind);
    if used.as_str() != station {
        let fault = format!("the {kind} of {batch} is {used}; undo {step} on that terminal");
        return Err(Violation::new("station", fault).into());
    }
    let mut commands = vec![Command::Undo { batch, step }];
    commands.extend(ended.map(|batch| Command::Undo { batch, step: Step::ExtrusionFinished }));
    execute(&daemon, Command::Together(commands), caller).await
}

pub async fn take_down(
    State(daemon): State<Handle>,
    Path(station): Path<String>,
    caller: Caller,
    Form(pairs): Form<Pairs>,
) -> Result<(), Failure> {
    let station = StationId::from(station);
    let mut fields = Fields::new(pairs);
    let at = tapped_at(&mut fields);
    let end = fields.read("minutes", u32::from_text).map(|minutes| at + Span::from_mins(minutes.into()));
    let reason = fields.text("reason").to_owned();
    // A station that is down already keeps its stop, with the new end.
    let start = daemon.snapshot().entered_stops(&station, now()).next().is_none().then_some(at);
    execute(&daemon, fields.finish(Command::TakeDown { station, start, end, reason })?, caller).await
}

pub async fn bring_back(
    State(daemon): State<Handle>,
    Path(station): Path<String>,
    caller: Caller,
    form: Result<Form<Pairs>, FormRejection>,
) -> Result<(), Failure> {
    let station = StationId::from(station);
    // The request needs no form.
    let mut fields = Fields::new(form.map(|Form(pairs)| pairs).unwrap_or_default());
    let at = tapped_at(&mut fields);
    let command = if now() - at < LATE {
        Command::BringBack { station }
    } else {
        let end_at_tap = |stop: &Outage| Command::TakeDown {
            station: station.clone(),
            start: Some(stop.downtime.start),
            end: Some(at),
            reason: String::new(),
        };
        Command::Together(daemon.snapshot().entered_stops(&station, at).map(end_at_tap).collect())
    };
    execute(&daemon, fields.finish(command)?, caller).await
}

async fn execute(daemon: &Handle, command: Command, caller: Caller) -> Result<(), Failure> {
    caller.execute(daemon, command).await?;
    Ok(())
}

fn read_step(fields: &Fields) -> Result<Step, Violation> {
    fields.text("step").parse().map_err(|fault: UnknownName| Violation::new("step", fault.to_string()))
}
