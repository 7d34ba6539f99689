//! The random problems of the paper's section 5.

use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::model::{Moment, OrderSpec, Plant, PlantSpec, Problem, Span, Violations, named_enum};

const EXTRUSION: RangeInclusive<i64> = 1..=15;
const SETUP: RangeInclusive<i64> = 2..=4;
const QUICK_STAGE: RangeInclusive<i64> = 50..=60;
const SLOW_STAGE: RangeInclusive<i64> = 60..=70;

named_enum! {
    /// Which of the round trip T and the aging time P is longer.
    pub enum Case {
        /// T >= P, the case of H1.
        SlowTruck = "slow-truck",
        /// T < P, the case of H2.
        SlowOven = "slow-oven",
    }
}

/// Problems like the paper's. Its times are read as minutes, and drawn to the millisecond.
///
/// ```
/// use batchline::study::{Case, Distribution};
///
/// let problem = Distribution::new(Case::SlowTruck, 50).sample(1)?;
/// assert_eq!(problem.orders().len(), 50);
/// # Ok::<(), batchline::model::Violations>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Distribution {
    case: Case,
    orders: usize,
    capacities: RangeInclusive<u32>,
}

impl Distribution {
    /// The paper draws c from the real numbers between 6 and 8, so a batch holds 6 or 7 orders.
    pub const CAPACITIES: RangeInclusive<u32> = 6..=7;

    /// Problems with so many orders.
    pub fn new(case: Case, orders: usize) -> Self {
        Self { case, orders, capacities: Self::CAPACITIES }
    }

    /// The same, with each of these capacities equally likely.
    #[must_use]
    pub fn with_capacities(self, capacities: RangeInclusive<u32>) -> Self {
        Self { capacities, ..self }
    }

    /// The problem with this seed. It fails only if the capacity or the number of orders is out of range.
    pub fn sample(&self, seed: u64) -> Result<Problem, Violations> {
        let mut random = Rng::with_seed(seed);
        let capacity = if self.capacities.is_empty() { 0 } else { random.u32(self.capacities.clone()) };
        let [setup, quick, slow] = [SETUP, QUICK_STAGE, SLOW_STAGE].map(|range| minutes(&mut random, range));
        let plant = Plant::new(match self.case {
            Case::SlowTruck => PlantSpec::paper(capacity, setup, slow, quick),
            Case::SlowOven => PlantSpec::paper(capacity, setup, quick, slow),
        })?;
        Problem::new(Moment::EARLIEST, plant, Self::orders(random.u64(..)).take(self.orders).collect())
    }

    /// An endless stream of the paper's orders, from `WO-1` on.
    pub fn orders(seed: u64) -> impl Iterator<Item = OrderSpec> {
        let mut random = Rng::with_seed(seed);
        (1_u64..).map(move |number| OrderSpec::new(format!("WO-{number}"), minutes(&mut random, EXTRUSION)))
    }
}

/// Never the range's end, so that a quick stage is always quicker than a slow one.
fn minutes(random: &mut Rng, range: RangeInclusive<i64>) -> Span {
    let [least, most] = [range.start(), range.end()].map(|&minutes| Span::from_mins(minutes).as_millis());
    Span::from_millis(random.i64(least..most))
}
