//! `batchline::model`

use std::borrow::Borrow;
use std::collections::{BTreeMap, HashMap};
use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Deref, Div, Mul, Sub, SubAssign};
use std::str::FromStr;

use batchline::model::{
    Batch, BatchId, Calendar, Downtime, Labels, Line, Moment, Objective, Order, OrderId, OrderSpec, Oven,
    Plan, Plant, PlantSpec, Problem, Recipe, RecipeId, Route, Shift, Span, Station, StationId, StationKind,
    Step, Times, Truck, UnknownName, Unplanned, Violation, Violations, limits,
};
use jiff::civil::{Date, Weekday, time};
use jiff::tz::TimeZone;

implements!(Batch, Calendar, Downtime, Labels, Line, Order, OrderSpec, Oven, Plan, Plant => Clone + Debug + Eq);
implements!(PlantSpec, Problem, Recipe, Route, Shift, Station, Times, Truck, Unplanned => Clone + Debug + Eq);
implements!(Calendar, Labels, Moment, Objective, Plan, Span, Times, Violations => Default);
implements!(Downtime, Times => Copy);
implements!(BatchId, Moment, Span => Copy + Debug + Display + Ord + Hash);
implements!(OrderId, RecipeId, StationId => Clone + Debug + Default + Display + Ord + Hash + Borrow<str>);
implements!(OrderId, RecipeId, StationId => From<String> + for<'a> From<&'a str>);
implements!(BatchId => FromStr<Err = Violation>);
implements!(UnknownName, Violation, Violations => Clone + Eq + Error);
implements!(Violations => From<Violation>);
implements!(Order => Deref<Target = OrderSpec>);
implements!(Plant => Deref<Target = PlantSpec>);
implements!(Labels => FromIterator<(String, String)> + From<[(String, String); 2]> + From<BTreeMap<String, String>>);
implements!(BTreeMap<String, String> => for<'a> From<&'a Labels>);
implements!(Moment => Add<Span, Output = Moment> + Sub<Span, Output = Moment> + Sub<Moment, Output = Span>);
implements!(Span => Add<Output = Span> + Sub<Output = Span> + AddAssign + SubAssign + Sum);
implements!(Span => Mul<usize, Output = Span> + Div<usize, Output = Span>);

fields! {
    Batch { id: BatchId, orders: Vec<OrderId>, recipe: RecipeId, route: Route, times: Times }
    Calendar { downtime: Vec<Downtime>, shifts: Vec<Shift>, holidays: Vec<Date> }
    Line { station: Station, setup_time: Span }
    OrderSpec {
        id: OrderId, extrusion_time: Span, recipe: Option<RecipeId>, size: u32, priority: u32,
        lines: Vec<StationId>, release_time: Option<Moment>, due_time: Option<Moment>, labels: Labels,
    }
    Oven { station: Station }
    Plan {
        start: Moment, batches: Vec<Batch>, unplanned: Vec<Unplanned>, makespan: Span, lower_bound: Span,
        weighted_tardiness: Span, optimal: bool,
    }
    PlantSpec { lines: Vec<Line>, trucks: Vec<Truck>, ovens: Vec<Oven>, recipes: Vec<Recipe>, time_zone: TimeZone }
    Recipe { id: RecipeId, aging_time: Span, max_wait: Option<Span> }
    Station { id: StationId, capacity: Option<u32>, calendar: Calendar }
    Truck { station: Station, round_trip: Span }
    Unplanned { order: OrderId, reason: String }
    Violation { field: String, description: String }
}

