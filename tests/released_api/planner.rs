//! `batchline::planner` and `batchline::Deadline`

use std::error::Error;
use std::fmt::{Debug, Display};
use std::num::NonZeroUsize;
use std::time::Duration;

use batchline::Deadline;
use batchline::model::{
    BatchId, Moment, Objective, OrderId, OrderSpec, Plan, Plant, PlantSpec, Problem, Span, StationId,
    StationKind, Violations,
};
use batchline::planner::{
    Algorithm, BrokenPlan, BrokenRule, LateOrder, Limit, Mip, Options, Rule, StationUse, Summary, Usage,
    Work, check, paper_bound, solve,
};

implements!(BrokenPlan, BrokenRule, LateOrder, Options, StationUse, Summary, Usage => Clone + Debug + Eq);
implements!(Algorithm, Options, Summary, Usage => Default);
implements!(Options, Usage, Work => Copy);
implements!(Options => From<Algorithm>);
implements!(BrokenPlan => Error);
implements!(BrokenRule, Mip => Debug + Display);
implements!(Deadline, Work => Clone + Debug + Limit);

fields! {
    BrokenRule { rule: Rule, batch: Option<BatchId>, description: String }
    LateOrder { order: OrderId, batch: BatchId, priority: u32, due: Moment, tardiness: Span }
    Options { algorithm: Algorithm, seed: u64, threads: NonZeroUsize }
    StationUse { station: StationId, kind: StationKind, usage: Usage }
    Summary {
        makespan: Span, weighted_tardiness: Span, total_completion: Span, max_lateness: Option<Span>,
        late: Vec<LateOrder>, stations: Vec<StationUse>,
    }
    Usage { batches: usize, busy: Span, available: Span, load: u64, room: u64 }
}

items! {
    check => fn(&Problem, &Plan) -> Result<(), BrokenPlan>;
    paper_bound => fn(&Problem) -> Result<Span, Violations>;
    solve => fn(&Problem, &Options, &dyn Limit) -> Plan;
    BrokenPlan::rules => fn(&BrokenPlan) -> &[BrokenRule];
    Deadline::new => fn(Duration) -> Deadline;
    Deadline::with_work => fn(Deadline, Option<Work>) -> Deadline;
    Deadline::cancel => fn(&Deadline);
    Mip::of => fn(&Problem) -> Result<Mip, Violations>;
    Summary::value_of => fn(&Summary, Objective) -> Option<String>;
    Summary::stage => fn(&Summary, StationKind) -> Usage;
    Summary::bottleneck => fn(&Summary) -> Option<StationKind>;
    Usage::busy_share => fn(&Usage) -> Option<f64>;
    Usage::fill => fn(&Usage) -> Option<f64>;
    Work => fn(u64) -> Work;
}

/// A limit of the program's own, which allows no search.
struct Spent;

impl Limit for Spent {
    fn spent(&self, _steps: u64) -> f64 {
        1.0
    }
}

/// The truck can leave at minute 4 with two orders and at 12 with the rest, which are aged by 12 + 4 + 5.
pub fn problem() -> Problem {
    let minutes = Span::from_mins;
    let plant = Plant::new(PlantSpec::paper(2, minutes(1), minutes(8), minutes(5))).unwrap();
    let orders = [("A", 2), ("B", 2), ("C", 3), ("D", 1)].map(|(id, time)| OrderSpec::new(id, minutes(time)));
    Problem::new(Moment::from_millis(1_800_000_000_000), plant, orders.into()).unwrap()
}

#[test]
fn enums_keep_their_names_and_numbers() {
    assert_named!(Algorithm:
        Auto = "auto", Paper = "paper", H1 = "h1", H2 = "h2", LoeLpt = "loe-lpt", FoeSpt = "foe-spt", Fcfs = "fcfs",
    );
    assert_named!(Rule:
        Coverage = "coverage", Stations = "stations", Recipe = "recipe", Capacity = "capacity",
        AllowedLine = "allowed-line", Release = "release", Timing = "timing", MaxWait = "max-wait",
        Hours = "hours", Overlap = "overlap", Figures = "figures",
    );
    assert_eq!(Options::default().algorithm, Algorithm::Auto);
}

#[test]
fn a_plan_is_proven_checked_and_summed_up() {
    let problem = problem();
    let plan = solve(&problem, &Options::default(), &Work(1_000_000));
    assert_eq!((plan.makespan, plan.optimal), (Span::from_mins(21), true));
    assert_eq!(check(&problem, &plan), Ok(()));

    let orders = problem.orders_by_id();
    let summary = Summary::of(problem.plant(), plan.start, &plan.batches, |id| orders.get(id).copied());
    assert_eq!(summary.value_of(Objective::Makespan).as_deref(), Some("21m"));
    assert_eq!(summary.stage(StationKind::Oven).fill(), Some(1.0));
    let lazily = Summary::of(problem.plant(), plan.start, plan.batches.iter(), |id| orders.get(id).copied());
    assert_eq!(lazily, summary);
}

#[test]
fn a_plan_that_a_program_has_edited_is_judged_by_what_it_says() {
    let problem = problem();
    let mut plan = solve(&problem, &Algorithm::Paper.into(), &Spent);
    let moved = plan.batches[0].orders.pop().unwrap();
    plan.batches[1].orders.push(moved);
    let broken = check(&problem, &plan).unwrap_err();
    assert!(broken.rules().iter().any(|it| it.rule == Rule::Capacity), "{broken}");
}

#[test]
fn a_cancelled_search_still_gives_a_plan() {
    let (problem, deadline) = (problem(), Deadline::new(Duration::MAX).with_work(Some(Work(u64::MAX))));
    deadline.cancel();
    assert_eq!(deadline.spent(0), 1.0);
    assert_eq!(check(&problem, &solve(&problem, &Options::default(), &deadline)), Ok(()));
}

#[test]
fn the_papers_bound_and_model_take_the_papers_plant() {
    // The shortest order alone leaves at minute 2, and one round trip, one way and one aging follow.
    assert_eq!(paper_bound(&problem()), Ok(Span::from_mins(2 + 8 + 4 + 5)));
    assert!(Mip::of(&problem()).unwrap().to_string().contains("Minimize"));
}
