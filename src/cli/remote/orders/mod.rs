//! `batchline orders`

mod amend;
mod expedite;
mod fields;
mod import;
mod layouts;
mod list;
mod quote;
mod show;
mod submit;
mod update;
mod watch;

use anyhow::Result;

#[derive(clap::Subcommand)]
pub enum Orders {
    Submit(submit::Submit),
    Import(import::Import),
    #[command(subcommand)]
    Layouts(layouts::Layouts),
    List(list::List),
    Show(show::Show),
    Update(update::Update),
    /// Withdraw an order for good, unless it has started
    Cancel(amend::Amend),
    /// Keep an order out of plans until it is released
    Hold(amend::Amend),
    /// End an order's hold
    Release(amend::Amend),
    Expedite(expedite::Expedite),
    Quote(quote::Quote),
    Watch(watch::Watch),
}

impl Orders {
    pub async fn run(self) -> Result<()> {
        match self {
            Self::Submit(command) => command.run().await,
            Self::Import(command) => command.run().await,
            Self::Layouts(command) => command.run().await,
            Self::List(command) => command.run().await,
            Self::Show(command) => command.run().await,
            Self::Update(command) => command.run().await,
            Self::Cancel(command) => command.cancel().await,
            Self::Hold(command) => command.hold().await,
            Self::Release(command) => command.release().await,
            Self::Expedite(command) => command.run().await,
            Self::Quote(command) => command.run().await,
            Self::Watch(command) => command.run().await,
        }
    }
}
