//! Theorems 2 to 5 of Pei et al. as properties. The planner times its batches by the plant rules and
//! knows none of these formulas.

use batchline::model::{Plan, Problem, Span};
use batchline::planner::{Algorithm, paper_bound};
use proptest::prelude::*;

use crate::support::{self, minute, orders, paper_plant, problem, seeded};

/// An instance of the paper's problem, in minutes.
#[derive(Clone, Debug)]
struct Case {
    capacity: u32,
    setup: i64,
    round_trip: i64,
    aging: i64,
    extrusion: Vec<i64>,
}

/// As the paper assumes, setup and any one order take no longer than a round trip or aging.
fn cases(most_orders: usize) -> impl Strategy<Value = Case> {
    let extrusion = prop::collection::vec(1..=15_i64, 1..=most_orders);
    (1..=8_u32, 0..=5_i64, 20..=70_i64, 20..=70_i64, extrusion).prop_map(
        |(capacity, setup, round_trip, aging, extrusion)| Case {
            capacity,
            setup,
            round_trip,
            aging,
            extrusion,
        },
    )
}

/// Outside those assumptions too: the line may be the bottleneck, and its setup may outlast a round trip.
fn any_cases(most_orders: usize) -> impl Strategy<Value = Case> {
    let extrusion = prop::collection::vec(1..=30_i64, 1..=most_orders);
    let awkward = (1..=5_u32, 0..=20_i64, 1..=50_i64, 1..=50_i64, extrusion).prop_map(
        |(capacity, setup, round_trip, aging, extrusion)| Case {
            capacity,
            setup,
            round_trip,
            aging,
            extrusion,
        },
    );
    prop_oneof![1 => cases(most_orders), 3 => awkward]
}

fn slow_truck() -> impl Strategy<Value = Case> {
    cases(60).prop_filter("T >= P", |case| case.round_trip >= case.aging)
}

fn slow_oven() -> impl Strategy<Value = Case> {
    cases(60).prop_filter("T < P", |case| case.round_trip < case.aging)
}

impl Case {
    fn problem(&self) -> Problem {
        let plant = paper_plant(self.capacity, self.setup, self.round_trip, self.aging);
        problem(minute(0), plant, orders(&self.extrusion))
    }

    fn plan(&self, algorithm: Algorithm) -> Plan {
        support::plan(&self.problem(), algorithm)
    }

    fn one_way(&self) -> Span {
        Span::from_mins(self.round_trip) / 2
    }

    fn fewest_batches(&self) -> usize {
        self.extrusion.len().div_ceil(self.capacity as usize)
    }

    fn papers_bound(&self) -> Span {
        paper_bound(&self.problem()).unwrap()
    }

    /// Each batch's extrusion time by the paper's five steps, taken literally and in quadratic time.
    fn loads_by_the_book(&self) -> Vec<i64> {
        let room = self.round_trip.max(self.aging) - self.setup;
        let mut batches = vec![(0, 0); self.fewest_batches()];
        let mut shortest_first = self.extrusion.clone();
        shortest_first.sort_unstable();
        for time in shortest_first.into_iter().rev() {
            let fitting =
                batches.iter_mut().filter(|(load, count)| *count < self.capacity && load + time <= room);
            match fitting.min_by_key(|(load, _)| *load) {
                Some(batch) => *batch = (batch.0 + time, batch.1 + 1),
                None => batches.push((time, 1)),
            }
        }
        batches.sort_unstable();
        batches.into_iter().map(|(load, _)| load).collect()
    }

    /// The least makespan over every sequence of batches of the orders in `left`, which has a bit for each.
    fn optimum(&self, left: u32, [line, truck, oven]: [Span; 3]) -> Span {
        let batches = (1..=left).filter(|batch| batch & !left == 0 && batch.count_ones() <= self.capacity);
        let makespans = batches.map(|batch| {
            let members = self.extrusion.iter().enumerate().filter(|(order, _)| batch >> order & 1 == 1);
            let work = self.setup + members.map(|(_, time)| time).sum::<i64>();
            let departure = truck.max(line + Span::from_mins(work));
            let aged = oven.max(departure + self.one_way()) + Span::from_mins(self.aging);
            self.optimum(left & !batch, [departure, departure + Span::from_mins(self.round_trip), aged])
        });
        makespans.min().unwrap_or(oven)
    }
}

