//! `batchline dies shop`

use anyhow::Result;

use crate::cli::remote::client::Server;
use crate::cli::shared::output::Format;
use crate::cli::view;
use crate::config::{FromText, LocalTime};
use crate::wire::v1::GetDieShopListRequest;

/// Show the die shop's list: which die goes into the die oven by when, and what is due for nitriding
#[derive(clap::Args)]
pub struct Shop {
    /// How far to look ahead [default: 24 hours from when the next die goes in]
    #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
    until: Option<LocalTime>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Shop {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let request = GetDieShopListRequest { end_time: client.clock.read(self.until)? };
        let list = client.dies().get_die_shop_list(request).await?.into_inner();
        self.format.print(&list, |list| view::die::print_shop_list(list, &client.clock))
    }
}
