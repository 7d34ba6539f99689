//! `batchline schedule`

use anyhow::{Result, bail};

use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::config::{FromText, LocalTime};
use crate::model::{Moment, StationKind};
use crate::sheet::export;
use crate::wire::v1::{self, GetPlanRequest, ListOrdersRequest, OrderState, ReplanRequest};

use super::client::{Client, Server};

/// Show a running daemon's published plan
#[derive(clap::Args)]
pub struct Schedule {
    /// First wait for a plan that covers every accepted order
    #[arg(long)]
    replan: bool,
    /// Show only the batches of these lines
    #[arg(long = "line", value_name = "LINE", value_delimiter = ',')]
    lines: Vec<String>,
    /// Show only the batches that start before this time, which a date alone puts at that day's start
    #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
    until: Option<LocalTime>,
    /// Print CSV, with a row for each order
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Schedule {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let until = client.clock.read(self.until)?.map(Moment::from);
        check_lines(&client, &self.lines).await?;
        if self.replan {
            client.plans().replan(ReplanRequest {}).await?;
        }
        let mut plan = whole_plan(&client).await?;
        let batches_in_all = plan.batches.len();
        plan.batches.retain(|batch| {
            let start = Moment::from(batch.setup_start.unwrap_or_default());
            (self.lines.is_empty() || self.lines.contains(&batch.line))
                && until.is_none_or(|until| start < until)
        });
        if self.csv {
            let states = vec![OrderState::Open.into(), OrderState::InProgress.into()];
            let listing = client.all_orders(ListOrdersRequest { states, ..Default::default() }).await?;
            return output::csv(&export::plan(&plan, &listing.orders, client.clock.time_zone())?);
        }
        self.format.print(&plan, |plan| match plan.batches.len() < batches_in_all {
            true => view::plan::print_excerpt(plan, batches_in_all, &client.clock),
            false => view::plan::print(plan, &client.clock),
        })
    }
}

async fn check_lines(client: &Client, wanted: &[String]) -> Result<()> {
    if wanted.is_empty() {
        return Ok(());
    }
    let plant = client.plant().await?;
    let known: Vec<_> = plant.stations_of(StationKind::Line).map(|line| line.id.as_str()).collect();
    if let Some(unknown) = wanted.iter().find(|line| !known.contains(&line.as_str())) {
        bail!("--line: {unknown:?} is no line of this plant; name one of {}", known.join(", "));
    }
    Ok(())
}

async fn whole_plan(client: &Client) -> Result<v1::Plan> {
    let first = client.plans().get_plan(GetPlanRequest::default()).await?.into_inner();
    let mut plan = first.plan.unwrap_or_default();
    let mut page_token = first.next_page_token;
    while !page_token.is_empty() {
        let page = client.plans().get_plan(GetPlanRequest { page_token, page_size: 0 }).await?.into_inner();
        let part = page.plan.unwrap_or_default();
        plan.batches.extend(part.batches);
        plan.unplanned.extend(part.unplanned);
        page_token = page.next_page_token;
    }
    Ok(plan)
}
