//! `batchline reload`

use anyhow::Result;

use crate::cli::remote::client::Server;
use crate::cli::shared::output::{self, Format};
use crate::wire::v1::ReloadConfigRequest;

/// Have a running daemon read its config file and its certificates again
#[derive(clap::Args)]
pub struct Reload {
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Reload {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let reply = client.plants().reload_config(ReloadConfigRequest {}).await?.into_inner();
        self.format.print(&reply, |reply| {
            match reply.changes.as_slice() {
                [] => output::line("Reloaded, with no change to the plant or the planner.")?,
                changes => output::line(format_args!("Reloaded: {}.", changes.join(", ")))?,
            }
            reply
                .needs_restart
                .iter()
                .try_for_each(|key| output::line(format_args!("The change to {key} needs a restart.")))
        })
    }
}
