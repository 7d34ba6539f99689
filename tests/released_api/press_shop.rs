//! What `model`, `planner` and `wire` gained with press shops.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Range, Sub};
use std::str::FromStr;

use batchline::model::{
    Batch, Calendar, Changeover, Costs, Labels, Line, LoadId, Moment, Money, Objective, OrderId, OrderSpec,
    Oven, Overtime, Part, Plan, Plant, PlantSpec, Problem, Recipe, RecipeId, Route, Span, StationId,
    StationKind, TripId, Truck, Violation, limits,
};
use batchline::planner::{
    Algorithm, BrokenPlan, CostParts, Limit, Options, Rule, Summary, Usage, Work, solve_checked,
};
use batchline::wire::v1;

implements!(Changeover, CostParts, Costs, Overtime, Part => Clone + Debug + Eq);
implements!(CostParts, Costs, Overtime => Copy);
implements!(CostParts, Costs, Money => Default);
implements!(LoadId, Money, TripId => Copy + Debug + Display + Ord + Hash);
implements!(LoadId, TripId => FromStr<Err = Violation>);
implements!(Money => Add<Output = Money> + Sub<Output = Money> + AddAssign + Mul<u32, Output = Money> + Sum);
implements!(v1::Changeover => for<'a> From<&'a Changeover>);
implements!(v1::Overtime => for<'a> From<&'a Overtime>);
implements!(v1::Part => for<'a> From<&'a Part>);

fields! {
    Batch { parts: Vec<Part>, trip: Option<TripId>, load: Option<LoadId> }
    Calendar { overtime: Vec<Overtime> }
    Changeover { label: String, from: Option<String>, to: Option<String>, time: Span, cost: u32 }
    CostParts { lateness: Money, line_changeovers: Money, oven_changeovers: Money, oven_hours: Money }
    Costs { late_order: u32, late_hour: u32 }
    Line { changeovers: Vec<Changeover>, initial_labels: Labels, buffer: u32, pauses: bool }
    OrderSpec { part_size: Option<u32>, line_times: BTreeMap<StationId, Span>, ovens: Vec<StationId> }
    Oven {
        shared: bool, changeovers: Vec<Changeover>, initial_temperature: Option<String>, unattended: bool,
        hourly_cost: u32,
    }
    Overtime { start: Moment, end: Moment }
    Part {
        order: OrderId, number: u32, size: u32, changeover_start: Moment, extrusion_start: Moment,
        extrusion_end: Moment,
    }
    Plan { cost: Money }
    PlantSpec { transfer_time: Span, costs: Costs }
    Recipe { temperature: Option<String>, max_aging_time: Option<Span>, min_wait: Span, unaged: bool }
    Summary { cost: CostParts }
    Truck { shared: bool }
    Usage { changeovers: Span, runs: usize }
}

items! {
    solve_checked => fn(&Problem, &Options, &dyn Limit) -> Result<Plan, BrokenPlan>;
    Changeover::new => fn(String, Span) -> Changeover;
    CostParts::total => fn(&CostParts) -> Money;
    Costs::new => fn(u32, u32) -> Costs;
    Costs::of_lateness => fn(&Costs, u32, Span) -> Money;
    LoadId => fn(u64) -> LoadId;
    [Money::ZERO, Money::whole(1), Money::hourly(1, Span::ZERO)] => [Money; 3];
    Money::whole => fn(u32) -> Money;
    Money::hourly => fn(u32, Span) -> Money;
    Money::as_f64 => fn(Money) -> f64;
    OrderSpec::allows_oven => fn(&OrderSpec, &StationId) -> bool;
    OrderSpec::part_count => fn(&OrderSpec) -> u32;
    OrderSpec::largest_part => fn(&OrderSpec) -> u32;
    OrderSpec::size_of_part => fn(&OrderSpec, u32) -> u32;
    OrderSpec::time_on => fn(&OrderSpec, &StationId) -> Span;
    OrderSpec::time_of_part => fn(&OrderSpec, u32, &StationId) -> Span;
    Overtime::new => fn(Moment, Moment) -> Overtime;
    Part::new => fn(OrderId, u32, u32, Range<Moment>) -> Part;
    Plant::recipe => for<'a> fn(&'a Plant, &RecipeId) -> Option<&'a Recipe>;
    Plant::recipe_of => for<'a> fn(&'a Plant, &OrderSpec) -> Option<&'a Recipe>;
    PlantSpec::oven => for<'a> fn(&'a PlantSpec, &StationId) -> Option<&'a Oven>;
    Recipe::unaged => fn(RecipeId) -> Recipe;
    Recipe::temperature_name => fn(&Recipe) -> &str;
    Recipe::longest_aging => fn(&Recipe) -> Span;
    Route::visits => fn(&Route, StationKind) -> Option<&StationId>;
    TripId => fn(u64) -> TripId;
}

