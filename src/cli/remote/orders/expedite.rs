//! `batchline orders expedite`

use anyhow::Result;

use crate::cli::remote::client::Server;
use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::wire::v1::ExpediteOrderRequest;

/// Put an order ahead of the work that has not started, and show what it displaces
#[derive(clap::Args)]
pub struct Expedite {
    /// The order
    id: String,
    /// Only show what would happen
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Expedite {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let request = ExpediteOrderRequest { id: self.id, validate_only: self.dry_run };
        let forecast = client.plans().expedite_order(request).await?.into_inner().forecast;
        self.format.print(&forecast.unwrap_or_default(), |forecast| {
            view::forecast::print(forecast, &client.clock)?;
            output::line(if self.dry_run { "Nothing was changed." } else { "The order is expedited." })
        })
    }
}
