//! `batchline overtime`

use anyhow::Result;

use crate::cli::shared::output::{self, Table};
use crate::cli::view::ZoneClock;
use crate::config::{FromText, LocalTime};
use crate::wire::v1::{self, AddOvertimeRequest, ListOvertimeRequest, WithdrawOvertimeRequest};

use super::downtime::Common;

/// Give stations hours besides their shifts, withdraw them, and list them
#[derive(clap::Subcommand)]
pub enum Overtime {
    /// Enter overtime, or change the end of that with the same start
    Add {
        /// The id of a line, truck or oven
        station: String,
        /// When it begins, such as "2027-01-09 06:00" in the plant's zone
        #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
        from: LocalTime,
        /// When it ends
        #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
        until: LocalTime,
        #[command(flatten)]
        common: Common,
    },
    /// Withdraw overtime that was entered
    Withdraw {
        /// The id of a line, truck or oven
        station: String,
        /// Its start, as `overtime list` shows it
        #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
        from: LocalTime,
        #[command(flatten)]
        common: Common,
    },
    /// List the overtime that has not ended
    List {
        /// The id of a line, truck or oven [default: all]
        station: Option<String>,
        #[command(flatten)]
        common: Common,
    },
}

impl Overtime {
    pub async fn run(self) -> Result<()> {
        let (Self::Add { common, .. } | Self::Withdraw { common, .. } | Self::List { common, .. }) = &self;
        let client = common.server.connect().await?;
        let format = common.format;
        let mut plants = client.plants();
        let clock = &client.clock;
        let overtime = match self {
            Self::Add { station, from, until, .. } => {
                let request = AddOvertimeRequest {
                    station,
                    start: clock.read(Some(from))?,
                    end: clock.read(Some(until))?,
                };
                plants.add_overtime(request).await?.into_inner().overtime
            }
            Self::Withdraw { station, from, .. } => {
                let start = clock.read(Some(from))?;
                let reply = plants
                    .withdraw_overtime(WithdrawOvertimeRequest { station: station.clone(), start })
                    .await?
                    .into_inner();
                if reply.unchanged {
                    output::note(format_args!(
                        "{station} had no entered overtime from {}, so nothing was withdrawn.",
                        clock.full(start)
                    ));
                }
                reply.overtime
            }
            Self::List { station, .. } => {
                plants
                    .list_overtime(ListOvertimeRequest { station: station.unwrap_or_default() })
                    .await?
                    .into_inner()
                    .overtime
            }
        };
        format.print(&v1::ListOvertimeResponse { overtime }, |list| print(&list.overtime, clock))
    }
}

fn print(overtime: &[v1::StationOvertime], clock: &ZoneClock) -> Result<()> {
    if overtime.is_empty() {
        return output::line("No overtime.");
    }
    let row = |it: &v1::StationOvertime| {
        [
            it.station.clone(),
            clock.full(it.start),
            clock.full(it.end),
            if it.configured { "in the config" } else { "" }.to_owned(),
        ]
    };
    Table::new(["STATION", &format!("FROM ({})", clock.zone()), "UNTIL", ""], overtime.iter().map(row))
        .print()
}
