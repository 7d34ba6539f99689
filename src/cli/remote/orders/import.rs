//! `batchline orders import`

use std::path::PathBuf;

use anyhow::{Error, Result, ensure};
use tonic::{Code, Status};

use crate::cli::remote::client::{Client, Server};
use crate::cli::remote::refused_rows;
use crate::cli::shared::die_list::DieListFile;
use crate::cli::shared::flags::one_of;
use crate::cli::shared::spreadsheet;
use crate::cli::shared::{config_file, input, output};
use crate::cli::view::{self, ZoneClock};
use crate::live::{ImportChoices, Missing};
use crate::model::limits::ORDERS_PER_CALL;
use crate::model::{Moment, Plant};
use crate::sheet::{self, Content, Destination};
use crate::wire::v1::{
    self, BatchGetOrdersRequest, ImportOrdersRequest, SubmitOrdersRequest, SubmitOrdersResponse,
};
use crate::wire::{self, Named, json};

use super::layouts::SavedReading;

/// Submit the orders of a spreadsheet, all or none, or bring the order book into line with it
#[derive(clap::Args)]
pub struct Import {
    /// The spreadsheet, or - for standard input
    file: PathBuf,
    /// Show what was understood, and change nothing. Needs a daemon only with --update, --layout, or --dies without --config
    #[arg(long)]
    dry_run: bool,
    /// Also update the orders that have changed, and list the open ones that the file does not have
    #[arg(long)]
    update: bool,
    /// What becomes of the open orders that the file does not have
    #[arg(long, value_name = "FATE", requires = "update", default_value = "keep", value_parser = one_of::<Missing>(Missing::NAMES))]
    missing: Missing,
    /// Hold or cancel the missing orders even if they are more than three, and more than a fifth of the book
    #[arg(long, requires = "update")]
    yes: bool,
    /// Replace what was edited in the plan, even where the file has not changed since
    #[arg(long, requires = "update")]
    file_wins: bool,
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
    die_list: DieListFile,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    reading: SavedReading,
}

impl Import {
    pub async fn run(self) -> Result<()> {
        let bytes = input::read_at_most(&self.file, sheet::limits::FILE_BYTES)?;
        ensure!(
            bytes.is_empty() || !spreadsheet::is_json(&self.file, &bytes),
            "{} is JSON, not a spreadsheet; give it to `batchline orders submit`",
            input::name(&self.file)
        );
        ensure!(
            self.die_list.dies.is_none() || (self.dry_run && !self.update),
            "--dies is only for a dry run without --update; give the list to `batchline dies import` first"
        );
        if !self.needs_daemon() {
            return self.rehearse(&bytes);
        }
        let client = self.server.connect().await.map_err(|error| match self.die_list.dies {
            Some(_) => {
                error.context("--dies needs the plant that has the presses, from --config or a daemon")
            }
            None => error,
        })?;
        let reading = self.reading.resolve(&client).await?;
        let plant = self.die_list.add_to(client.plant().await?, &reading)?;
        let import = reading.read(&self.file, &bytes, Destination::plant(&plant, ORDERS_PER_CALL))?;
        match (self.update, self.dry_run) {
            (true, _) => self.update(&client, &import).await,
            (false, true) => self.show(
                &import
                    .fitting()
                    .map_err(|faults| spreadsheet::refusal(Content::Orders, &self.file, &faults))?,
                &client.clock,
            ),
            (false, false) => self.submit(&client, import, &plant).await,
        }
    }

    fn needs_daemon(&self) -> bool {
        let lacks_presses = self.die_list.dies.is_some() && self.config.is_none();
        !self.dry_run || self.update || self.reading.layout.is_some() || lacks_presses
    }

