//! `batchline orders import`

use std::path::PathBuf;

use anyhow::{Error, Result, ensure};
use tonic::{Code, Status};
use tonic_types::StatusExt;

use crate::cli::remote::client::Server;
use crate::cli::shared::spreadsheet::{self, Reading};
use crate::cli::shared::{config_file, input, output};
use crate::cli::view::{self, ZoneClock};
use crate::model::limits::ORDERS_PER_CALL;
use crate::sheet::{self, Destination, Faults};
use crate::wire::v1::{self, GetPlantRequest, SubmitOrdersRequest, SubmitOrdersResponse};
use crate::wire::{self, json};

/// Submit the orders of a CSV or XLSX file, all or none
#[derive(clap::Args)]
pub struct Import {
    /// The spreadsheet, or - for standard input
    file: PathBuf,
    /// Show what was understood, and submit nothing. Needs no daemon
    #[arg(long)]
    dry_run: bool,
    /// The config whose plant and time zone a dry run uses
    #[arg(long, value_name = "FILE", env = "BATCHLINE_CONFIG")]
    config: Option<PathBuf>,
    /// Keep the new orders out of plans until they are released
    #[arg(long)]
    hold: bool,
    /// Print the orders and what was understood as JSON, for scripts
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    reading: Reading,
}

impl Import {
    pub async fn run(self) -> Result<()> {
        let bytes = input::read_at_most(&self.file, sheet::limits::FILE_BYTES)?;
        ensure!(
            bytes.is_empty() || !spreadsheet::is_json(&self.file, &bytes),
            "{} is JSON, not a spreadsheet; give it to `batchline orders submit`",
            input::name(&self.file)
        );
        if self.dry_run { self.rehearse(&bytes) } else { self.submit(&bytes).await }
    }

    fn rehearse(&self, bytes: &[u8]) -> Result<()> {
        let config = config_file::read(self.config.as_deref())?;
        // Without a config the daemon's plant is not known, and the default one would refuse its recipes.
        let plant = self.config.is_some().then_some(&config.plant);
        let time_zone = &config.plant.time_zone;
        let mut import = self.reading.read(
            &self.file,
            bytes,
            Destination { time_zone, plant, most_orders: ORDERS_PER_CALL },
        )?;
        if plant.is_none() {
            let note = "Give --config to use the plant's zone, and to check recipes, lines and sizes.";
            import.report.notes.push(note.into());
        }
        if self.json {
            return print_json(&import, None);
        }
        view::import::print_orders(&messages(&import), &ZoneClock::new(time_zone.clone()))?;
        view::import::lines(&import.report).into_iter().try_for_each(output::line)?;
        let orders = view::count(import.orders.len(), "order", "orders");
        output::line(format_args!("Understood {orders}. This was a dry run: nothing was imported."))
    }

    async fn submit(&self, bytes: &[u8]) -> Result<()> {
        let client = self.server.connect().await?;
        let plant = client.plants().get_plant(GetPlantRequest {}).await?.into_inner().plant;
        let plant = wire::plant_from(plant.unwrap_or_default())?;
        let import = self.reading.read(&self.file, bytes, Destination::plant(&plant, ORDERS_PER_CALL))?;
        let request = SubmitOrdersRequest { orders: messages(&import), hold: self.hold };
        let reply = if import.orders.is_empty() {
            SubmitOrdersResponse::default()
        } else {
            client
                .orders()
                .submit_orders(request)
                .await
                .map_err(|status| self.by_row(status, &import))?
                .into_inner()
        };
        if self.json {
            return print_json(&import, Some(reply));
        }
        view::import::lines(&import.report).into_iter().try_for_each(output::line)?;
        super::submit::confirm(&reply)
    }

    /// Restates the daemon's refusal of `orders[3].id` as that of a cell.
    fn by_row(&self, status: Status, import: &sheet::Import) -> Error {
        if status.code() == Code::OutOfRange {
            let name = input::name(&self.file);
            return Error::from(status)
                .context(format!("the orders of {name} are too much for one call; split it"));
        }
        let Some(details) = status.get_details_bad_request() else { return status.into() };
        let faults = details.field_violations.iter().map(|it| import.locate(&it.field, &it.description));
        let refusal = spreadsheet::refusal(&self.file, &Faults(faults.collect()));
        let count =
            status.get_details_error_info().and_then(|it| it.metadata.get("violation_count")?.parse().ok());
        match count.unwrap_or(0_usize).saturating_sub(details.field_violations.len()) {
            0 => refusal,
            more => Error::msg(format!("{refusal}\nand {more} more")),
        }
    }
}

fn messages(import: &sheet::Import) -> Vec<v1::Order> {
    import.orders.iter().map(Into::into).collect()
}

fn print_json(import: &sheet::Import, reply: Option<SubmitOrdersResponse>) -> Result<()> {
    let orders = messages(import).iter().map(json::value).collect::<Result<Vec<_>, _>>()?;
    let mut value = json::value(&reply.unwrap_or_default())?;
    value["orders"] = orders.into();
    value["understood"] = view::import::json(&import.report);
    output::json(&value)
}