items! {
    BatchId => fn(u64) -> BatchId;
    Calendar::never_stops => fn(&Calendar) -> bool;
    Downtime::overlaps => fn(&Downtime, Moment, Moment) -> bool;
    Downtime::has_ended => fn(&Downtime, Moment) -> bool;
    Downtime::covers => fn(&Downtime, Moment) -> bool;
    Labels::get => for<'a> fn(&'a Labels, &str) -> Option<&'a str>;
    Labels::insert => fn(&mut Labels, String, String);
    Line::new => fn(StationId, Span) -> Line;
    [Moment::EARLIEST, Moment::LATEST, Moment::from_millis(1)] => [Moment; 3];
    Moment::EARLIEST.as_millis() => i64;
    Moment::from_millis => fn(i64) -> Moment;
    Order::new => fn(OrderSpec) -> Result<Order, Violations>;
    OrderId::as_str => fn(&OrderId) -> &str;
    OrderSpec::new => fn(OrderId, Span) -> OrderSpec;
    OrderSpec::allows_line => fn(&OrderSpec, &StationId) -> bool;
    OrderSpec::tardiness => fn(&OrderSpec, Moment) -> Span;
    Oven::new => fn(StationId, u32) -> Oven;
    Plant::new => fn(PlantSpec) -> Result<Plant, Violations>;
    Plant::admit => fn(&Plant, OrderSpec) -> Result<Order, Violations>;
    Plant::admit_all => fn(&Plant, Vec<OrderSpec>) -> Result<Vec<Order>, Violations>;
    PlantSpec::new => fn(Vec<Line>, Vec<Truck>, Vec<Oven>, Vec<Recipe>) -> PlantSpec;
    PlantSpec::paper => fn(u32, Span, Span, Span) -> PlantSpec;
    PlantSpec::station => for<'a> fn(&'a PlantSpec, &StationId) -> Option<(StationKind, &'a Station)>;
    PlantSpec::line => for<'a> fn(&'a PlantSpec, &StationId) -> Option<&'a Line>;
    PlantSpec::truck => for<'a> fn(&'a PlantSpec, &StationId) -> Option<&'a Truck>;
    PlantSpec::recipe => for<'a> fn(&'a PlantSpec, &RecipeId) -> Option<&'a Recipe>;
    PlantSpec::recipe_of => for<'a> fn(&'a PlantSpec, &OrderSpec) -> Option<&'a Recipe>;
    Problem::new => fn(Moment, Plant, Vec<OrderSpec>) -> Result<Problem, Violations>;
    Problem::with_objective => fn(Problem, Objective) -> Problem;
    Problem::start => fn(&Problem) -> Moment;
    Problem::plant => fn(&Problem) -> &Plant;
    Problem::orders => fn(&Problem) -> &[Order];
    Problem::orders_by_id => fn(&Problem) -> HashMap<&OrderId, &OrderSpec>;
    Problem::objective => fn(&Problem) -> Objective;
    Recipe::new => fn(RecipeId, Span) -> Recipe;
    RecipeId::as_str => fn(&RecipeId) -> &str;
    Route::station => fn(&Route, StationKind) -> &StationId;
    [Span::ZERO, Span::from_millis(1), Span::from_secs(1), Span::from_mins(1), Span::from_hours(1)] => [Span; 5];
    [Span::from_millis, Span::from_secs, Span::from_mins, Span::from_hours] => [fn(i64) -> Span; 4];
    Span::ZERO.as_millis() => i64;
    Station::holds => fn(&Station, u64) -> bool;
    StationId::as_str => fn(&StationId) -> &str;
    Step::station => fn(Step) -> StationKind;
    Step::entering => fn(StationKind) -> Step;
    Step::leaving => fn(StationKind) -> Step;
    Step::previous => fn(Step) -> Option<Step>;
    Times::start_at => fn(&Times, StationKind) -> Moment;
    Times::of => fn(Times, Step) -> Option<Moment>;
    Truck::new => fn(StationId, Span, u32) -> Truck;
    Truck::one_way => fn(&Truck) -> Span;
    Violations::as_slice => fn(&Violations) -> &[Violation];
}

fn minute(minutes: i64) -> Moment {
    Moment::EARLIEST + Span::from_mins(minutes)
}

#[test]
fn enums_keep_their_names_and_numbers() {
    assert_named!(StationKind: Line = "line", Truck = "truck", Oven = "oven");
    assert_named!(Step:
        ExtrusionStarted = "extrusion-started", ExtrusionFinished = "extrusion-finished", Departed = "departed",
        Arrived = "arrived", TruckReturned = "truck-returned", AgingStarted = "aging-started",
        AgingFinished = "aging-finished",
    );
    assert_named!(Objective:
        WeightedTardiness = "weighted-tardiness", Makespan = "makespan", TotalCompletion = "total-completion",
        MaxLateness = "max-lateness", LateOrders = "late-orders",
    );
    assert_eq!(Objective::default(), Objective::WeightedTardiness);
}

