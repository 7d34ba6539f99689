//! `batchline orders expedite`

use anyhow::Result;
use tonic::Request;

use crate::cli::remote::client::Server;
use crate::cli::remote::shown::{self, Shown};
use crate::cli::shared::output::Format;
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
    shown: Shown,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Expedite {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let request = ExpediteOrderRequest { id: self.id, validate_only: self.dry_run };
        let trial = ExpediteOrderRequest { validate_only: true, ..request.clone() };
        let send = async |request| Ok(client.plans().expedite_order(request).await?.into_inner().forecast);
        let (forecast, outcome) =
            shown::make_or_ask_again(send(self.shown.request(request)?), send(Request::new(trial))).await?;
        self.format.print(&forecast, |forecast| {
            view::forecast::print(forecast, &client.clock)?;
            match self.dry_run || outcome.is_err() {
                true => shown::offer(forecast, "expedite it with"),
                false => shown::confirm(forecast, "The order is expedited."),
            }
        })?;
        outcome
    }
}
