//! `batchline move`

use std::cell::Cell;

use anyhow::Result;
use tonic::Request;

use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::config::{FromText, LocalTime};
use crate::wire::v1::{MoveBatchRequest, UndoMoveRequest};

use super::client::{Client, Server};
use super::shown::{self, Shown};

/// Put a batch in another place, on another line, at a fixed time or into another load
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("goal").required(true).multiple(true))]
pub struct Move {
    /// The batch, such as B-17
    batch: String,
    /// The line. Alone, it pins the batch there at about the time that it had
    #[arg(long, group = "goal")]
    line: Option<String>,
    /// Pin it ahead of this batch
    #[arg(long, value_name = "BATCH", group = "goal", conflicts_with = "at")]
    before: Option<String>,
    /// Start it at this time, such as "2027-01-04 14:00" in the plant's zone
    #[arg(long, value_name = "TIME", group = "goal", value_parser = LocalTime::from_text)]
    at: Option<LocalTime>,
    /// Age it in this load, such as L-3
    #[arg(long, group = "goal", conflicts_with_all = ["line", "before", "at"])]
    load: Option<String>,
    /// Move the other batches of its orders with it
    #[arg(long)]
    whole_order: bool,
    /// Only show what it would cost
    #[arg(long)]
    dry_run: bool,
    /// Take back the batch's last move
    #[arg(long, group = "goal", conflicts_with_all = ["line", "before", "at", "load", "whole_order", "dry_run", "preview"])]
    undo: bool,
    #[command(flatten)]
    shown: Shown,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Move {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        if self.undo { self.take_back(&client).await } else { self.make(&client).await }
    }

    async fn make(self, client: &Client) -> Result<()> {
        let batch = &self.batch;
        let request = MoveBatchRequest {
            batch_id: batch.clone(),
            whole_order: self.whole_order,
            line: self.line.unwrap_or_default(),
            before_batch_id: self.before.unwrap_or_default(),
            start_time: client.clock.read(self.at)?,
            load: self.load.unwrap_or_default(),
            validate_only: self.dry_run,
        };
        let trial = MoveBatchRequest { validate_only: true, ..request.clone() };
        let unchanged = Cell::new(false);
        let send = async |request| {
            let reply = client.plans().move_batch(request).await?.into_inner();
            unchanged.set(reply.unchanged);
            Ok(reply.forecast)
        };
        let (forecast, outcome) =
            shown::make_or_ask_again(send(self.shown.request(request)?), send(Request::new(trial))).await?;
        let done = match unchanged.get() {
            true => "Nothing was changed.".into(),
            false => format!("{batch} is moved. `batchline move {batch} --undo` takes that back."),
        };
        self.format.print(&forecast, |forecast| {
            view::forecast::compare(forecast, &client.clock)?;
            match self.dry_run || outcome.is_err() {
                true => shown::offer(forecast, "make the move with"),
                false => shown::confirm(forecast, &done),
            }
        })?;
        outcome
    }

    async fn take_back(self, client: &Client) -> Result<()> {
        let batch = &self.batch;
        let reply = client.plans().undo_move(UndoMoveRequest { batch_id: batch.clone() }).await?.into_inner();
        let verdict = match reply.unchanged {
            true => format!(
                "No move of {batch} is remembered, so nothing was changed. `batchline unpin {batch}` frees it."
            ),
            false => format!("The move of {batch} is undone."),
        };
        self.format.print(&reply.forecast.unwrap_or_default(), |forecast| {
            view::forecast::compare(forecast, &client.clock)?;
            output::line(verdict)
        })
    }
}
