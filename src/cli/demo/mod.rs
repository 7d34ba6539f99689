//! `batchline demo`

mod pace;
mod station;

use std::collections::HashSet;
use std::time::Duration;

use anyhow::{Context, Result};
use futures_util::future::{try_join, try_join_all};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use crate::config::Config;
use crate::model::{OrderSpec, Plant, Span};
use crate::study::Distribution;
use crate::wire::v1::{self, ListOrdersRequest, SubmitOrdersRequest, WatchOrdersRequest};

use super::client::{self, Client};
use super::serve::{Ready, start_logging};
use super::{output, signal, view};

use pace::Pace;

/// How many orders arrive together, and how many plant minutes after those before.
const WAVES: [(usize, u32); 4] = [(12, 0), (5, 40), (8, 70), (6, 60)];
const SEED: u64 = 6063;
/// Many times what the shift takes, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(120);

/// Watch a real daemon run a small plant through one shift, in about ten seconds
#[derive(clap::Args)]
pub struct Demo {}

impl Demo {
    pub async fn run(self) -> Result<()> {
        start_logging("warn")?;
        let folder = tempfile::tempdir().context("cannot make a temporary folder for the database")?;
        let mut config = Config::new("", [])?;
        config.server.listen.set_port(0);
        config.server.database = folder.path().join("demo.db");
        describe(&config.plant)?;
        let config = pace::quicken(config)?;
        let plant = config.plant.clone();

        let shutdown = signal::shutdown_token()?;
        let daemon = Ready::start(config, None, shutdown.clone()).await?;
        let address = daemon.address.to_string();
        let shift = async {
            let _stop_daemon = shutdown.drop_guard_ref();
            tokio::select! {
                biased;
                () = shutdown.cancelled() => Ok(()),
                outcome = timeout(PATIENCE, run_shift(&address, &plant)) => {
                    outcome.context("the demo's plant stalled")?
                }
            }
        };
        let (served, shift) = tokio::join!(daemon.serve(), shift);
        served.and(shift)
    }
}

fn describe(plant: &Plant) -> Result<()> {
    for (((line, truck), oven), recipe) in
        plant.lines.iter().zip(&plant.trucks).zip(&plant.ovens).zip(&plant.recipes)
    {
        output::line(format_args!(
            "{} sets up in {}, {} makes a round trip in {}, and {} ages a load in {}.",
            line.station.id,
            line.setup_time,
            truck.station.id,
            truck.round_trip,
            oven.station.id,
            recipe.aging_time
        ))?;
    }
    Ok(())
}

async fn run_shift(address: &str, plant: &Plant) -> Result<()> {
    let client = Client::connect(client::endpoint(address).map_err(anyhow::Error::msg)?).await?;
    output::line(format_args!(
        "The daemon listens on {address}. Time runs {} times faster here.",
        pace::SPEED
    ))?;
    output::line("")?;
    let pace = Pace::starting_now();
    let clear_lines = Semaphore::new(plant.lines.len());
    // The log can tell of the last completion before the oven has its reply, so stations stop by themselves.
    let shift_over = CancellationToken::new();
    let stations = plant
        .stations()
        .map(|(kind, it)| station::play(&client, plant, kind, &it.id, pace, &clear_lines, &shift_over));
    let mes = async {
        let _end_shift = shift_over.drop_guard_ref();
        try_join(submit_orders(&client, pace), await_completion(&client)).await
    };
    try_join(try_join_all(stations), mes).await?;
    summarise(&client).await
}

async fn submit_orders(client: &Client, pace: Pace) -> Result<()> {
    let mut orders = Distribution::orders(SEED)
        .map(|order| v1::Order::from(&OrderSpec::new(order.id, pace::quick(order.extrusion_time))));
    for (count, minutes) in WAVES {
        sleep(pace::MINUTE * minutes).await;
        let request = SubmitOrdersRequest { orders: orders.by_ref().take(count).collect(), hold: false };
        client.orders().submit_orders(request).await?;
        pace.say("MES", format_args!("submits {count} orders"))?;
    }
    Ok(())
}

async fn await_completion(client: &Client) -> Result<()> {
    let mut left: usize = WAVES.iter().map(|(count, _)| count).sum();
    let mut log = client.orders().watch_orders(WatchOrdersRequest::default()).await?.into_inner();
    while left > 0 {
        let events = log.message().await?.context("the daemon ended its log")?.events;
        let completed = events.iter().filter(|event| event.kind() == v1::EventKind::OrderCompleted);
        left = left.saturating_sub(completed.count());
    }
    Ok(())
}

async fn summarise(client: &Client) -> Result<()> {
    let states = vec![v1::OrderState::Completed.into()];
    let request = ListOrdersRequest { states, ..Default::default() };
    let orders = client.orders().list_orders(request).await?.into_inner().orders;
    let batches: HashSet<_> = orders.iter().map(|order| &order.batch_id).collect();
    let in_plant = orders.iter().filter_map(|order| Some(pace::between(order.create_time?, order.end_time?)));
    output::line("")?;
    output::line(format_args!(
        "{} completed in {}. An order spent {} in the plant on average.",
        view::count(orders.len(), "order", "orders"),
        view::count(batches.len(), "batch", "batches"),
        pace::in_plant_minutes(in_plant.sum::<Span>() / orders.len()),
    ))?;
    output::line("Next: `batchline serve` runs a daemon of your own, and `batchline --help` lists the rest.")
}
