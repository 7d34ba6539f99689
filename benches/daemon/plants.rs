//! The plants that are measured, and their orders.

use std::ops::Range;
use std::time::{Duration, SystemTime};

use batchline::wire::v1;
use fastrand::Rng;

const RECIPES: [(&str, u32); 3] = [("T5", 180), ("T6", 480), ("T64", 240)];

pub struct Plant {
    pub name: &'static str,
    lines: usize,
    trucks: usize,
    ovens: usize,
    /// About what the plant needs for each order, so that some are late but not all.
    time_per_order: Duration,
    /// Whether it is a press shop, with dies, racks, and shared trips and loads.
    has_racks: bool,
}

/// The most orders on the fewest stations, so that every report moves every batch and every list.
pub const ONE_LINE: Plant = Plant {
    name: "one line",
    lines: 1,
    trucks: 1,
    ovens: 1,
    time_per_order: Duration::from_mins(50),
    has_racks: false,
};

pub const TEN_LINES: Plant = Plant {
    name: "ten lines",
    lines: 10,
    trucks: 6,
    ovens: 16,
    time_per_order: Duration::from_mins(3),
    has_racks: false,
};

pub const TEN_PRESSES: Plant = Plant {
    name: "ten presses",
    lines: 10,
    trucks: 4,
    ovens: 14,
    time_per_order: Duration::from_mins(11),
    has_racks: true,
};

impl Plant {
    pub fn config(&self) -> String {
        let [line, truck, oven] = match self.has_racks {
            true => [
                "capacity = 1\nbuffer = 8\nchangeovers = [{ label = 'die', time = '10m', cost = 25 }]",
                "round_trip = '16m'\ncapacity = 4\nshared = true",
                "capacity = 12\nshared = true\nhourly_cost = 40",
            ],
            false => ["setup_time = '5m'", "round_trip = '45m'\ncapacity = 16", "capacity = 16"],
        };
        let lines = self.lines().map(|id| format!("[[plant.lines]]\nid = '{id}'\n{line}\n"));
        let trucks =
            names("truck", self.trucks).map(|id| format!("[[plant.trucks]]\nid = '{id}'\n{truck}\n"));
        let ovens = names("oven", self.ovens).map(|id| format!("[[plant.ovens]]\nid = '{id}'\n{oven}\n"));
        let prices = "planner.objective = 'cost'\nplant.costs = { late_order = 150, late_hour = 10 }\n";
        let prices = self.has_racks.then(|| prices.to_owned()).into_iter();
        let recipes = RECIPES
            .map(|(id, minutes)| format!("[[plant.recipes]]\nid = '{id}'\naging_time = '{minutes}m'\n"));
        prices.chain(lines).chain(trucks).chain(ovens).chain(recipes).collect()
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        names("line", self.lines)
    }

    pub fn stations(&self) -> Vec<String> {
        self.lines().chain(names("truck", self.trucks)).chain(names("oven", self.ovens)).collect()
    }

    /// Orders with a recipe, a size, a priority, a due time and two labels. The later the number, the later it is due.
    pub fn orders(&self, numbers: Range<u32>) -> Vec<v1::Order> {
        let order = |number: u32| {
            let mut rng = Rng::with_seed(number.into());
            let lead = self.time_per_order * number + Duration::from_hours(rng.u64(8..=48));
            let labels = [("customer", rng.u32(..200)), ("die", rng.u32(..5_000))];
            let order = v1::Order {
                // Scattered, since ids in sequence would spare the database's index.
                id: format!("WO-{:08x}", number.wrapping_mul(0x9E37_79B1)),
                extrusion_time: Duration::from_secs(rng.u64(60..=900)).try_into().ok(),
                recipe: rng.choice(RECIPES).unwrap().0.into(),
                size: Some(rng.u32(1..=4)),
                priority: Some(rng.u32(1..=5)),
                due_time: Some((SystemTime::now() + lead).into()),
                labels: labels.map(|(name, value)| (name.into(), value.to_string())).into(),
                ..Default::default()
            };
            if self.has_racks { in_racks(order, &mut rng) } else { order }
        };
        numbers.map(order).collect()
    }
}

/// Three racks on average, and one of 500 dies.
fn in_racks(mut order: v1::Order, rng: &mut Rng) -> v1::Order {
    let racks = rng.u32(1..=5);
    (order.size, order.part_size) = (Some(racks), Some(1));
    order.extrusion_time = (Duration::from_mins(rng.u64(15..=40)) * racks).try_into().ok();
    order.labels.insert("die".into(), rng.u32(..500).to_string());
    order
}

fn names(kind: &str, count: usize) -> impl Iterator<Item = String> {
    (1..=count).map(move |number| format!("{kind}-{number}"))
}
