//! Tries every plan of a [`tiny`](super::shops::tiny) shop in which nothing starts later than it could.
//!
//! It shares nothing with the planner. Times are whole hours from the start.

mod ovens;
mod presses;

use batchline::model::{Changeover, Moment, Objective, Problem};

use crate::exhaustive::hours;

use ovens::Aging;
use presses::Extrusion;

/// The objective in hours or money, and then the makespan.
pub type Score = (i64, i64);

pub struct Optimum {
    pub score: Score,
    /// Of any plan, whatever the objective.
    pub least_makespan: i64,
}

pub fn optimum(problem: &Problem) -> Optimum {
    let mut best = Optimum { score: (i64::MAX, i64::MAX), least_makespan: i64::MAX };
    for extrusion in presses::every_extrusion(problem) {
        ovens::for_every_aging(problem, &extrusion.racks, &mut |aging| {
            let score = score(problem, &extrusion, aging);
            best.score = best.score.min(score);
            best.least_makespan = best.least_makespan.min(score.1);
        });
    }
    best
}

fn score(problem: &Problem, extrusion: &Extrusion, aging: &Aging) -> Score {
    let prices = problem.plant().costs;
    let buffer = hours(problem.plant().due_buffer);
    let mut cost = extrusion.cost + aging.cost;
    let mut weighted_tardiness = 0;
    let mut makespan = 0;
    for (place, order) in problem.orders().iter().enumerate() {
        let racks = extrusion.racks.iter().filter(|rack| rack.order == place);
        let extruded = racks.map(|rack| rack.extruded).max().unwrap();
        let loads = || aging.loads.iter().filter(|load| load.orders.contains(&place));
        let complete = loads().map(|load| load.end).fold(extruded, i64::max);
        makespan = makespan.max(complete);
        cost += i64::from(prices.extra_load) * loads().skip(1).count() as i64;

        let Some(due) = order.due_time else { continue };
        let priority = i64::from(order.priority);
        let late = complete - hour(due);
        cost += priority * i64::from(prices.tight_hour) * (late + buffer).clamp(0, buffer);
        if late > 0 {
            weighted_tardiness += priority * late;
            cost += priority * (i64::from(prices.late_order) + i64::from(prices.late_hour) * late);
        }
    }
    match problem.objective() {
        Objective::Cost => (cost, makespan),
        Objective::WeightedTardiness => (weighted_tardiness, makespan),
        Objective::Makespan => (0, makespan),
        other => panic!("{other} has no formula here"),
    }
}

/// The hours and the cost of a change, by a table that has at most one entry, which is for any change.
fn change(table: &[Changeover], from: Option<&str>, to: Option<&str>) -> (i64, i64) {
    match table.first() {
        Some(entry) if from != to => (hours(entry.time), entry.cost.into()),
        _ => (0, 0),
    }
}

fn hour(moment: Moment) -> i64 {
    hours(moment - Moment::EARLIEST)
}
