//! `batchline demo`

mod mes;
mod station;
mod story;

use std::collections::HashSet;
use std::io::{self, IsTerminal};

use anyhow::{Context, Result};
use futures_util::future::{try_join, try_join_all};
use tokio_util::sync::CancellationToken;

use crate::config::{Config, LogFormat};
use crate::daemon::{now, run_clock};
use crate::model::{Downtime, Moment, Plant, Span};
use crate::wire::v1::{self, ListOrdersRequest};

use super::admin::serve::Ready;
use super::remote::address;
use super::remote::client::Client;
use super::remote::credentials::Credentials;
use super::shared::{logging, output, signal};
use super::view;

const PRESS_SHOP: &str = include_str!("press-shop.toml");
const PAPER_PLANT: &str = include_str!("paper.toml");
const DAY: Span = Span::from_hours(24);
const SHIFT_START: Span = Span::from_hours(6);
/// Speeds, in plant seconds to a real one.
const RUSH: usize = 6000;
const WATCHABLE: usize = 120;
/// A demo that goes on rushes through this much first, so that the board has a past to show.
const WARM_UP: Span = Span::from_hours(8);

/// Run a daemon with a made-up press shop, and watch it work on the board
#[derive(clap::Args)]
pub struct Demo {
    /// Keep the plant going until Ctrl-C [default on a terminal]
    #[arg(long)]
    endless: bool,
    /// Play one day in about 15 seconds, and end [default otherwise]
    #[arg(long, conflicts_with = "endless")]
    brief: bool,
    /// Run a plant of the paper's kind instead, where a batch stays together from line to oven
    #[arg(long)]
    paper: bool,
}

impl Demo {
    pub async fn run(self) -> Result<()> {
        logging::start("warn", LogFormat::Text)?;
        let is_endless = self.endless || (!self.brief && io::stdout().is_terminal());
        let start = Moment::EARLIEST + DAY * (now().as_millis() / DAY.as_millis()) as usize + SHIFT_START;
        run_clock(start, 1);

        let folder = tempfile::tempdir().context("cannot make a temporary folder for the database")?;
        let mut config = Config::new(if self.paper { PAPER_PLANT } else { PRESS_SHOP }, [])?;
        config.server.listen.set_port(0);
        config.server.database = folder.path().join("demo.db");
        let service =
            Downtime { start: start + Span::from_hours(18), end: Some(start + Span::from_hours(21)) };
        config.plant = config
            .plant
            .with_entries([(&"oven-3".into(), service)].into_iter(), |calendar| &mut calendar.downtime);
        let plant = config.plant.clone();

        let shutdown = signal::shutdown_token()?;
        let daemon = Ready::start(config, None, shutdown.clone()).await?;
        let address = daemon.address.to_string();
        let playing = async {
            let _stop_daemon = shutdown.drop_guard_ref();
            tokio::select! {
                biased;
                () = shutdown.cancelled() => Ok(()),
                outcome = play(&address, &plant, is_endless) => outcome,
            }
        };
        let (served, played) = tokio::join!(daemon.serve(), playing);
        served.and(played)
    }
}

async fn play(address: &str, plant: &Plant, is_endless: bool) -> Result<()> {
    let client =
        Client::connect(&address::parse(address).map_err(anyhow::Error::msg)?, &Credentials::default())
            .await?;
    output::line(format_args!("The board is at http://{address}/"))?;
    output::line("")?;
    let day_over = CancellationToken::new();
    let stations = plant.stations().map(|(kind, it)| station::play(&client, plant, kind, &it.id, &day_over));
    let office = async {
        let _end_day = day_over.drop_guard_ref();
        tokio::select! {
            outcome = mes::play(&client, plant) => outcome,
            outcome = keep_time(address, is_endless) => outcome,
        }
    };
    try_join(try_join_all(stations), office).await?;
    summarise(&client).await
}

/// Sets the clock's speed, and returns when the demo is over.
async fn keep_time(address: &str, is_endless: bool) -> Result<()> {
    run_clock(now(), RUSH);
    story::until(now() + if is_endless { WARM_UP } else { DAY }).await;
    if !is_endless {
        return Ok(());
    }
    run_clock(now(), WATCHABLE);
    output::line("")?;
    output::line(format_args!(
        "Open http://{address}/ to watch. The clock now runs {WATCHABLE} times as fast as yours. Ctrl-C ends it."
    ))?;
    output::line("")?;
    std::future::pending().await
}

async fn summarise(client: &Client) -> Result<()> {
    let states = vec![v1::OrderState::Completed.into()];
    let request = ListOrdersRequest { states, page_size: 1000, ..Default::default() };
    let orders = client.orders().list_orders(request).await?.into_inner().orders;
    let batches: HashSet<_> = orders.iter().map(|order| &order.batch_id).collect();
    let racks =
        orders.iter().filter(|order| order.part_size.is_some()).filter_map(|order| order.size).sum::<u32>();
    let made_in = match racks {
        0 => view::count(batches.len(), "batch", "batches"),
        racks => view::count(racks as usize, "rack", "racks"),
    };
    let on_time =
        orders.iter().filter(|order| order.end_time.map(Moment::from) <= order.due_time.map(Moment::from));
    output::line("")?;
    output::line(format_args!(
        "In one day, {} completed in {}, {} of them on time.",
        view::count(orders.len(), "order", "orders"),
        made_in,
        on_time.count(),
    ))?;
    output::line(
        "Next: `batchline demo --endless` keeps the board moving, and `batchline serve` runs your own plant.",
    )
}
