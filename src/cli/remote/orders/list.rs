//! `batchline orders list`

use anyhow::Result;

use crate::cli::remote::client::Server;
use crate::cli::shared::flags::{label, one_of};
use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::live::OrderState;
use crate::sheet::export;
use crate::wire::Named;
use crate::wire::v1::ListOrdersRequest;

/// List orders, oldest first
#[derive(clap::Args)]
pub struct List {
    /// Only orders in these states
    #[arg(long, value_delimiter = ',', value_parser = one_of::<OrderState>(OrderState::NAMES))]
    state: Vec<OrderState>,
    /// Only orders of this recipe
    #[arg(long)]
    recipe: Option<String>,
    /// Only orders of this batch
    #[arg(long)]
    batch: Option<String>,
    /// Only orders with this label; repeat for more
    #[arg(long = "label", value_name = "NAME=VALUE", value_parser = label)]
    labels: Vec<(String, String)>,
    /// Only orders whose id contains this
    #[arg(long, value_name = "TEXT")]
    id_contains: Option<String>,
    /// Print CSV, which `orders import` reads back
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl List {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let request = ListOrdersRequest {
            states: self.state.iter().map(|state| state.number()).collect(),
            recipe: self.recipe.clone().unwrap_or_default(),
            batch_id: self.batch.clone().unwrap_or_default(),
            labels: self.labels.iter().cloned().collect(),
            id_contains: self.id_contains.clone().unwrap_or_default(),
            ..Default::default()
        };
        let all = client.all_orders(request).await?;
        if self.csv {
            return output::csv(&export::orders(&all.orders, client.clock.time_zone())?);
        }
        self.format.print(&all, |all| view::order::print_list(&all.orders, &client.clock))
    }
}
