//! `batchline load` and `batchline orders history`

use anyhow::Result;

use crate::cli::shared::output::{self, Format, Table};
use crate::cli::view::{self, ZoneClock};
use crate::wire::v1::{self, GetLoadRequest, GetOrderHistoryRequest};

use super::client::Server;

#[derive(clap::Args)]
pub struct Load {
    /// The load, such as L-3, or one of its batches
    id: String,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Args)]
pub struct OrderHistory {
    /// The order
    id: String,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Load {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let history = client.history().get_load(GetLoadRequest { id: self.id }).await?.into_inner().history;
        self.format.print(&history.unwrap_or_default(), |history| print(history, &client.clock))
    }
}

impl OrderHistory {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let history = client
            .history()
            .get_order_history(GetOrderHistoryRequest { id: self.id })
            .await?
            .into_inner()
            .history;
        self.format.print(&history.unwrap_or_default(), |history| print(history, &client.clock))
    }
}

fn print(history: &v1::History, clock: &ZoneClock) -> Result<()> {
    let row = |batch: &v1::Batch| {
        let time = |time| clock.full(time);
        let state = if batch.aborted { "aborted".into() } else { view::plan::state(batch) };
        [
            batch.id.clone(),
            batch.order_ids.join(" "),
            batch.recipe.clone(),
            batch.line.clone(),
            time(batch.extrusion_end),
            batch.load.clone(),
            batch.oven.clone(),
            history.temperatures.get(&batch.id).cloned().unwrap_or_default(),
            time(batch.aging_start),
            time(batch.aging_end),
            state,
        ]
    };
    let cut_short = |batch: &v1::Batch, stay: &v1::Stay| {
        let earlier = v1::Batch {
            load: stay.load.clone(),
            oven: stay.oven.clone(),
            aging_start: stay.start_time,
            aging_end: stay.end_time,
            ..batch.clone()
        };
        let mut cells = row(&earlier);
        let [.., state] = &mut cells;
        *state = "cut short".into();
        cells
    };
    output::line(format_args!(
        "Times are in {}. Those of steps that are not yet taken are planned.",
        clock.zone()
    ))?;
    if !history.batches.is_empty() {
        Table::new(
            ["BATCH", "ORDERS", "RECIPE", "LINE", "EXTRUDED", "LOAD", "OVEN", "AT", "IN", "OUT", "STATE"],
            history.batches.iter().flat_map(|batch| {
                batch.earlier_stays.iter().map(|stay| cut_short(batch, stay)).chain([row(batch)])
            }),
        )
        .print()?;
    }
    output::line("")?;
    history.events.iter().try_for_each(|event| view::event::print(event, clock))
}
