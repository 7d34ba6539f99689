//! `batchline figures`

use anyhow::Result;

use crate::cli::shared::flags::one_of;
use crate::cli::shared::output::{self, Format};
use crate::cli::view;
use crate::config::{FromText, LocalTime};
use crate::figures::{self, Grain, Topic};
use crate::sheet::export;
use crate::wire::Named;
use crate::wire::v1::GetFiguresRequest;

use super::client::Server;

/// Show how the plant did: orders on time, output, changeovers, ovens, scrap and downtime
#[derive(clap::Args)]
pub struct Figures {
    /// The start, such as 2027-01-04 in the plant's zone [default: a week before the end]
    #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
    from: Option<LocalTime>,
    /// The end, which a date alone puts at that day's start [default: now]
    #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
    until: Option<LocalTime>,
    /// The length of each period
    #[arg(long, value_name = "PERIOD", default_value = "day", value_parser = one_of::<Grain>(Grain::NAMES))]
    by: Grain,
    /// Print one table as CSV
    #[arg(long, value_name = "TABLE", num_args = 0..=1, default_missing_value = "periods", conflicts_with = "json", value_parser = one_of::<Topic>(Topic::NAMES))]
    csv: Option<Topic>,
    #[command(flatten)]
    server: Server,
    #[command(flatten)]
    format: Format,
}

impl Figures {
    pub async fn run(self) -> Result<()> {
        let client = self.server.connect().await?;
        let request = GetFiguresRequest {
            start: client.clock.read(self.from)?,
            end: client.clock.read(self.until)?,
            grain: self.by.number(),
        };
        self.format.print(client.history().get_figures(request).await?.get_ref(), |reply| {
            let figures = reply.clone().into();
            let table = |topic| figures::table(&figures, topic, client.clock.time_zone());
            if let Some(topic) = self.csv {
                return output::csv(&export::figures(table(topic).for_csv())?);
            }
            view::figures::print(Topic::ALL.iter().copied().map(table), &client.clock)
        })
    }
}
