//! `batchline changes`

use anyhow::Result;

use crate::cli::shared::output::{self, Format, Table};
use crate::cli::view::{self, ZoneClock};
use crate::live::{BatchChangeKind, PlanCause};
use crate::wire::v1::{self, GetPlanChangeRequest};

use super::client::Server;

/// Show why a revision of the plan was made, and what it changed
#[derive(clap::Args)]
pub struct Changes {
    /// The revision [default: the published one]
    revision: Option<u64>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Changes {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let request = GetPlanChangeRequest { revision: self.revision.unwrap_or(0) };
        let reply = client.plans().get_plan_change(request).await?.into_inner();
        self.format.print(&reply.change.unwrap_or_default(), |change| print(change, &client.clock))
    }
}

fn print(change: &v1::PlanChange, clock: &ZoneClock) -> Result<()> {
    let why = match view::known(change.cause) {
        Some(PlanCause::Mend) => "the plan was fitted to a report, a command or a changed plant",
        Some(PlanCause::News) => "a re-plan took in news",
        Some(PlanCause::Search) => "the search found a better plan",
        Some(PlanCause::Time) => "a step became overdue, or a batch firm",
        Some(PlanCause::Expedite) => "an order was expedited",
        None => "its cause is not known to this version",
    };
    output::line(format_args!(
        "Revision {}, {} {}: {why}.",
        change.revision,
        clock.full(change.time),
        clock.zone()
    ))?;
    change.events.iter().try_for_each(|event| view::event::print(event, clock))?;
    output::line("")?;
    if change.batches.is_empty() {
        return output::line("No batch was added, dropped or moved.");
    }
    Table::new(["BATCH", "CHANGE", "START", "DONE", "ORDERS"], change.batches.iter().map(row)).print()?;
    match change.unlisted_count {
        0 => Ok(()),
        more => output::line(format_args!("And {more} more.")),
    }
}

fn row(change: &v1::BatchChange) -> [String; 5] {
    let shift = |shift| match view::span(shift) {
        text if text.is_empty() || text.starts_with('-') => text,
        text => format!("+{text}"),
    };
    let mut what = view::name::<BatchChangeKind>(change.kind);
    for (old, new) in change.old_stations.iter().zip(&change.new_stations).filter(|(old, new)| old != new) {
        what += &format!(", {old} to {new}");
    }
    [
        change.batch_id.clone(),
        what,
        shift(change.start_shift),
        shift(change.completion_shift),
        change.order_ids.join(" "),
    ]
}
