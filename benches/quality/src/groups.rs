//! What is measured: each kind of problem, at each of its sizes.

use batchline::model::Problem;
use fastrand::Rng;

use crate::problems::{batch_plant, extruder, one_line, ovens, press_shop, tiny_shop};

/// Draws a problem of so many orders. The last argument numbers the problems of a group, from 0.
type Generator = fn(&mut Rng, usize, usize) -> Problem;

/// Problems of one kind and size: one row of the report.
pub struct Group {
    kind: &'static str,
    orders: usize,
    pub problems: usize,
    generator: Generator,
    /// How much worse a quick run may get. It is well above what other seeds change.
    pub tolerance_percent: f64,
}

pub const GROUPS: &[Group] = &[
    Group::new("extruder", 200, 3, extruder::in_pieces, 4.0),
    Group::new("extruder", 700, 2, extruder::in_pieces, 4.0),
    Group::new("minutes", 700, 2, extruder::in_minutes, 8.0),
    Group::new("shop", 40, 3, press_shop::generate, 4.0),
    Group::new("shop", 150, 3, press_shop::generate, 4.0),
    Group::new("shop", 600, 2, press_shop::generate, 4.0),
    Group::new("plant", 60, 3, batch_plant::generate, 10.0),
    Group::new("plant", 200, 3, batch_plant::generate, 15.0),
    Group::new("plant", 1000, 2, batch_plant::generate, 20.0),
    Group::new("oven", 50, 3, ovens::generate, 5.0),
    Group::new("oven", 100, 3, ovens::generate, 5.0),
    Group::new("oven", 250, 3, ovens::generate, 5.0),
    Group::new("oven", 500, 2, ovens::generate, 5.0),
    Group::new("changeovers", 60, 3, one_line::with_changeovers, 5.0),
    Group::new("tardiness", 100, 3, one_line::without_changeovers, 1.0),
    Group::new("tiny", 4, 8, tiny_shop::generate, 3.0),
];

impl Group {
    const fn new(
        kind: &'static str,
        orders: usize,
        problems: usize,
        generator: Generator,
        tolerance_percent: f64,
    ) -> Self {
        Self { kind, orders, problems, generator, tolerance_percent }
    }

    pub fn name(&self) -> String {
        format!("{}-{}", self.kind, self.orders)
    }

    pub fn answers_to(&self, name: &str) -> bool {
        name == self.kind || name == self.name()
    }

    pub fn problem(&self, number: usize) -> Problem {
        let seed = 100 * self.orders + number;
        (self.generator)(&mut Rng::with_seed(seed as u64), self.orders, number)
    }
}
