//! `batchline orders quote`

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::remote::client::{Client, Server};
use crate::cli::remote::shown;
use crate::cli::shared::output::Format;
use crate::cli::view;
use crate::wire::v1::{self, QuoteOrdersRequest};

use super::fields::Fields;
use super::layouts::SavedReading;

/// Show when new orders would be done and which others they would delay, storing nothing
#[derive(clap::Args)]
#[command(override_usage = "batchline orders quote [OPTIONS] <FILE>\n       \
    batchline orders quote [OPTIONS] --extrusion-time <DURATION>")]
pub struct Quote {
    /// A spreadsheet, JSON with a list of "orders", or - for standard input
    #[arg(required_unless_present = "extrusion_time", conflicts_with_all = ["id", "Fields"])]
    file: Option<PathBuf>,
    /// The id of the one order given by flags [default: quote]
    #[arg(long)]
    id: Option<String>,
    #[command(flatten)]
    fields: Fields,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    reading: SavedReading,
}

impl Quote {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let orders = match &self.file {
            Some(path) => self.reading.orders_in(path, &client).await?,
            None => vec![self.fields.into_order(self.id.unwrap_or_else(|| "quote".into()), &client.clock)?],
        };
        show(orders, &client, self.format).await
    }
}

pub(super) async fn show(orders: Vec<v1::Order>, client: &Client, format: Format) -> Result<()> {
    let forecast = client.plans().quote_orders(QuoteOrdersRequest { orders }).await?.into_inner().forecast;
    format.print(&forecast.unwrap_or_default(), |forecast| {
        view::forecast::print(forecast, &client.clock)?;
        shown::offer(forecast, "submit the same orders, under the same ids, with")
    })
}
