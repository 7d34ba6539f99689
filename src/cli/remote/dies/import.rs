//! `batchline dies import`

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::remote::client::{Client, NoDaemon, Server};
use crate::cli::remote::orders::SavedReading;
use crate::cli::remote::refused_rows;
use crate::cli::shared::{config_file, input, output};
use crate::cli::view::{self, ZoneClock};
use crate::sheet::{self, Content, Destination, DieFile};
use crate::wire::json;
use crate::wire::v1::{ImportDiesRequest, ImportDiesResponse};

/// Bring the plant's profiles and dies into line with a die list, all or none. No report from the floor is undone
#[derive(clap::Args)]
pub struct Import {
    /// The spreadsheet, or - for standard input
    file: PathBuf,
    /// Show what was understood and what would change, and change nothing. Works without a daemon too
    #[arg(long)]
    dry_run: bool,
    /// Have a dry run compare the list with the daemon's dies, even with --config. A real import always updates
    #[arg(long)]
    update: bool,
    /// The config whose plant a dry run uses, in place of the daemon's
    #[arg(long, value_name = "FILE", env = "BATCHLINE_CONFIG")]
    config: Option<PathBuf>,
    /// Print the dies and what was understood as JSON, for scripts
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    reading: SavedReading,
}

impl Import {
    pub async fn run(self) -> Result<()> {
        let bytes = input::read_at_most(&self.file, sheet::limits::FILE_BYTES)?;
        let needs_daemon = !self.dry_run || self.update || self.reading.layout.is_some();
        if !needs_daemon && self.config.is_some() {
            return self.rehearse(&bytes);
        }
        match self.server.connect().await {
            Err(error) if !needs_daemon && error.is::<NoDaemon>() => self.rehearse(&bytes),
            client => self.send(&client?, &bytes).await,
        }
    }

    fn rehearse(&self, bytes: &[u8]) -> Result<()> {
        let config = config_file::read(self.config.as_deref())?;
        let plant = self.config.is_some().then_some(&config.plant);
        let time_zone = &config.plant.time_zone;
        let destination = Destination::new(time_zone, plant, 0);
        let mut file = self.reading.flags.read_dies(&self.file, bytes, destination)?;
        if plant.is_none() {
            let note = "No daemon answers. Give --config to use the plant's zone and defaults, and to check presses.";
            file.report.notes.push(note.into());
        }
        self.print(&file, None, &ZoneClock::new(time_zone.clone()))
    }

    async fn send(&self, client: &Client, bytes: &[u8]) -> Result<()> {
        let reading = self.reading.resolve(client).await?;
        let plant = client.plant().await?;
        let file = reading.read_dies(&self.file, bytes, Destination::plant(&plant, 0))?;
        let request = ImportDiesRequest { validate_only: self.dry_run, ..(&file.list).into() };
        let reply = client.dies().import_dies(request).await.map_err(|status| {
            refused_rows::restate(status, Content::Dies, &self.file, |field, why| file.locate(field, why))
        })?;
        self.print(&file, Some(reply.get_ref()), &client.clock)
    }

    /// There is no `reply` in a dry run without a daemon.
    fn print(&self, file: &DieFile, reply: Option<&ImportDiesResponse>, clock: &ZoneClock) -> Result<()> {
        if self.json {
            return print_json(file, reply.unwrap_or(&ImportDiesResponse::default()));
        }
        if self.dry_run {
            view::import::print_dies(&file.list, clock)?;
        }
        view::import::lines(&file.report).into_iter().try_for_each(output::line)?;
        let ending = if self.dry_run { " This was a dry run: nothing was changed." } else { "" };
        let Some(reply) = reply else {
            return output::line(format_args!("Understood {}.{ending}", file.list));
        };
        view::import::print_die_changes(reply)?;
        output::line(format_args!("The file has {}: {}{ending}", file.list, reply.summary))
    }
}

fn print_json(file: &DieFile, reply: &ImportDiesResponse) -> Result<()> {
    let ImportDiesRequest { profiles, dies, .. } = (&file.list).into();
    let mut value = json::value(reply)?;
    value["profiles"] = profiles.iter().map(json::value).collect::<Result<_, _>>()?;
    value["dies"] = dies.iter().map(json::value).collect::<Result<_, _>>()?;
    value["understood"] = view::import::json(&file.report);
    output::json(&value)
}
