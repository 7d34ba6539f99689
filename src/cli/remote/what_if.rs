//! `batchline what-if`

use std::path::PathBuf;

use anyhow::{Error, Result, ensure};
use tonic::Request;

use crate::cli::shared::output::{self, Format};
use crate::cli::shared::{config_file, input};
use crate::cli::view;
use crate::config::{FromText, LocalTime};
use crate::wire::Named;
use crate::wire::v1::{self, AddOvertimeRequest, TakeDownRequest, UpdateOrderRequest, WhatIfRequest};

use super::client::Server;
use super::orders::SavedReading;
use super::shown::{self, Shown};

/// Try overtime, stops, due times, new orders, a copy of a die or another config on a copy, and show what that gains
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("changes").required(true).multiple(true))]
pub struct WhatIf {
    /// Extra hours, with times such as "2027-01-09 06:00"; repeat for more
    #[arg(long, group = "changes", num_args = 3, value_names = ["STATION", "FROM", "UNTIL"])]
    overtime: Vec<String>,
    /// A stop; repeat for more
    #[arg(long, group = "changes", num_args = 3, value_names = ["STATION", "FROM", "UNTIL"])]
    stop: Vec<String>,
    /// A new due time; repeat for more
    #[arg(long, group = "changes", num_args = 2, value_names = ["ORDER", "TIME"])]
    due: Vec<String>,
    /// New orders, in a spreadsheet or JSON
    #[arg(long, group = "changes", value_name = "FILE")]
    orders: Option<PathBuf>,
    /// A new copy of this die; repeat for more
    #[arg(long, group = "changes", value_name = "DIE", conflicts_with = "apply")]
    copy_die: Vec<String>,
    /// The plant, the objective and the algorithm of another config
    #[arg(long, group = "changes", value_name = "FILE", conflicts_with = "apply")]
    config: Option<PathBuf>,
    /// Make the changes too: all of them, or none
    #[arg(long)]
    apply: bool,
    #[command(flatten)]
    shown: Shown,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    reading: SavedReading,
}

impl WhatIf {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let time = |text: &String| client.clock.read(Some(LocalTime::from_text(text).map_err(Error::msg)?));
        let mut request = WhatIfRequest {
            apply: self.apply,
            die_copies: self.copy_die.clone(),
            ..WhatIfRequest::default()
        };
        for [station, from, until] in self.overtime.as_chunks().0 {
            request.overtime.push(AddOvertimeRequest {
                station: station.clone(),
                start: time(from)?,
                end: time(until)?,
            });
        }
        for [station, from, until] in self.stop.as_chunks().0 {
            request.stops.push(TakeDownRequest {
                station: station.clone(),
                start: time(from)?,
                end: time(until)?,
                reason: String::new(),
            });
        }
        for [id, due] in self.due.as_chunks().0 {
            let order = v1::Order { id: id.clone(), due_time: time(due)?, ..v1::Order::default() };
            request.updates.push(UpdateOrderRequest { order: Some(order), update_mask: None });
        }
        if let Some(path) = &self.orders {
            request.orders = self.reading.orders_in(path, &client).await?;
        }
        if let Some(path) = &self.config {
            let config = config_file::read(Some(path))?;
            ensure!(
                !config.plant_is_default,
                "{} describes no plant; give a whole config",
                input::name(path)
            );
            request.plant = Some((&config.plant).into());
            request.objective = config.planner.objective.number();
            request.algorithm = config.planner.algorithm.number();
        }
        let can_be_made = request.plant.is_none() && request.die_copies.is_empty();
        let trial = WhatIfRequest { apply: false, ..request.clone() };
        let send = async |request| Ok(client.plans().what_if(request).await?.into_inner().forecast);
        let (forecast, outcome) =
            shown::make_or_ask_again(send(self.shown.request(request)?), send(Request::new(trial))).await?;
        self.format.print(&forecast, |forecast| {
            view::forecast::compare(forecast, &client.clock)?;
            match self.apply && outcome.is_ok() {
                true => shown::confirm(forecast, "The changes are made."),
                false if can_be_made => shown::offer(forecast, "add --apply"),
                false => output::line("Nothing was changed."),
            }
        })?;
        outcome
    }
}