// A limit may rise, but never fall.
const _: () = {
    assert!(limits::RECIPES >= 4096_usize && limits::CHANGEOVERS >= 100_000_usize);
    assert!(limits::PRICE >= 1_000_000_000_u32 && limits::PARTS >= 1_000_000_usize);
};

#[test]
fn enums_keep_their_names_and_numbers() {
    assert_named!(Algorithm:
        Auto = "auto", Paper = "paper", H1 = "h1", H2 = "h2", LoeLpt = "loe-lpt", FoeSpt = "foe-spt", Fcfs = "fcfs",
        Edd = "edd",
    );
    assert_named!(Objective:
        WeightedTardiness = "weighted-tardiness", Makespan = "makespan", TotalCompletion = "total-completion",
        MaxLateness = "max-lateness", LateOrders = "late-orders", Cost = "cost",
    );
    assert_named!(Rule:
        Coverage = "coverage", Stations = "stations", Recipe = "recipe", Capacity = "capacity",
        AllowedLine = "allowed-line", Release = "release", Timing = "timing", MaxWait = "max-wait",
        Hours = "hours", Overlap = "overlap", Figures = "figures", Parts = "parts", OneLine = "one-line",
        Buffer = "buffer", AllowedOven = "allowed-oven", MinWait = "min-wait", Temperature = "temperature",
        MaxAging = "max-aging", Changeover = "changeover", Sharing = "sharing",
    );
}

#[test]
fn ids_and_money_keep_their_written_form() {
    assert_eq!(("T-3".parse(), TripId(3).to_string()), (Ok(TripId(3)), "T-3".into()));
    assert_eq!(("L-3".parse(), LoadId(3).to_string()), (Ok(LoadId(3)), "L-3".into()));
    assert_eq!(Money::hourly(25, Span::from_mins(30)).to_string(), "12.50");
}

#[test]
fn an_order_of_two_racks_is_aged_in_one_load() {
    let mut press = Line::new("press", Span::ZERO);
    press.station.capacity = Some(1);
    let mut oven = Oven::new("oven", 2);
    oven.shared = true;
    oven.hourly_cost = 10;
    let recipe = Recipe::new("T5", Span::from_hours(4));
    let plant = Plant::new(PlantSpec::new(vec![press], Vec::new(), vec![oven], vec![recipe])).unwrap();
    let mut order = OrderSpec::new("A", Span::from_hours(1));
    order.size = 2;
    order.part_size = Some(1);
    let problem = Problem::new(Moment::EARLIEST, plant, vec![order]).unwrap().with_objective(Objective::Cost);

    let plan = solve_checked(&problem, &Options::default(), &Work(10_000)).unwrap();
    // One load of four hours, at 10 an hour.
    assert_eq!(plan.cost, Money::whole(40));
    let first_rack = plan.batches[0].part_numbers();
    assert_eq!(first_rack.clone().count(), 1);
    assert_eq!(first_rack.collect::<Vec<(&OrderId, u32)>>(), [(&"A".into(), 1)]);
}
