//! `batchline downtime`

use anyhow::Result;
use prost_types::Timestamp;

use crate::cli::shared::output::{self, Format, Table};
use crate::cli::view::ZoneClock;
use crate::config::{FromText, LocalTime};
use crate::wire::v1::{
    self, BringBackRequest, ListDowntimeRequest, TakeDownRequest, WithdrawDowntimeRequest,
};

use super::client::{Client, Server};

/// Take stations down, bring them back, and list their stops
#[derive(clap::Subcommand)]
pub enum Downtime {
    /// Take a station down, or change the end or the reason of a stop
    Add {
        /// The id of a line, truck or oven
        station: String,
        /// When it stops, such as "2027-01-04 14:00" in the plant's zone [default: now]
        #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
        from: Option<LocalTime>,
        /// When it works again [default: not known]
        #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
        until: Option<LocalTime>,
        /// Why
        #[arg(long)]
        reason: Option<String>,
        #[command(flatten)]
        common: Common,
    },
    /// Bring a station back now
    End {
        /// The id of a line, truck or oven
        station: String,
        #[command(flatten)]
        common: Common,
    },
    /// Withdraw a stop, as if it had never been entered
    Withdraw {
        /// The id of a line, truck or oven
        station: String,
        /// The stop's start, as `downtime list` shows it
        #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
        from: LocalTime,
        #[command(flatten)]
        common: Common,
    },
    /// List the stops that are in force or to come
    List {
        /// The id of a line, truck or oven [default: all]
        station: Option<String>,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(clap::Args)]
pub struct Common {
    #[command(flatten)]
    pub server: Server,
    #[command(flatten)]
    pub format: Format,
}

impl Downtime {
    pub async fn run(self) -> Result<()> {
        let (Self::Add { common, .. }
        | Self::End { common, .. }
        | Self::Withdraw { common, .. }
        | Self::List { common, .. }) = &self;
        let client = common.server.connect().await?;
        let format = common.format;
        let mut plants = client.plants();
        let clock = &client.clock;
        let outages = match self {
            Self::Add { station, from, until, reason, .. } => {
                let from = clock.read(from)?;
                let end = clock.read(until)?;
                let reason = reason.unwrap_or_default();
                let start = entered_start(&list(&client, &station).await?, from).or(from);
                let listed = plants
                    .take_down(TakeDownRequest { station, start, end, reason })
                    .await?
                    .into_inner()
                    .outages;
                if end.is_some() && listed.iter().all(|outage| outage.end != end) {
                    output::note("That stop is over, so it counts only in the figures.");
                }
                listed
            }
            Self::End { station, .. } => {
                let reply =
                    plants.bring_back(BringBackRequest { station: station.clone() }).await?.into_inner();
                if reply.unchanged {
                    output::note(format_args!("{station} had no entered stop in force."));
                }
                reply.outages
            }
            Self::Withdraw { station, from, .. } => {
                let from = clock.read(Some(from))?;
                let listed = entered_start(&list(&client, &station).await?, from);
                let request = WithdrawDowntimeRequest { station: station.clone(), start: listed.or(from) };
                let reply = plants.withdraw_downtime(request).await?.into_inner();
                if reply.unchanged {
                    output::note(format_args!("{station} listed no entered stop from {}.", clock.full(from)));
                }
                reply.outages
            }
            Self::List { station, .. } => list(&client, &station.unwrap_or_default()).await?,
        };
        format.print(&v1::ListDowntimeResponse { outages }, |list| print(&list.outages, clock))
    }
}

async fn list(client: &Client, station: &str) -> Result<Vec<v1::Outage>> {
    let request = ListDowntimeRequest { station: station.into() };
    Ok(client.plants().list_downtime(request).await?.into_inner().outages)
}

/// The exact start of the entered stop that `from` means. Tables leave out the milliseconds that identify it.
fn entered_start(outages: &[v1::Outage], from: Option<Timestamp>) -> Option<Timestamp> {
    let from = from?;
    let mut starts = outages.iter().filter(|outage| !outage.configured).filter_map(|outage| outage.start);
    starts.find(|start| *start == from || Timestamp { nanos: 0, ..*start } == from)
}

pub fn print(outages: &[v1::Outage], clock: &ZoneClock) -> Result<()> {
    if outages.is_empty() {
        return output::line("No downtime.");
    }
    let row = |outage: &v1::Outage| {
        let until = outage.end.map_or("not known".into(), |end| clock.full(Some(end)));
        let reason = if outage.configured { "in the config" } else { &outage.reason };
        [outage.station.clone(), clock.full(outage.start), until, reason.to_owned()]
    };
    Table::new(["STATION", "DOWN FROM", "UNTIL", "REASON"], outages.iter().map(row)).print()
}
