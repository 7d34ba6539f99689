//! `batchline report` and `add-rack`

use anyhow::Result;

use crate::cli::shared::flags::one_of;
use crate::cli::shared::output::{self, Format, Table};
use crate::cli::view::{self, ZoneClock};
use crate::config::{FromText, LocalTime};
use crate::model::Step;
use crate::wire::Named;
use crate::wire::v1::{self, AddRackRequest, ReportProgressRequest};

use super::client::Server;

/// Report that a batch, or its whole trip or load, has taken a step
#[derive(clap::Args)]
pub struct Report {
    /// The batch, such as B-17
    batch: String,
    /// What it has done. Earlier steps that nobody reported are inferred
    #[arg(value_parser = one_of::<Step>(Step::NAMES))]
    step: Step,
    /// When, such as "2027-01-04 14:00" in the plant's zone [default: now]
    #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
    at: Option<LocalTime>,
    /// With extrusion-finished: what the rack really holds [default: as planned]
    #[arg(long, value_name = "N")]
    pieces: Option<u32>,
    /// Where [default: as planned]
    #[arg(long)]
    station: Option<String>,
    /// The other batches that really went on its trip or into its load [default: as planned]
    #[arg(long, value_name = "BATCH", value_delimiter = ',')]
    with: Vec<String>,
    /// It went without the rest of its trip or load
    #[arg(long, conflicts_with = "with")]
    alone: bool,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

/// Give an order in pieces one more rack than was planned
#[derive(clap::Args)]
pub struct AddRack {
    /// The order's latest rack, such as B-17
    batch: String,
    /// What the new rack is to hold [default: what the order lacks, or else a full rack]
    #[arg(long, value_name = "N")]
    pieces: Option<u32>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Report {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let mut batch_ids = self.with;
        batch_ids.extend((self.alone || !batch_ids.is_empty()).then(|| self.batch.clone()));
        let request = ReportProgressRequest {
            batch_ids,
            batch_id: self.batch,
            step: self.step.number(),
            time: client.clock.read(self.at)?,
            station: self.station.unwrap_or_default(),
            pieces: self.pieces,
            ..Default::default()
        };
        let batch = client.dispatch().report_progress(request).await?.into_inner().batch.unwrap_or_default();
        self.format.print(&batch, |batch| print_progress(batch, &client.clock))
    }
}

impl AddRack {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let request = AddRackRequest { batch_id: self.batch.clone(), pieces: self.pieces };
        let reply = client.dispatch().add_rack(request).await?.into_inner();
        self.format.print(&reply, |reply| match reply.unchanged {
            true => output::line(format_args!("A rack was added after {} already.", self.batch)),
            false => output::line(format_args!("{} has one more rack.", reply.order_id)),
        })
    }
}

/// A batch's orders, and the steps that it has taken.
pub fn print_progress(batch: &v1::Batch, clock: &ZoneClock) -> Result<()> {
    let aborted = if batch.aborted { " (aborted)" } else { "" };
    output::line(format_args!("{}{aborted}: {}", batch.id, view::plan::contents(batch)))?;
    if let Some(rack) = view::plan::rack(batch) {
        output::line(rack)?;
    }
    if batch.progress.is_empty() {
        return output::line("It has not started.");
    }
    let steps = batch.progress.iter().map(|taken| {
        let source = if taken.inferred { "inferred" } else { "reported" };
        [view::name::<Step>(taken.step), clock.full(taken.time), source.into()]
    });
    Table::without_header(steps).print()
}
