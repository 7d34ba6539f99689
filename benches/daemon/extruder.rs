//! An extruder as it arrives: a config, a die list and an order book in pieces.

use std::collections::HashSet;
use std::ops::Range;
use std::time::{Duration, Instant};

use batchline::wire::v1;
use fastrand::Rng;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan};

use crate::common::{Target, median, millis, row};
use crate::process::{Daemon, PATIENCE, timed};

/// One profile in so many has a second die.
const PROFILES_PER_COPY: u32 = 4;
/// About what a press makes in a day of the calendar, so that few orders are late.
const ORDERS_PER_PRESS_DAY: u32 = 11;
const ENQUIRIES: u32 = 10;

/// Three presses, four ovens, 2,500 dies and 700 orders, each multiplied by this.
#[derive(Clone, Copy)]
pub struct Extruder(pub u32);

#[tokio::main(flavor = "current_thread")]
pub async fn measure() {
    let usual = Extruder(1);
    let (daemon, time) = usual.first_plan().await;
    row("2,500 dies and 700 orders to a first plan", time.as_secs_f64(), "s", Target::AtMost(3.0));
    row("racks in that plan", daemon.batches().await.len() as f64, "", Target::None);
    daemon.settle().await;
    let times = usual.promises(&daemon).await;
    row("a promise, median", millis(median(times.iter().copied())), "ms", Target::None);
    row("a promise, worst", millis(times.into_iter().max().unwrap()), "ms", Target::AtMost(2000.0));
    row("peak", daemon.peak_megabytes(), "MB", Target::AtMost(200.0));
    drop(daemon);

    let (daemon, time) = Extruder(10).first_plan().await;
    row("25,000 dies and 7,000 orders to a first plan", time.as_secs_f64(), "s", Target::AtMost(30.0));
    row("peak until then", daemon.peak_megabytes(), "MB", Target::None);
}

impl Extruder {
    /// The time runs from the start of the first import until the published plan has every order.
    async fn first_plan(self) -> (Daemon, Duration) {
        let daemon = Daemon::with_config(&self.config());
        daemon.write("dies.csv", &self.die_list());
        daemon.write("orders.csv", &self.order_book());
        let start = Instant::now();
        daemon.run(&["dies", "import", "dies.csv"]);
        daemon.run(&["orders", "import", "orders.csv"]);
        let first_batch = v1::GetPlanRequest { page_size: 1, ..Default::default() };
        while daemon
            .plans()
            .get_plan(first_batch.clone())
            .await
            .unwrap()
            .into_inner()
            .plan
            .unwrap()
            .batches
            .is_empty()
        {
            assert!(start.elapsed() < PATIENCE, "no plan was published");
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
        let time = start.elapsed();
        let planned: HashSet<_> =
            daemon.batches().await.into_iter().flat_map(|batch| batch.order_ids).collect();
        assert_eq!(planned.len(), self.order_count() as usize);
        (daemon, time)
    }

    async fn promises(self, daemon: &Daemon) -> Vec<Duration> {
        let mut times = Vec::new();
        for order in self.orders(self.order_count()..self.order_count() + ENQUIRIES) {
            let request =
                v1::PromiseOrderRequest { order: Some(v1::Order { ship_date: String::new(), ..order }) };
            let promise = async {
                let reply = daemon.plans().promise_order(request).await.unwrap().into_inner();
                assert!(!reply.order.unwrap().ship_date.is_empty());
                assert_eq!(reply.forecast.unwrap().newly_late_count, 0);
            };
            times.push(timed(promise).await);
        }
        times
    }

    pub fn press_count(self) -> u32 {
        3 * self.0
    }

    fn profile_count(self) -> u32 {
        2_000 * self.0
    }

    fn order_count(self) -> u32 {
        700 * self.0
    }

    /// It searches once for each piece of news, so that it soon comes to rest.
    pub fn config(self) -> String {
        let shifts = "shifts = [{ days = ['mon-fri'], start = '06:00', end = '06:00' }]";
        let mut toml = "planner = { objective = 'cost', cpu_share = '0%' }
            [plant]
            transfer_time = '20m'
            due_buffer = '4h'
            costs = { late_order = 250, late_hour = 8, tight_hour = 8, rack_day = 10, extra_load = 10 }
            die_defaults = { preheat = '3h', turnaround = '6h', nitriding_time = '36h' }
            shipping = { cutoff = '15:00', days = ['mon-fri'], lead_days = [{ days = 1 }] }
            recipes = [
                { id = 'T5', temperature = '200C', aging_time = '4h' },
                { id = 'T6', temperature = '180C', aging_time = '6h' },
            ]\n"
        .to_owned();
        for press in 0..self.press_count() {
            let changeovers = "changeovers = [{ label = 'die', time = '6m', cost = 70 }]";
            toml +=
                &format!("[[plant.lines]]\nid = 'press-{press}'\npauses = true\n{changeovers}\n{shifts}\n");
        }
        for oven in 0..4 * self.0 {
            let kind = "capacity = 16\nshared = true\nunattended = true\nhourly_cost = 40";
            toml += &format!("[[plant.ovens]]\nid = 'oven-{oven}'\n{kind}\n{shifts}\n");
        }
        toml
    }

    /// Each die fits two presses.
    pub fn die_list(self) -> String {
        let mut csv =
            "Die;Profile;Press;g/m;Pieces per rack;kg/h;kg since nitriding;Nitriding limit (kg)\n".to_owned();
        for profile in 0..self.profile_count() {
            let mut rng = Rng::with_seed(profile.into());
            let grams = rng.u32(700..1_300);
            let [own, other] = [profile, profile + 1].map(|press| press % self.press_count());
            for copy in 0..=u32::from(profile % PROFILES_PER_COPY == 0) {
                let rate = rng.u32(1_300..2_300);
                let used = rng.u32(..12_000);
                csv += &format!(
                    "P{profile}-{copy};P{profile};press-{own},press-{other};{grams};100;{rate};{used};12000\n"
                );
            }
        }
        csv
    }

    fn order_book(self) -> String {
        let rows = self.orders(0..self.order_count()).map(|order| {
            let v1::Order { id, profile, pieces, cut_length, recipe, ship_date, .. } = order;
            format!("{id};{profile};{pieces};{cut_length};{recipe};{ship_date}\n")
        });
        "Order;Profile;Pieces;Cut length (mm);Recipe;Ship date\n".to_owned() + &rows.collect::<String>()
    }

    /// A little over four racks on average. The later the number, the later it ships.
    pub fn orders(self, numbers: Range<u32>) -> impl Iterator<Item = v1::Order> {
        let today = TimeZone::UTC.to_datetime(Timestamp::now()).date();
        numbers.map(move |number| {
            let mut rng = Rng::with_seed(u64::from(self.profile_count() + number));
            let days = number / (ORDERS_PER_PRESS_DAY * self.press_count()) + rng.u32(4..10);
            v1::Order {
                id: format!("WO-{number}"),
                profile: format!("P{}", rng.u32(..self.profile_count())),
                pieces: rng.u32(40..720),
                cut_length: 6_000,
                recipe: rng.choice(["T5", "T6", "T6"]).unwrap().into(),
                ship_date: (today + i64::from(days).days()).to_string(),
                ..Default::default()
            }
        })
    }
}
