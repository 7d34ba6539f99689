//! `batchline orders layouts`, and reading a file by a saved layout.

use std::path::Path;

use anyhow::{Result, anyhow};

use crate::cli::remote::client::{Client, Server};
use crate::cli::shared::input;
use crate::cli::shared::output::{self, Format, Table};
use crate::cli::shared::spreadsheet::{self, HEADING, Reading};
use crate::cli::view;
use crate::model::limits::ORDERS_PER_CALL;
use crate::sheet::{Destination, Layout};
use crate::wire::setting_pairs;
use crate::wire::v1::{self, DeleteLayoutRequest, ListLayoutsRequest, SaveLayoutRequest};

use super::json_file::read_orders;

/// Save, list and delete the settings by which a plant's files are read
#[derive(clap::Subcommand)]
pub enum Layouts {
    /// Keep these settings under a name, for --layout, the board and the watched folder
    Save {
        /// The name, such as erp
        name: String,
        #[command(flatten)]
        reading: Reading,
        #[command(flatten)]
        server: Server,
    },
    /// Show each layout with its settings
    List {
        #[command(flatten)]
        server: Server,
        #[command(flatten)]
        format: Format,
    },
    /// Delete a layout
    Delete {
        /// Its name
        name: String,
        #[command(flatten)]
        server: Server,
    },
}

/// The flags for reading a spreadsheet, laid over a saved layout.
#[derive(clap::Args)]
pub struct SavedReading {
    /// Read the file by the settings that the daemon keeps under this name
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    pub layout: Option<String>,
    #[command(flatten)]
    pub flags: Reading,
}

impl Layouts {
    pub async fn run(self) -> Result<()> {
        match self {
            Self::Save { name, reading, server } => {
                let layout = Some((&name, &reading.0.pairs()).into());
                server.connect().await?.orders().save_layout(SaveLayoutRequest { layout }).await?;
                output::line(format_args!("Saved the layout {name}."))
            }
            Self::List { server, format } => format.print(&list(&server.connect().await?).await?, print),
            Self::Delete { name, server } => {
                let reply = server
                    .connect()
                    .await?
                    .orders()
                    .delete_layout(DeleteLayoutRequest { name: name.clone() })
                    .await?;
                output::line(if reply.get_ref().unchanged {
                    format!("There is no layout {name}, so nothing was deleted.")
                } else {
                    format!("Deleted the layout {name}.")
                })
            }
        }
    }
}

impl SavedReading {
    /// The new orders in a spreadsheet or in JSON.
    pub async fn orders_in(&self, path: &Path, client: &Client) -> Result<Vec<v1::Order>> {
        let bytes = input::read_bytes(path)?;
        if spreadsheet::is_json(path, &bytes) {
            return read_orders(path, &bytes);
        }
        let import = self.resolve(client).await?.read_new(
            path,
            &bytes,
            Destination::plant(&client.plant().await?, ORDERS_PER_CALL),
        )?;
        view::import::lines(&import.report).into_iter().for_each(output::note);
        Ok(import.orders.iter().map(Into::into).collect())
    }

    pub async fn resolve(&self, client: &Client) -> Result<Reading> {
        let Some(name) = &self.layout else { return Ok(Reading(self.flags.0.clone())) };
        let saved = list(client).await?.layouts.into_iter().find(|layout| layout.name == *name);
        let saved = saved.ok_or_else(|| {
            anyhow!("there is no layout {name:?}; `batchline orders layouts list` shows the names")
        })?;
        Ok(Reading(Layout::read(setting_pairs(saved))?.and(self.flags.0.clone())))
    }
}

async fn list(client: &Client) -> Result<v1::ListLayoutsResponse> {
    Ok(client.orders().list_layouts(ListLayoutsRequest {}).await?.into_inner())
}

fn print(reply: &v1::ListLayoutsResponse) -> Result<()> {
    if reply.layouts.is_empty() {
        return output::line("No layouts.");
    }
    let flags = |layout: &v1::Layout| {
        layout.settings.iter().map(|it| format!("--{} {:?}", it.name, it.value)).collect::<Vec<_>>().join(" ")
    };
    Table::new(
        ["LAYOUT", "SETTINGS"],
        reply.layouts.iter().map(|layout| [layout.name.clone(), flags(layout)]),
    )
    .print()
}
