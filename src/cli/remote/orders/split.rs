//! `batchline orders split`

use anyhow::Result;

use crate::cli::remote::client::Server;
use crate::cli::shared::output::Format;
use crate::cli::view;
use crate::wire::v1::SplitOrderRequest;

use super::Condition;

/// Give some of what is left of an order an id of its own, so that it can take another line, label or date
#[derive(clap::Args)]
pub struct Split {
    /// The order
    id: String,
    /// How much the new order takes, in the unit of the order's size
    #[arg(long, required_unless_present = "pieces")]
    size: Option<u32>,
    /// How many pieces it takes, of an order in pieces
    #[arg(long, value_name = "N", conflicts_with = "size")]
    pieces: Option<u32>,
    /// The new order's id [default: the old one with -2]
    #[arg(long, value_name = "ID", default_value = "", hide_default_value = true)]
    new_id: String,
    #[command(flatten)]
    condition: Condition,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Split {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let size = self.size.unwrap_or(0);
        let pieces = self.pieces.unwrap_or(0);
        let request =
            SplitOrderRequest { id: self.id, etag: self.condition.etag, size, pieces, new_id: self.new_id };
        let reply = client.orders().split_order(request).await?.into_inner();
        let both: Vec<_> = reply.order.iter().chain(&reply.new_order).cloned().collect();
        self.format.print(&reply, |_| view::order::print_sizes(&both))
    }
}
