//! `batchline orders quote`

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::remote::client::{Client, Server};
use crate::cli::remote::shown;
use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::wire::v1::{self, QuoteOrdersRequest};

use super::fields::{Fields, UsualLabels};
use super::layouts::SavedReading;

/// Show what new orders would do to the plan with the dates that they have, storing nothing. To find a date, use `promise`
#[derive(clap::Args)]
#[command(override_usage = "batchline orders quote [OPTIONS] <FILE>\n       \
    batchline orders quote [OPTIONS] --profile <PROFILE> --pieces <PIECES> --cut-length <MM>\n       \
    batchline orders quote [OPTIONS] --extrusion-time <DURATION>")]
pub struct Quote {
    /// A spreadsheet, JSON with a list of "orders", or - for standard input
    #[arg(required_unless_present_any = ["extrusion_time", "profile"], conflicts_with_all = ["id", "Fields", "UsualLabels"])]
    file: Option<PathBuf>,
    /// The id of the one order given by flags [default: quote]
    #[arg(long)]
    id: Option<String>,
    #[command(flatten)]
    fields: Fields,
    #[command(flatten)]
    labels: UsualLabels,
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
            None => {
                let order =
                    self.fields.into_order(self.id.unwrap_or_else(|| "quote".into()), &client.clock)?;
                vec![self.labels.added_to(order)]
            }
        };
        show(orders, &client, self.format).await
    }
}

pub(super) async fn show(orders: Vec<v1::Order>, client: &Client, format: Format) -> Result<()> {
    let has_dates = orders.iter().any(|order| order.due_time.is_some() || !order.ship_date.is_empty());
    let forecast = client.plans().quote_orders(QuoteOrdersRequest { orders }).await?.into_inner().forecast;
    format.print(&forecast.unwrap_or_default(), |forecast| {
        view::forecast::print(forecast, &client.clock)?;
        if !has_dates {
            output::line("An order with no date waits for those that have one.")?;
        }
        output::line(
            "For the earliest date that makes no accepted order late, use `batchline orders promise`.",
        )?;
        shown::offer(forecast, "submit the same orders with")
    })
}
