//! `batchline orders show`

use anyhow::Result;

use crate::cli::remote::client::Server;
use crate::cli::shared::output::Format;
use crate::cli::view;
use crate::wire::v1::GetOrderRequest;

/// Show an order with its state, batch and expected completion
#[derive(clap::Args)]
pub struct Show {
    /// The order
    id: String,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Show {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let reply = client.orders().get_order(GetOrderRequest { id: self.id }).await?.into_inner();
        self.format.print(&reply.order.unwrap_or_default(), |order| view::order::print(order, &client.clock))
    }
}
