//! `batchline orders watch`

use std::cell::Cell;

use anyhow::Result;
use tonic::Streaming;

use crate::cli::remote::client::{Client, Server, keep_following};
use crate::cli::shared::output::Format;
use crate::cli::view;
use crate::wire::v1::{ListOrdersRequest, WatchOrdersRequest, WatchOrdersResponse};

/// Follow the log of what happens to orders and batches
#[derive(clap::Args)]
pub struct Watch {
    /// Begin after this revision; 0 shows the whole log, if its start is still kept [default: the latest]
    #[arg(long, value_name = "REVISION")]
    after: Option<u64>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Watch {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let seen = Cell::new(match self.after {
            Some(revision) => revision,
            None => latest_revision(&client).await?,
        });
        let open = async || {
            let request = WatchOrdersRequest { after_revision: seen.get(), ..Default::default() };
            Ok(client.orders().watch_orders(request).await?.into_inner())
        };
        let follow = async |mut log: Streaming<WatchOrdersResponse>| {
            while let Some(news) = log.message().await? {
                for event in &news.events {
                    self.format.print_next(event, |event| view::event::print(event, &client.clock))?;
                }
                seen.set(news.revision);
            }
            Ok(())
        };
        keep_following(open, follow).await
    }
}

async fn latest_revision(client: &Client) -> Result<u64> {
    let request = ListOrdersRequest { page_size: 1, ..Default::default() };
    Ok(client.orders().list_orders(request).await?.into_inner().revision)
}
