//! What a press posts about a die or an order in pieces. Each is safe to repeat.

use std::sync::Arc;

use axum::extract::{Form, Path, State};

use crate::access::Caller;
use crate::config::FromText;
use crate::daemon::Handle;
use crate::live::{Amendment, BatchRecord, Command, OrderRecord, Report};
use crate::model::{DieId, Moment, OrderId, Span, Step, Violation};

use super::super::Failure;
use super::super::fields::{Fields, Pairs};
use super::tap::tapped_at;

/// The rack that a form names.
struct NamedRack {
    record: Arc<BatchRecord>,
    order: OrderId,
    /// What it holds, if it is still on the press.
    pieces: Option<u32>,
    tapped_at: Moment,
}

pub async fn die_failed(
    State(daemon): State<Handle>,
    Path(station): Path<String>,
    caller: Caller,
    Form(pairs): Form<Pairs>,
) -> Result<String, Failure> {
    let mut fields = Fields::new(pairs);
    let rack = NamedRack::read(&daemon, &mut fields).await?;
    let until = fields
        .read("minutes", u32::from_text)
        .map(|minutes| rack.tapped_at + Span::from_mins(minutes.into()));
    let die = DieId::from(fields.text("die"));
    let reason = fields.text("reason").to_owned();
    let done = format!("{die} is down. {} takes a copy, or waits for it.", rack.order);
    let down = Command::TakeDieDown { die, until, reason };
    let commands = rack.ending(station, "die failed").into_iter().chain([down]).collect();
    caller.execute(&daemon, fields.finish(Command::Together(commands))?).await?;
    Ok(done)
}

pub async fn add_rack(
    State(daemon): State<Handle>,
    caller: Caller,
    Form(pairs): Form<Pairs>,
) -> Result<String, Failure> {
    let mut fields = Fields::new(pairs);
    let NamedRack { record, order, pieces, .. } = NamedRack::read(&daemon, &mut fields).await?;
    let command = fields.finish(Command::AddRack { after: record.batch.id, pieces })?;
    Ok(match caller.execute(&daemon, command).await?.1.is_change {
        true => format!("{order} has one more rack."),
        false => format!("{order} has its added rack already. Ask again once that has started."),
    })
}

pub async fn complete(
    State(daemon): State<Handle>,
    Path(station): Path<String>,
    caller: Caller,
    Form(pairs): Form<Pairs>,
) -> Result<String, Failure> {
    let mut fields = Fields::new(pairs);
    let rack = NamedRack::read(&daemon, &mut fields).await?;
    let may_ask = fields.is_ticked("ask");
    fields.finish(())?;
    let id = &rack.order;
    let record = daemon.order(&rack.order).await?.record;
    let made = rack.made_of(&record);
    let ordered = record.order.quantity();
    if made == 0 {
        let fault =
            format!("is 0, so nothing of {id} is made; give the good pieces, or have a planner cancel it");
        return Err(Violation::new("pieces", fault).into());
    }
    if may_ask && made < ordered && !daemon.snapshot().plant().is_within_tolerance(made, ordered) {
        return Err(Failure::question(format!(
            "{id} has only {made} of its {ordered} pieces. Is it complete all the same?"
        )));
    }
    // The rack's end may complete the order, which could then no longer be closed.
    let close = Command::Amend { id: id.clone(), version: None, amendment: Amendment::Close };
    let commands = [close].into_iter().chain(rack.ending(station, "order complete")).collect();
    caller.execute(&daemon, Command::Together(commands)).await?;
    Ok(format!("{id} ends with {made} pieces."))
}

impl NamedRack {
    async fn read(daemon: &Handle, fields: &mut Fields) -> Result<Self, Failure> {
        let record = daemon.batch(fields.text("batch").parse()?).await?;
        let Some((part, _)) = record.batch.rack() else {
            let fault = format!("{} is no rack of an order in pieces; reload the page", record.batch.id);
            return Err(Violation::new("batch", fault).into());
        };
        let order = part.order.clone();
        Ok(Self {
            record,
            order,
            pieces: fields.read("pieces", u32::from_text),
            tapped_at: tapped_at(fields),
        })
    }

    /// Takes it off the press. An empty rack is given up.
    fn ending(&self, station: String, reason: &str) -> Option<Command> {
        let batch = self.record.batch.id;
        Some(match self.pieces? {
            0 => Command::Abort { batch, reason: reason.to_owned() },
            pieces => Command::Report(Report {
                at: Some(self.tapped_at),
                station: Some(station.into()),
                pieces: Some(pieces),
                ..Report::new(batch, Step::ExtrusionFinished)
            }),
        })
    }

    /// The pieces that its order has once it is off the press.
    fn made_of(&self, order: &OrderRecord) -> u32 {
        let is_recounted = |batch| self.pieces.is_some() && batch == self.record.batch.id;
        let others = order.started.iter().filter(|part| !is_recounted(part.batch));
        others.fold(self.pieces.unwrap_or(0), |sum, part| sum.saturating_add(part.quantity))
    }
}