#[test]
fn a_route_has_a_station_of_each_kind_and_no_more() {
    let route = Route { line: "L".into(), truck: "T".into(), oven: "O".into() };
    for &kind in StationKind::ALL {
        let expected: &StationId = match kind {
            StationKind::Line => &route.line,
            StationKind::Truck => &route.truck,
            StationKind::Oven => &route.oven,
        };
        assert_eq!(route.station(kind), expected);
    }
}

#[test]
fn a_batch_has_six_times_and_seven_steps() {
    let [setup_start, extrusion_end, departure, arrival, aging_start, aging_end] =
        [1, 2, 3, 4, 5, 6].map(minute);
    let times = Times { setup_start, extrusion_end, departure, arrival, aging_start, aging_end };
    for &step in Step::ALL {
        let expected = match step {
            Step::ExtrusionStarted => Some(setup_start),
            Step::ExtrusionFinished => Some(extrusion_end),
            Step::Departed => Some(departure),
            Step::Arrived => Some(arrival),
            Step::TruckReturned => None,
            Step::AgingStarted => Some(aging_start),
            Step::AgingFinished => Some(aging_end),
        };
        assert_eq!(times.of(step), expected);
    }
    let implied: Vec<Step> = Step::Departed.implied().collect();
    assert_eq!(implied, [Step::ExtrusionFinished, Step::ExtrusionStarted]);
}

#[test]
fn a_calendar_is_built_from_literals() {
    let stop = Downtime { start: minute(10), end: Some(minute(20)) };
    assert!(stop.covers(minute(10)) && !stop.covers(minute(20)));
    let mut calendar = Calendar::default();
    assert!(calendar.never_stops());
    calendar.shifts.push(Shift {
        days: vec![Weekday::Monday],
        start: time(6, 0, 0, 0),
        end: time(14, 0, 0, 0),
    });
    assert!(!calendar.never_stops());
}

#[test]
fn a_plant_lists_its_stations_and_names_the_bad_fields_of_an_order() {
    let hour = Span::from_hours(1);
    let spec = PlantSpec::new(
        vec![Line::new("L", hour)],
        vec![Truck::new("T", hour, 2)],
        vec![Oven::new(String::from("O"), 2)],
        vec![Recipe::new("T5", hour)],
    );
    let plant = Plant::new(spec).unwrap();
    let stations: Vec<(StationKind, &Station)> = plant.stations().collect();
    let ovens: Vec<&Station> = plant.stations_of(StationKind::Oven).collect();
    assert_eq!((stations.len(), stations[2]), (3, (StationKind::Oven, ovens[0])));

    let mut order = OrderSpec::new("A", hour);
    assert_eq!(plant.admit(order.clone()).unwrap().recipe, Some("T5".into()));
    order.size = 3;
    assert_eq!(plant.admit_all(vec![order]).unwrap_err().as_slice()[0].field, "orders[0].size");
}

#[test]
fn labels_are_sorted_by_name() {
    let labels =
        Labels::from([("die", "D-1"), ("alloy", "6063")].map(|(name, value)| (name.into(), value.into())));
    assert_eq!(labels.iter().len(), 2);
    assert_eq!(labels.iter().collect::<Vec<(&str, &str)>>(), [("alloy", "6063"), ("die", "D-1")]);
    assert_eq!(labels.values().collect::<Vec<&str>>(), ["6063", "D-1"]);
}

#[test]
fn ids_and_times_keep_their_written_form() {
    assert_eq!(("B-17".parse(), BatchId(17).to_string()), (Ok(BatchId(17)), "B-17".into()));
    assert_eq!(minute(65).to_string(), "1970-01-01T01:05:00Z");
    assert_eq!(Span::from_secs(3930).to_string(), "1h 5m 30s");
}

// A limit may rise, but never fall.
const _: () = {
    assert!(limits::ID_BYTES >= 128_usize && limits::LABEL_BYTES >= 1024_usize && limits::LABELS >= 64_usize);
    assert!(limits::DURATION.as_millis() >= Span::from_hours(720).as_millis());
    assert!(limits::SIZE >= 1_000_000_000_u32 && limits::PRIORITY >= 1_000_000_u32);
    assert!(limits::STATIONS >= 128_usize && limits::CALENDAR_ENTRIES >= 10_000_usize);
    assert!(limits::ORDERS_PER_CALL >= 10_000_usize && limits::ORDERS_PER_PROBLEM >= 1_000_000_usize);
};
