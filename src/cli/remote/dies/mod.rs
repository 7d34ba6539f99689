//! `batchline dies`

mod edit;
mod import;
mod list;
mod rates;
mod reports;
mod shop;

use anyhow::Result;

#[derive(clap::Subcommand)]
pub enum Dies {
    Import(Box<import::Import>),
    List(list::List),
    Show(list::Show),
    /// Add a die, and its profile if that is new too
    Add(edit::Edit),
    /// Change a die or its profile. The change outlasts imports, until the die list changes the same field
    Edit(edit::Edit),
    Down(reports::Down),
    /// Say that a die is back, and can go into the die oven
    Up(reports::Named),
    /// Say that a die has just gone into the die oven
    Heating(reports::Named),
    Shop(shop::Shop),
    Rates(rates::Rates),
}

impl Dies {
    pub async fn run(self) -> Result<()> {
        match self {
            Self::Import(command) => command.run().await,
            Self::List(command) => command.run().await,
            Self::Show(command) => command.run().await,
            Self::Add(command) => command.add().await,
            Self::Edit(command) => command.change().await,
            Self::Down(command) => command.run().await,
            Self::Up(command) => command.bring_back().await,
            Self::Heating(command) => command.heat().await,
            Self::Shop(command) => command.run().await,
            Self::Rates(command) => command.run().await,
        }
    }
}