/// Each batch's setup and extrusion: s + P_k in the paper.
fn line_times(plan: &Plan) -> Vec<Span> {
    plan.batches.iter().map(|batch| batch.times.extrusion_end - batch.times.setup_start).collect()
}

#[test]
fn no_plan_for_the_papers_example_is_shorter_than_21() {
    let example = Case { capacity: 2, setup: 1, round_trip: 8, aging: 5, extrusion: vec![2, 2, 3, 1] };
    assert_eq!(example.optimum(0b1111, [Span::ZERO; 3]), Span::from_mins(21));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn theorem_2_under_h1_the_truck_never_idles(case in slow_truck()) {
        let plan = case.plan(Algorithm::H1);
        let trips = Span::from_mins(case.round_trip) * (plan.batches.len() - 1) + case.one_way();
        prop_assert_eq!(plan.makespan, line_times(&plan)[0] + trips + Span::from_mins(case.aging));
    }

    #[test]
    fn theorem_3_under_h2_the_oven_never_idles(case in slow_oven()) {
        let plan = case.plan(Algorithm::H2);
        let aging = Span::from_mins(case.aging) * plan.batches.len();
        prop_assert_eq!(plan.makespan, line_times(&plan)[0] + case.one_way() + aging);
    }

    #[test]
    fn theorem_4_h1_is_within_3c_of_the_bound(case in slow_truck()) {
        let (makespan, bound) = (case.plan(Algorithm::H1).makespan, case.papers_bound());
        prop_assert!((bound..=bound * 3 * case.capacity as usize).contains(&makespan));
    }

    #[test]
    fn theorem_5_h2_is_within_2c_of_the_bound(case in slow_oven()) {
        let (makespan, bound) = (case.plan(Algorithm::H2).makespan, case.papers_bound());
        prop_assert!((bound..=bound * 2 * case.capacity as usize).contains(&makespan));
    }

    #[test]
    fn the_batches_are_those_of_the_papers_steps(case in cases(60)) {
        let by_the_book = case.loads_by_the_book().into_iter().map(|load| Span::from_mins(case.setup + load));
        prop_assert_eq!(line_times(&case.plan(Algorithm::Paper)), by_the_book.collect::<Vec<_>>());
    }

    #[test]
    fn the_lower_bound_lies_between_the_papers_and_the_optimum(case in cases(6)) {
        let plan = case.plan(Algorithm::Paper);
        let optimum = case.optimum((1 << case.extrusion.len()) - 1, [Span::ZERO; 3]);
        let ascending = [case.papers_bound(), plan.lower_bound, optimum, plan.makespan];
        prop_assert!(ascending.is_sorted(), "{ascending:?}");
        prop_assert!(!plan.optimal || plan.makespan == optimum);
    }

    #[test]
    fn auto_proves_the_optimum_and_no_algorithm_claims_more(case in any_cases(6)) {
        let optimum = case.optimum((1 << case.extrusion.len()) - 1, [Span::ZERO; 3]);
        let auto = case.plan(Algorithm::Auto);
        prop_assert_eq!((auto.makespan, auto.lower_bound, auto.optimal), (optimum, optimum, true));
        for plan in Algorithm::ALL.iter().map(|&algorithm| case.plan(algorithm)) {
            prop_assert!((plan.lower_bound..=plan.makespan).contains(&optimum));
            prop_assert!(!plan.optimal || plan.makespan == optimum);
        }
    }

    #[test]
    fn auto_lies_between_the_bound_and_the_papers_plan(case in any_cases(60)) {
        let (auto, paper) = (case.plan(Algorithm::Auto), case.plan(Algorithm::Paper));
        let ascending = [paper.lower_bound, auto.lower_bound, auto.makespan, paper.makespan];
        prop_assert!(ascending.is_sorted(), "{ascending:?}");
    }
}
