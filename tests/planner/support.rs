//! Problems in whole minutes, and the one way in which these tests plan.

use batchline::model::{
    Calendar, Moment, OrderSpec, Plan, Plant, PlantSpec, Problem, Span, Station, StationKind, Times,
};
use batchline::planner::{Algorithm, Options, Rule, Work, check, solve};
use proptest::test_runner::{Config, RngSeed};

/// Plans a problem, and has the validator pass the plan.
pub fn plan(problem: &Problem, algorithm: Algorithm) -> Plan {
    checked_plan(problem, &algorithm.into(), Work(200_000))
}

/// Like [`plan`], by `auto` with so many steps on each thread.
pub fn search(problem: &Problem, seed: u64, threads: usize, steps: u64) -> Plan {
    let mut options = Options::from(Algorithm::Auto);
    (options.seed, options.threads) = (seed, threads.try_into().unwrap());
    checked_plan(problem, &options, Work(steps))
}

fn checked_plan(problem: &Problem, options: &Options, work: Work) -> Plan {
    let plan = solve(problem, options, &work);
    assert_eq!(check(problem, &plan), Ok(()));
    plan
}

/// The rule of each fault that the validator finds in a plan whose batches, but not its figures, were edited.
pub fn broken_rules(problem: &Problem, plan: &Plan) -> Vec<Rule> {
    let broken = check(problem, plan).err();
    let rules = broken.iter().flat_map(|broken| broken.rules()).map(|fault| fault.rule);
    rules.filter(|&rule| rule != Rule::Figures).collect()
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn problem(start: Moment, plant: PlantSpec, orders: Vec<OrderSpec>) -> Problem {
    Problem::new(start, Plant::new(plant).unwrap(), orders).unwrap()
}

/// Orders `J1`, `J2` and so on, with these extrusion times.
pub fn orders(minutes: &[i64]) -> Vec<OrderSpec> {
    let order = |(&time, number): (&i64, u32)| OrderSpec::new(format!("J{number}"), Span::from_mins(time));
    minutes.iter().zip(1..).map(order).collect()
}

pub fn paper_plant(capacity: u32, setup: i64, round_trip: i64, aging: i64) -> PlantSpec {
    PlantSpec::paper(capacity, Span::from_mins(setup), Span::from_mins(round_trip), Span::from_mins(aging))
}

/// The plant's first station of this kind.
pub fn station(plant: &mut PlantSpec, kind: StationKind) -> &mut Station {
    match kind {
        StationKind::Line => &mut plant.lines[0].station,
        StationKind::Truck => &mut plant.trucks[0].station,
        StationKind::Oven => &mut plant.ovens[0].station,
    }
}

pub fn calendar(fill: impl FnOnce(&mut Calendar)) -> Calendar {
    let mut calendar = Calendar::default();
    fill(&mut calendar);
    calendar
}

/// This many minutes into Thursday, 1 January 1970.
pub fn minute(minutes: i64) -> Moment {
    Moment::EARLIEST + Span::from_mins(minutes)
}

/// A batch's times from its setup to the end of its aging, as [`minute`]s.
pub fn times(minutes: [i64; 6]) -> Times {
    let [setup_start, extrusion_end, departure, arrival, aging_start, aging_end] = minutes.map(minute);
    Times { setup_start, extrusion_end, departure, arrival, aging_start, aging_end }
}
