//! `batchline schedule`

use anyhow::Result;

use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::sheet::export;
use crate::wire::v1::{self, GetPlanRequest, ListOrdersRequest, OrderState, ReplanRequest};

use super::client::{Client, Server};

/// Show a running daemon's published plan
#[derive(clap::Args)]
pub struct Schedule {
    /// First wait for a plan that covers every accepted order
    #[arg(long)]
    replan: bool,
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
        if self.replan {
            client.plans().replan(ReplanRequest {}).await?;
        }
        let plan = whole_plan(&client).await?;
        if self.csv {
            let states = vec![OrderState::Open.into(), OrderState::InProgress.into()];
            let listing = client.all_orders(ListOrdersRequest { states, ..Default::default() }).await?;
            return output::csv(&export::plan(&plan, &listing.orders, client.clock.time_zone())?);
        }
        self.format.print(&plan, |plan| view::plan::print(plan, &client.clock))
    }
}

async fn whole_plan(client: &Client) -> Result<v1::Plan> {
    let first = client.plans().get_plan(GetPlanRequest::default()).await?.into_inner();
    let (mut plan, mut page_token) = (first.plan.unwrap_or_default(), first.next_page_token);
    while !page_token.is_empty() {
        let page = client.plans().get_plan(GetPlanRequest { page_token, page_size: 0 }).await?.into_inner();
        let part = page.plan.unwrap_or_default();
        plan.batches.extend(part.batches);
        plan.unplanned.extend(part.unplanned);
        page_token = page.next_page_token;
    }
    Ok(plan)
}
