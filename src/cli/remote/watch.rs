//! `batchline watch`

use anyhow::{Context, Result};
use tonic::Streaming;

use crate::cli::shared::output::{self, Format, Table};
use crate::cli::view::{self, ZoneClock};
use crate::model::Step;
use crate::wire::v1::{self, WatchDispatchRequest, WatchDispatchResponse};

use super::client::{Server, keep_following};
use super::downtime;

/// Show a station's dispatch list, and again whenever it changes
#[derive(clap::Args)]
pub struct Watch {
    /// The id of a line, truck or oven
    station: String,
    /// Show the current list, and end
    #[arg(long)]
    once: bool,
    /// The most batches to show
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(i32).range(1..=1000))]
    limit: i32,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Watch {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let station = self.station.clone();
        let max_batches = self.limit;
        let request = WatchDispatchRequest { station, max_batches, ..Default::default() };
        let open = async || Ok(client.dispatch().watch_dispatch(request.clone()).await?.into_inner());
        let print = |list| self.format.print_next(&list, |list| self.print(list, &client.clock));
        if self.once {
            return print(open().await?.message().await?.context("the daemon sent no list; try again")?);
        }
        let follow = async |mut lists: Streaming<WatchDispatchResponse>| {
            while let Some(list) = lists.message().await? {
                if !list.heartbeat {
                    print(list)?;
                }
            }
            Ok(())
        };
        keep_following(open, follow).await
    }

    fn print(&self, list: &WatchDispatchResponse, clock: &ZoneClock) -> Result<()> {
        let time = clock.full(list.time);
        let zone = clock.zone();
        output::line(format_args!("{} at {time} {zone}, revision {}", self.station, list.revision))?;
        if list.down {
            output::line("The station is down.")?;
        }
        if !list.outages.is_empty() {
            downtime::print(&list.outages, clock)?;
        }
        if list.batches.is_empty() {
            output::line("Nothing to do.")?;
        } else {
            let row = |batch: &v1::Batch| {
                let due = view::known(batch.next_step).and_then(|step| view::plan::time_of(step, batch));
                [
                    batch.id.clone(),
                    view::plan::state(batch),
                    view::name::<Step>(batch.next_step),
                    clock.short(due, list.time),
                    view::plan::contents(batch),
                    company(batch, list.station_kind()),
                ]
            };
            Table::new(["BATCH", "STATE", "NEXT STEP", "AT", "ORDERS", ""], list.batches.iter().map(row))
                .print()?;
        }
        output::line("")
    }
}

/// A rack's trip or load, or at a line its pieces and the labels for which it begins with a changeover.
fn company(batch: &v1::Batch, kind: v1::StationKind) -> String {
    match kind {
        v1::StationKind::Truck => batch.trip.clone(),
        v1::StationKind::Oven => batch.load.clone(),
        _ => {
            let changed = batch.parts.iter().filter(|part| part.changeover_start != part.extrusion_start);
            let orders =
                changed.filter_map(|part| batch.orders.iter().find(|order| order.id == part.order_id));
            let changes = orders.map(|order| format!("change over to {}", view::order::labels(order)));
            view::plan::rack(batch).into_iter().chain(changes).collect::<Vec<_>>().join("; ")
        }
    }
}
