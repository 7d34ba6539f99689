//! `batchline dies down`, `up` and `heating`

use anyhow::Result;

use crate::cli::remote::client::{Client, Server};
use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::config::{FromText, LocalTime};
use crate::wire::v1::{BringDieBackRequest, DieDetails, HeatDieRequest, TakeDieDownRequest};

/// Take a die out of the plan. The rest of its order takes a copy, or waits
#[derive(clap::Args)]
pub struct Down {
    #[command(flatten)]
    die: Named,
    /// When it is back, such as "2027-01-04 14:00" in the plant's zone [default: not known]
    #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
    until: Option<LocalTime>,
    /// Why
    #[arg(long)]
    reason: Option<String>,
}

#[derive(clap::Args)]
pub struct Named {
    /// The die
    id: String,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Down {
    pub async fn run(self) -> Result<()> {
        let client = self.die.server.connect().await?;
        let request = TakeDieDownRequest {
            id: self.die.id.clone(),
            end_time: client.clock.read(self.until)?,
            reason: self.reason.unwrap_or_default(),
        };
        self.die.print(client.dies().take_die_down(request).await?.into_inner().die, &client)
    }
}

impl Named {
    pub async fn bring_back(self) -> Result<()> {
        let client = self.server.connect().await?;
        let request = BringDieBackRequest { id: self.id.clone() };
        let reply = client.dies().bring_die_back(request).await?.into_inner();
        if reply.unchanged {
            output::note(format_args!("{} was not away, so nothing was changed.", self.id));
        }
        self.print(reply.die, &client)
    }

    pub async fn heat(self) -> Result<()> {
        let client = self.server.connect().await?;
        let request = HeatDieRequest { id: self.id.clone() };
        self.print(client.dies().heat_die(request).await?.into_inner().die, &client)
    }

    fn print(&self, die: Option<DieDetails>, client: &Client) -> Result<()> {
        self.format.print(&die.unwrap_or_default(), |die| {
            output::line(format_args!("{} is {}.", self.id, view::die::standing(die, &client.clock)))
        })
    }
}
