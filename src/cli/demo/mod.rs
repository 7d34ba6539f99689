//! `batchline demo`

mod die_shop;
mod mes;
mod station;
mod story;

use std::collections::HashSet;
use std::io::{self, IsTerminal};
use std::time::Duration;

use anyhow::{Context, Result};
use futures_util::future::{try_join, try_join_all};
use jiff::civil::{Time, Weekday};
use jiff::tz::TimeZone;
use tokio_util::sync::CancellationToken;

use crate::config::{Config, LogFormat, PlannerSection};
use crate::daemon::{now, run_clock};
use crate::model::{Downtime, Line, Moment, Plant, Span};
use crate::wire::v1::{self, ListOrdersRequest};

use super::admin::serve::Ready;
use super::remote::address;
use super::remote::client::Client;
use super::remote::credentials::Credentials;
use super::shared::{logging, output, signal};
use super::{sample, view};

const PAPER_PLANT: &str = include_str!("paper.toml");
const DAY: Span = Span::from_hours(24);
/// The first dies go into the die oven then, to be hot for the early shift.
const START: Time = Time::constant(3, 0, 0, 0);
/// A night shift reaches this far into the next day.
const NIGHT: Span = Span::from_hours(6);
/// Speeds, in plant seconds to a real one.
const RUSH: usize = 6000;
const WATCHABLE: usize = 120;
/// A demo that goes on rushes through this much first, so that the board has a past to show.
const WARM_UP: Span = Span::from_hours(12);

/// Run a daemon with a made-up extruder, and watch it work on the board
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
        let start = this_monday()?;
        run_clock(start, 1);

        let folder = tempfile::tempdir().context("cannot make a temporary folder for the database")?;
        let mut config = if self.paper { Config::new(PAPER_PLANT, [])? } else { sample::config("UTC")? };
        hurry(&mut config.planner);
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

/// The extruder rests at weekends, so the demo begins with the week.
fn this_monday() -> Result<Moment> {
    let today = TimeZone::UTC.to_datetime(now().to_timestamp()).date();
    let monday = today.tomorrow()?.nth_weekday(-1, Weekday::Monday)?;
    Ok(Moment::from_timestamp(TimeZone::UTC.to_timestamp(monday.to_datetime(START))?))
}

/// The clock runs fast, so the planner has less real time than usual.
fn hurry(planner: &mut PlannerSection) {
    planner.debounce = Duration::from_millis(10);
    planner.time_limit = Duration::from_millis(50);
    planner.replan_interval = Duration::from_secs(2);
    planner.firm_window = Span::from_mins(90);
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
            outcome = die_shop::play(&client) => outcome,
            outcome = keep_time(address, plant, is_endless) => outcome,
        }
    };
    try_join(try_join_all(stations), office).await?;
    summarise(&client).await
}

/// Sets the clock's speed, and returns when the demo is over.
async fn keep_time(address: &str, plant: &Plant, is_endless: bool) -> Result<()> {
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
    loop {
        story::until(now() + Span::from_hours(1)).await;
        run_clock(now(), if is_resting(plant, now()) { RUSH } else { WATCHABLE });
    }
}

/// Whether no line has a shift on this day, and the last night shift is over.
fn is_resting(plant: &Plant, moment: Moment) -> bool {
    let weekday = |moment: Moment| plant.time_zone.to_datetime(moment.to_timestamp()).weekday();
    let days = [weekday(moment - NIGHT), weekday(moment)];
    let works = |line: &Line| {
        let shifts = &line.station.calendar.shifts;
        shifts.is_empty() || shifts.iter().any(|shift| days.iter().any(|day| shift.days.contains(day)))
    };
    !plant.lines.iter().any(works)
}

async fn summarise(client: &Client) -> Result<()> {
    let states = vec![v1::OrderState::Completed.into()];
    let request = ListOrdersRequest { states, page_size: 1000, ..Default::default() };
    let orders = client.orders().list_orders(request).await?.into_inner().orders;
    let batches: HashSet<_> = orders.iter().map(|order| &order.batch_id).collect();
    let kilograms: f64 = orders.iter().map(|order| order.kilograms).sum();
    let amount = if kilograms > 0.0 {
        format!("with {:.1} t", kilograms / 1000.0)
    } else {
        format!("in {}", view::count(batches.len(), "batch", "batches"))
    };
    let on_time =
        orders.iter().filter(|order| order.end_time.map(Moment::from) <= order.due_time.map(Moment::from));
    output::line("")?;
    output::line(format_args!(
        "In one day, {} completed {amount}, {} of them on time.",
        view::count(orders.len(), "order", "orders"),
        on_time.count(),
    ))?;
    output::line(
        "Next: `batchline demo --endless` keeps the board moving, and `batchline init` begins a plant of your own.",
    )
}

#[test]
fn the_extruder_rests_from_the_end_of_fridays_night_shift_until_monday() -> Result<()> {
    let plant = sample::config("UTC")?.plant;
    let monday = this_monday()?;
    // The hours from Monday at 03:00 to Saturday at 05:00 and 07:00, Sunday at 23:00, and Monday at 01:00.
    let rests = [122, 124, 164, 166].map(|hours| is_resting(&plant, monday + Span::from_hours(hours)));
    assert_eq!(rests, [false, true, true, false]);
    Ok(())
}
