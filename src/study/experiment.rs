//! Each algorithm's gap to the paper's lower bound, over many random problems.

use std::num::NonZeroU32;
use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::model::{Span, Violations, named_enum};
use crate::planner::{Algorithm, Work, paper_bound, solve};

use super::{Case, Distribution};

/// The paper's three, and ours.
pub const ALGORITHMS: [Algorithm; 4] =
    [Algorithm::LoeLpt, Algorithm::FoeSpt, Algorithm::Paper, Algorithm::Auto];

named_enum! {
    /// The paper's two ranges of problem size.
    pub enum Scale {
        Small = "small",
        Large = "large",
    }
}

/// The settings that fix every figure of a study.
pub struct Study {
    pub runs: NonZeroU32,
    pub seed: u64,
    pub capacities: RangeInclusive<u32>,
    /// The limit of `auto` on each problem.
    pub work: Work,
}

/// The results for one case and number of orders.
pub struct Cell {
    pub case: Case,
    pub orders: usize,
    /// In the order of [`ALGORITHMS`].
    pub gaps: [Gaps; ALGORITHMS.len()],
}

/// How far one algorithm's makespans lie above the paper's bound, in percent.
#[derive(Clone, Copy, Default)]
pub struct Gaps {
    pub runs: u32,
    /// The runs whose plan was proven optimal.
    pub proven: u32,
    pub largest: f64,
    total: f64,
}

impl Scale {
    pub fn orders(self) -> [usize; 6] {
        match self {
            Self::Small => [50, 60, 70, 80, 90, 100],
            Self::Large => [500, 600, 700, 800, 900, 1000],
        }
    }
}

impl Study {
    /// Gives every algorithm the same problems. A study with more runs begins with those of one with fewer.
    pub fn measure(&self, case: Case, orders: usize, after_run: impl Fn()) -> Result<Cell, Violations> {
        let distribution = Distribution::new(case, orders).with_capacities(self.capacities.clone());
        let stir = |seed, part| Rng::with_seed(seed ^ part).u64(..);
        let mut seeds = Rng::with_seed([self.seed, case as u64, orders as u64].into_iter().fold(0, stir));
        let mut cell = Cell { case, orders, gaps: Default::default() };
        for _ in 0..self.runs.get() {
            let problem = distribution.sample(seeds.u64(..))?;
            let bound = paper_bound(&problem)?;
            for (algorithm, gaps) in ALGORITHMS.into_iter().zip(&mut cell.gaps) {
                let plan = solve(&problem, &algorithm.into(), &self.work);
                gaps.record(plan.makespan, bound, plan.optimal);
            }
            after_run();
        }
        Ok(cell)
    }
}

impl Gaps {
    pub fn average(&self) -> f64 {
        self.total / f64::from(self.runs)
    }

    fn record(&mut self, makespan: Span, bound: Span, is_proven: bool) {
        // The paper's equation (15).
        let gap = 100.0 * (makespan - bound).as_f64() / bound.as_f64();
        self.runs += 1;
        self.proven += u32::from(is_proven);
        self.largest = self.largest.max(gap);
        self.total += gap;
    }
}

#[test]
fn gaps_are_percentages_of_the_bound() {
    let mut gaps = Gaps::default();
    gaps.record(Span::from_mins(30), Span::from_mins(20), false);
    gaps.record(Span::from_mins(44), Span::from_mins(40), true);
    assert_eq!((gaps.average(), gaps.largest, gaps.proven), (30.0, 50.0, 1));
}
