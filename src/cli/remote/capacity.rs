//! `batchline capacity`

use anyhow::Result;

use crate::cli::shared::flags::one_of;
use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::config::{FromText, LocalTime};
use crate::figures::Grain;
use crate::figures::capacity::{self, Topic};
use crate::sheet::export;
use crate::wire::Named;
use crate::wire::v1::GetCapacityRequest;

use super::client::Server;

/// Show the hours that are due and planned against those that are open, the tonnes ahead, and the dies that orders wait for
#[derive(clap::Args)]
pub struct Capacity {
    /// The length of each period
    #[arg(long, value_name = "PERIOD", default_value = "day", value_parser = one_of::<Grain>(Grain::NAMES))]
    by: Grain,
    /// The end, which a date alone puts at that day's start [default: the plan's end or the last due time]
    #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
    until: Option<LocalTime>,
    /// Print one table as CSV
    #[arg(long, value_name = "TABLE", num_args = 0..=1, default_missing_value = "stations", conflicts_with = "json", value_parser = one_of::<Topic>(Topic::NAMES))]
    csv: Option<Topic>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Capacity {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let request = GetCapacityRequest { grain: self.by.number(), end: client.clock.read(self.until)? };
        let reply = client.plans().get_capacity(request).await?.into_inner();
        self.format.print(&reply.capacity.unwrap_or_default(), |message| {
            let capacity = capacity::Capacity::from(message.clone());
            let table = |topic| capacity.table(topic, client.clock.time_zone());
            if let Some(topic) = self.csv {
                return output::csv(&export::figures(table(topic))?);
            }
            view::figures::print(Topic::ALL.iter().copied().map(table), &client.clock)?;
            let Some(remark) = capacity.remark() else { return Ok(()) };
            output::line("")?;
            output::line(remark)
        })
    }
}
