//! `batchline dies rates`

use anyhow::Result;

use crate::cli::remote::client::Server;
use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::wire::v1::{AcceptRatesRequest, ListDiesRequest};

/// List the rates that finished runs have shown, or accept them
#[derive(clap::Args)]
pub struct Rates {
    /// Give these dies their offered rates, or all dies if none is named
    #[arg(long, value_name = "DIE", num_args = 0.., value_delimiter = ',')]
    accept: Option<Vec<String>>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Rates {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let Some(die_ids) = self.accept else {
            let all =
                client.all_dies(ListDiesRequest { with_rate_offer: true, ..Default::default() }).await?;
            let offers: Vec<_> = all.dies.iter().filter_map(|die| die.rate_offer.clone()).collect();
            return self.format.print(&all, |_| view::die::print_offers(&offers, ["RATE", "OFFERED"]));
        };
        let request = AcceptRatesRequest { die_ids: die_ids.clone() };
        let reply = client.dies().accept_rates(request).await?.into_inner();
        for id in die_ids.iter().filter(|&id| reply.accepted.iter().all(|offer| offer.die_id != *id)) {
            output::note(format_args!("The runs of {id} show no other rate, so it keeps its own."));
        }
        self.format.print(&reply, |reply| view::die::print_offers(&reply.accepted, ["WAS", "RATE"]))
    }
}