    fn rehearse(&self, bytes: &[u8]) -> Result<()> {
        let config = config_file::read(self.config.as_deref())?;
        // Without a config the daemon's plant is not known, and the default one would refuse its recipes.
        let plant =
            self.config.is_some().then(|| self.die_list.add_to(config.plant.clone(), &self.reading.flags));
        let plant = plant.transpose()?;
        let time_zone = &config.plant.time_zone;
        let mut import = self.reading.flags.read_new(
            &self.file,
            bytes,
            Destination::new(time_zone, plant.as_ref(), ORDERS_PER_CALL),
        )?;
        if plant.is_none() {
            let note = "Give --config to use the plant's zone, and to check recipes, lines and sizes.";
            import.report.notes.push(note.into());
        }
        self.show(&import, &ZoneClock::new(time_zone.clone()))
    }

    fn show(&self, import: &sheet::Import, clock: &ZoneClock) -> Result<()> {
        if self.json {
            return print_json(import, &SubmitOrdersResponse::default());
        }
        view::import::print_orders(&messages(import), clock)?;
        view::import::lines(&import.report).into_iter().try_for_each(output::line)?;
        let orders = view::count(import.orders.len(), "order", "orders");
        output::line(format_args!("Understood {orders}. This was a dry run: nothing was imported."))
    }

    async fn submit(&self, client: &Client, mut import: sheet::Import, plant: &Plant) -> Result<()> {
        let send = async |import: &sheet::Import| match messages(import) {
            orders if orders.is_empty() => Ok(SubmitOrdersResponse::default()),
            orders => client
                .orders()
                .submit_orders(SubmitOrdersRequest {
                    orders,
                    hold: self.hold,
                    unknown: import.unknown.number(),
                    similar_ids: import.similar_ids.number(),
                })
                .await
                .map(tonic::Response::into_inner),
        };
        let mut reply = send(&import).await;
        if reply.as_ref().is_err_and(|status| status.code() == Code::AlreadyExists) {
            let ids = import.orders.iter().map(|order| order.id.to_string()).collect();
            let known =
                client.orders().batch_get_orders(BatchGetOrdersRequest { ids }).await?.into_inner().orders;
            let known: Vec<_> = known
                .into_iter()
                .filter_map(|order| Some((Moment::from(order.create_time?), wire::order_from(order).ok()?)))
                .collect();
            import.keep_first_readings(
                known.iter().map(|(accepted_at, order)| (&**order, *accepted_at)),
                plant,
            );
            reply = send(&import).await;
        }
        let reply = reply.map_err(|status| self.by_row(status, &import))?;
        if self.json {
            return print_json(&import, &reply);
        }
        view::import::lines(&import.report).into_iter().try_for_each(output::line)?;
        super::submit::confirm(&reply)
    }

    async fn update(&self, client: &Client, import: &sheet::Import) -> Result<()> {
        let choices = ImportChoices {
            file_wins: self.file_wins,
            asks_first: !self.yes && !self.dry_run,
            ..ImportChoices::new(self.hold, self.missing)
        };
        let request = ImportOrdersRequest { validate_only: self.dry_run, ..(&import.update(choices)).into() };
        let reply = client
            .orders()
            .import_orders(request)
            .await
            .map_err(|status| self.by_row(status, import))?
            .into_inner();
        if self.json {
            return print_json(import, &reply);
        }
        view::import::lines(&import.report).into_iter().try_for_each(output::line)?;
        view::import::print_changes(&reply)?;
        if self.dry_run && !reply.warning.is_empty() {
            output::line(format_args!("Warning: {}.", reply.warning))?;
        }
        output::line(format_args!(
            "{}{}",
            reply.summary,
            if self.dry_run { " This was a dry run: nothing was changed." } else { "" }
        ))
    }

    fn by_row(&self, status: Status, import: &sheet::Import) -> Error {
        refused_rows::restate(status, Content::Orders, &self.file, |field, why| import.locate(field, why))
    }
}

fn messages(import: &sheet::Import) -> Vec<v1::Order> {
    import.orders.iter().map(Into::into).collect()
}

fn print_json(import: &sheet::Import, reply: &impl prost::Name) -> Result<()> {
    let orders = messages(import).iter().map(json::value).collect::<Result<Vec<_>, _>>()?;
    let mut value = json::value(reply)?;
    value["orders"] = orders.into();
    value["understood"] = view::import::json(&import.report);
    output::json(&value)
}
