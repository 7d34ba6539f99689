//! `batchline load` and `batchline orders history`

use anyhow::Result;

use crate::cli::shared::output::{self, Format, Table};
use crate::cli::view::{self, ZoneClock};
use crate::model::Span;
use crate::wire::kilograms;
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
    let has_pieces = !history.grams.is_empty();
    let row = |batch: &v1::Batch, state: String| {
        let time = |time| clock.full(time);
        let rack = view::plan::rack_in(batch);
        let metal = [
            rack.map(|rack| rack.die.clone()),
            rack.map(|rack| rack.pieces.to_string()),
            history.grams.get(&batch.id).map(|&grams| format!("{:.1}", kilograms(grams))),
        ];
        let mut cells = vec![batch.id.clone(), batch.order_ids.join(" ")];
        cells.extend(metal.into_iter().filter(|_| has_pieces).map(Option::unwrap_or_default));
        cells.extend([
            batch.recipe.clone(),
            batch.line.clone(),
            time(batch.extrusion_end),
            batch.load.clone(),
            batch.oven.clone(),
            history.temperatures.get(&batch.id).cloned().unwrap_or_default(),
            time(batch.aging_start),
            time(batch.aging_end),
            state,
        ]);
        cells
    };
    let cut_short = |batch: &v1::Batch, stay: &v1::Stay| {
        let earlier = v1::Batch {
            load: stay.load.clone(),
            oven: stay.oven.clone(),
            aging_start: stay.start_time,
            aging_end: stay.end_time,
            ..batch.clone()
        };
        row(&earlier, "cut short".into())
    };
    output::line(format_args!(
        "Times are in {}. Those of steps that are not yet taken are planned.",
        clock.zone()
    ))?;
    if !history.batches.is_empty() {
        let mut header = vec!["BATCH", "ORDERS"];
        header.extend(["DIE", "PIECES", "KG"].into_iter().filter(|_| has_pieces));
        header.extend(["RECIPE", "LINE", "EXTRUDED", "LOAD", "OVEN", "AT", "IN", "OUT", "STATE"]);
        let rows = history.batches.iter().flat_map(|batch| {
            let state = if batch.aborted { "aborted".into() } else { view::plan::state(batch) };
            batch.earlier_stays.iter().map(|stay| cut_short(batch, stay)).chain([row(batch, state)])
        });
        Table::of_lists(header.into_iter().map(String::from), rows).print()?;
    }
    for batch in &history.batches {
        if let Some(&lacking) = history.short_by.get(&batch.id) {
            let lacking = Span::from(lacking);
            output::line(format_args!(
                "{} is {lacking} short of the time that {} needs.",
                batch.id, batch.recipe
            ))?;
        }
    }
    if has_pieces {
        let racks = || history.batches.iter().filter(|batch| !batch.aborted);
        let pieces: u64 = racks().flat_map(|batch| &batch.parts).map(|part| u64::from(part.pieces)).sum();
        let grams =
            racks().filter_map(|batch| history.grams.get(&batch.id).copied()).fold(0, u64::saturating_add);
        output::line(format_args!(
            "These racks hold {pieces} pieces, or {:.3} t.",
            kilograms(grams) / 1000.0
        ))?;
    }
    output::line("")?;
    history.events.iter().try_for_each(|event| view::event::print(event, clock))
}
