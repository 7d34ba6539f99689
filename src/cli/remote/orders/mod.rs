//! `batchline orders`

mod amend;
mod expedite;
mod fields;
mod import;
mod json_file;
mod layouts;
mod list;
mod promise;
mod quote;
mod show;
mod split;
mod submit;
mod update;
mod watch;

use anyhow::Result;

use crate::wire::v1::OrderAction;

use super::history::OrderHistory;

pub use layouts::SavedReading;

#[derive(clap::Subcommand)]
pub enum Orders {
    Submit(submit::Submit),
    Import(import::Import),
    #[command(subcommand)]
    Layouts(layouts::Layouts),
    List(list::List),
    Show(show::Show),
    /// Show who did what to an order, and the racks, loads and ovens that it went through
    History(OrderHistory),
    Update(update::Update),
    /// Withdraw orders that have not started
    Cancel(amend::Amend),
    /// Keep what has not started of orders out of plans until they are released
    Hold(amend::Amend),
    /// End the hold of orders
    Release(amend::Amend),
    /// Extrude no more of orders that have begun. Each is complete when what it has is aged
    Close(amend::Amend),
    Split(split::Split),
    /// Bring back orders that were cancelled or closed by mistake
    Reopen(amend::Amend),
    Prioritise(amend::Prioritise),
    Expedite(expedite::Expedite),
    Promise(promise::Promise),
    Quote(quote::Quote),
    Watch(watch::Watch),
}

/// Keeps a change from undoing one that its author has not seen.
#[derive(clap::Args)]
struct Condition {
    /// Act only if this is still the order's etag
    #[arg(long, default_value = "", hide_default_value = true)]
    etag: String,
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
            Self::History(command) => command.run().await,
            Self::Prioritise(command) => command.run().await,
            Self::Reopen(command) => command.run(OrderAction::Reopen).await,
            Self::Cancel(command) => command.run(OrderAction::Cancel).await,
            Self::Close(command) => command.run(OrderAction::Close).await,
            Self::Split(command) => command.run().await,
            Self::Hold(command) => command.run(OrderAction::Hold).await,
            Self::Release(command) => command.run(OrderAction::Release).await,
            Self::Expedite(command) => command.run().await,
            Self::Promise(command) => command.run().await,
            Self::Quote(command) => command.run().await,
            Self::Watch(command) => command.run().await,
        }
    }
}
