//! One-off problems.

use super::{Named, checked, plant_from, read_enum, read_moment, read_orders, v1};
use crate::model::{Entry, Moment, Order, OrderSpec, Problem, Unknown, Violations};

/// Checks a problem, and names every bad field. One without a start begins `now`.
pub fn problem_from(problem: v1::Problem, now: Moment) -> Result<Problem, Violations> {
    problem_admitting(Unknown::Refuse, problem, now)
}

/// The same, with a choice for the orders whose profile or grade the plant does not know.
pub(crate) fn problem_admitting(
    unknown: Unknown,
    problem: v1::Problem,
    now: Moment,
) -> Result<Problem, Violations> {
    let mut found = Violations::default();
    let start = read_moment(&mut found, "start", problem.start).unwrap_or(now);
    let objective = read_enum(&mut found, "objective", problem.objective).unwrap_or_default();
    let orders = read_orders(&mut found, problem.orders);
    match problem.plant.map(plant_from) {
        Some(Ok(plant)) => {
            let problem = Problem::admitting(unknown, start, plant, orders);
            return checked(found, problem).map(|it| it.with_objective(objective));
        }
        Some(Err(violations)) => found.nest("plant", violations),
        None => found.add("plant", "is missing; describe its lines, trucks, ovens and recipes"),
    }
    found.merge(faults_on_any_plant(start, orders));
    Err(found)
}

fn faults_on_any_plant(start: Moment, orders: Vec<OrderSpec>) -> Violations {
    let mut found = Violations::default();
    found.check_moment("start", Some(start));
    found.check_unique(orders.iter().enumerate().map(|(i, order)| (Entry("orders", i), order.id.as_str())));
    for (index, order) in orders.into_iter().enumerate() {
        found.nest(Entry("orders", index), Order::new(order).err().unwrap_or_default());
    }
    found
}

impl From<&Problem> for v1::Problem {
    fn from(problem: &Problem) -> Self {
        Self {
            start: Some(problem.start().into()),
            plant: Some(problem.plant().into()),
            orders: problem.orders().iter().map(Into::into).collect(),
            objective: problem.objective().number(),
        }
    }
}
