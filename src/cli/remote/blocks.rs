//! `batchline block` and `unblock`

use anyhow::Result;

use crate::cli::shared::flags::label;
use crate::cli::shared::output::{self, Format, Table};
use crate::cli::view::ZoneClock;
use crate::config::{FromText, LocalTime};
use crate::wire::v1::{self, BlockOrdersRequest, ListBlocksRequest, UnblockOrdersRequest};

use super::client::{Client, Server};

/// Keep all orders with a label from starting a further batch, or list the blocks
#[derive(clap::Args)]
pub struct Block {
    /// Such as alloy=6082 [default: only list the blocks]
    #[arg(value_name = "LABEL=VALUE", value_parser = label)]
    label: Option<(String, String)>,
    /// When the block ends by itself, such as "2027-01-09 06:00" in the plant's zone
    #[arg(long, value_name = "TIME", requires = "label", value_parser = LocalTime::from_text)]
    until: Option<LocalTime>,
    /// Why
    #[arg(long, requires = "label")]
    reason: Option<String>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

/// Lift the block on a label
#[derive(clap::Args)]
pub struct Unblock {
    /// As it was blocked
    #[arg(value_name = "LABEL=VALUE", value_parser = label)]
    label: (String, String),
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Block {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        if let Some((label, value)) = self.label {
            let end_time = client.clock.read(self.until)?;
            let block =
                v1::Block { label, value, end_time, reason: self.reason.unwrap_or_default(), order_count: 0 };
            let reply = client.orders().block_orders(BlockOrdersRequest { block: Some(block) }).await?;
            if let Some(unused) = reply.into_inner().block.filter(|block| block.order_count == 0) {
                output::note(format_args!(
                    "No order that has something left to start has {}={} now. The block holds for any that come.",
                    unused.label, unused.value
                ));
            }
        }
        list(&client, self.format).await
    }
}

impl Unblock {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let (label, value) = self.label;
        let name = format!("{label}={value}");
        if client.orders().unblock_orders(UnblockOrdersRequest { label, value }).await?.get_ref().unchanged {
            output::note(format_args!("{name} was not blocked, so nothing was changed."));
        }
        list(&client, self.format).await
    }
}

async fn list(client: &Client, format: Format) -> Result<()> {
    let reply = client.orders().list_blocks(ListBlocksRequest {}).await?;
    format.print(reply.get_ref(), |reply| print(&reply.blocks, &client.clock))
}

fn print(blocks: &[v1::Block], clock: &ZoneClock) -> Result<()> {
    if blocks.is_empty() {
        return output::line("No blocks.");
    }
    let row = |block: &v1::Block| {
        [
            format!("{}={}", block.label, block.value),
            block.order_count.to_string(),
            clock.full(block.end_time),
            block.reason.clone(),
        ]
    };
    let until = format!("UNTIL ({})", clock.zone());
    Table::new(["BLOCKED", "ORDERS", &until, "REASON"], blocks.iter().map(row)).print()
}
