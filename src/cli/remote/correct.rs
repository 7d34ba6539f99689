//! `batchline undo`, `scrap`, `take-out`, `abort` and `interrupt`

use anyhow::Result;

use crate::cli::shared::flags::one_of;
use crate::cli::shared::output::{self, Format};
use crate::live::Sequel;
use crate::model::Step;
use crate::wire::Named;
use crate::wire::v1::{
    AbortBatchRequest, InterruptAgingRequest, ReportScrapRequest, TakeOutOrderRequest, UndoReportRequest,
};

use super::client::Server;
use super::report::print_progress;

/// Take back a wrong report, and the steps that were inferred from it
#[derive(clap::Args)]
pub struct Undo {
    /// The batch, such as B-17
    batch: String,
    /// The step that it has not taken after all
    #[arg(value_parser = one_of::<Step>(Step::NAMES))]
    step: Step,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

/// Report that a started batch came out short or was scrapped, and plan what is missing
#[derive(clap::Args)]
pub struct Scrap {
    /// The batch, such as B-17
    batch: String,
    /// How much is still good: pieces, or else in the unit of the order's size
    #[arg(long, value_name = "SIZE", default_value_t)]
    good: u32,
    /// The order that has lost metal [default: the whole batch]
    #[arg(long)]
    order: Option<String>,
    /// Why
    #[arg(long)]
    reason: Option<String>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

/// Take an order out of a started batch, and plan it again
#[derive(clap::Args)]
pub struct TakeOut {
    /// The batch, such as B-17
    batch: String,
    /// The order's id
    order: String,
    /// Why
    #[arg(long)]
    reason: Option<String>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

/// Give up a started batch, and plan its orders again
#[derive(clap::Args)]
pub struct Abort {
    /// The batch, such as B-17
    batch: String,
    /// Why
    #[arg(long)]
    reason: Option<String>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

/// Say that a load's aging was cut short, and must start again. One that can go on needs only `downtime`
#[derive(clap::Args)]
pub struct Interrupt {
    /// Any batch of the load, such as B-17
    batch: String,
    /// Whether the load stays for a whole new cycle, or comes out to be aged in other loads
    #[arg(value_parser = one_of::<Sequel>(Sequel::NAMES))]
    sequel: Sequel,
    /// Why
    #[arg(long)]
    reason: Option<String>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Undo {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let request = UndoReportRequest { batch_id: self.batch, step: self.step.number() };
        let batch = client.dispatch().undo_report(request).await?.into_inner().batch.unwrap_or_default();
        self.format.print(&batch, |batch| print_progress(batch, &client.clock))
    }
}

impl Scrap {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let order_id = self.order.unwrap_or_default();
        let reason = self.reason.unwrap_or_default();
        let request =
            ReportScrapRequest { batch_id: self.batch, order_id, good_size: Some(self.good), reason };
        let batch = client.dispatch().report_scrap(request).await?.into_inner().batch.unwrap_or_default();
        self.format.print(&batch, |batch| print_progress(batch, &client.clock))
    }
}

impl TakeOut {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let reason = self.reason.unwrap_or_default();
        let request = TakeOutOrderRequest { batch_id: self.batch, order_id: self.order.clone(), reason };
        let reply = client.dispatch().take_out_order(request).await?.into_inner();
        let batch = reply.batch.unwrap_or_default();
        if reply.unchanged {
            output::note(format_args!("{} was not in {}, so nothing was taken out.", self.order, batch.id));
        }
        self.format.print(&batch, |batch| print_progress(batch, &client.clock))
    }
}

impl Abort {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let request = AbortBatchRequest { batch_id: self.batch, reason: self.reason.unwrap_or_default() };
        let batch = client.dispatch().abort_batch(request).await?.into_inner().batch.unwrap_or_default();
        self.format.print(&batch, |batch| print_progress(batch, &client.clock))
    }
}

impl Interrupt {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let reason = self.reason.unwrap_or_default();
        let request = InterruptAgingRequest { batch_id: self.batch, sequel: self.sequel.number(), reason };
        let batch = client.dispatch().interrupt_aging(request).await?.into_inner().batch.unwrap_or_default();
        self.format.print(&batch, |batch| print_progress(batch, &client.clock))
    }
}
