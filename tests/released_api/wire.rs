//! `batchline::wire`: conversions and JSON.

use std::error::Error;

use batchline::model::{
    Batch, Downtime, Line, Moment, Objective, Order, OrderSpec, Oven, Plan, Plant, Problem, Recipe, Shift,
    Span, StationKind, Step, Truck, Unplanned, Violations,
};
use batchline::planner::{Algorithm, Work, check, solve};
use batchline::wire::{json, order_from, plan_from, plant_from, problem_from, v1};
use prost_types::{Duration, Timestamp};

use crate::planner::problem;

implements!(json::Error => Clone + Eq + Error);
implements!(Moment => From<Timestamp> + Into<Timestamp>);
implements!(Span => From<Duration> + Into<Duration>);

items! {
    order_from => fn(v1::Order) -> Result<Order, Violations>;
    plan_from => fn(v1::Plan, &Problem) -> Result<Plan, Violations>;
    plant_from => fn(v1::Plant) -> Result<Plant, Violations>;
    problem_from => fn(v1::Problem, Moment) -> Result<Problem, Violations>;
    json::parse::<v1::Plan> => fn(&str) -> Result<v1::Plan, json::Error>;
    json::pretty::<v1::Plan> => fn(&v1::Plan) -> Result<String, json::Error>;
    json::line::<v1::Plan> => fn(&v1::Plan) -> Result<String, json::Error>;
    json::value::<v1::Plan> => fn(&v1::Plan) -> Result<serde_json::Value, json::Error>;
    v1::FILE_DESCRIPTOR_SET => &[u8];
}

implements!(v1::Algorithm => From<Algorithm>);
implements!(v1::Batch => for<'a> From<&'a Batch>);
implements!(v1::Downtime => for<'a> From<&'a Downtime>);
implements!(v1::Line => for<'a> From<&'a Line>);
implements!(v1::Objective => From<Objective>);
implements!(v1::Order => for<'a> From<&'a Order> + for<'a> From<&'a OrderSpec>);
implements!(v1::Oven => for<'a> From<&'a Oven>);
implements!(v1::Plan => for<'a> From<&'a Plan>);
implements!(v1::Plant => for<'a> From<&'a Plant>);
implements!(v1::Problem => for<'a> From<&'a Problem>);
implements!(v1::Recipe => for<'a> From<&'a Recipe>);
implements!(v1::Shift => for<'a> From<&'a Shift>);
implements!(v1::StationKind => From<StationKind>);
implements!(v1::Step => From<Step>);
implements!(v1::Truck => for<'a> From<&'a Truck>);
implements!(v1::UnplannedOrder => for<'a> From<&'a Unplanned>);

#[test]
fn a_problem_and_its_plan_come_back_from_json() {
    let problem = problem();
    let text = json::pretty(&v1::Problem::from(&problem)).unwrap();
    assert_eq!(problem_from(json::parse(&text).unwrap(), Moment::EARLIEST).as_ref(), Ok(&problem));

    let plan = solve(&problem, &Algorithm::Paper.into(), &Work(0));
    let text = json::line(&v1::Plan::from(&plan)).unwrap();
    let read = plan_from(json::parse(&text).unwrap(), &problem).unwrap();
    assert_eq!((&read.batches, check(&problem, &read)), (&plan.batches, Ok(())));
}

#[test]
fn a_message_is_built_with_defaults_for_the_fields_that_it_does_not_name() {
    let extrusion_time = Some(Span::from_mins(9).into());
    let message = v1::Order { id: "A".into(), extrusion_time, ..Default::default() };
    assert_eq!(json::value(&message).unwrap(), serde_json::json!({"id": "A", "extrusionTime": "540s"}));
    assert_eq!(*order_from(message).unwrap(), OrderSpec::new("A", Span::from_mins(9)));
}
