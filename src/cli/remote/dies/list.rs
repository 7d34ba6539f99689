//! `batchline dies list` and `show`

use anyhow::Result;

use crate::cli::remote::client::Server;
use crate::cli::shared::flags::one_of;
use crate::cli::shared::output::Format;
use crate::cli::view;
use crate::live::DieState;
use crate::wire::Named;
use crate::wire::v1::{GetDieRequest, ListDiesRequest};

/// List the dies, each with where it stands and what it runs next
#[derive(clap::Args)]
pub struct List {
    /// Only the dies that have these words in their id, profile, lines or reason
    words: Vec<String>,
    /// Only the dies in this state
    #[arg(long, value_parser = one_of::<DieState>(DieState::NAMES))]
    state: Option<DieState>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

/// Show one die
#[derive(clap::Args)]
pub struct Show {
    /// The die
    id: String,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl List {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let state = self.state.map_or(0, Named::number);
        let filter = ListDiesRequest { search: self.words.join(" "), state, ..Default::default() };
        let all = client.all_dies(filter).await?;
        self.format.print(&all, |all| view::die::print_list(&all.dies, &client.clock))
    }
}

impl Show {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let reply = client.dies().get_die(GetDieRequest { id: self.id }).await?.into_inner();
        self.format.print(&reply.die.unwrap_or_default(), |die| view::die::print(die, &client.clock))
    }
}
