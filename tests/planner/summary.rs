//! The summary of this plan of the paper's example:
//!
//! | Batch | Orders | Extrusion | Truck away | Aging    |
//! | ----- | ------ | --------- | ---------- | -------- |
//! | B-1   | J3, J4 | 0 to 5    | 5 to 13    | 9 to 14  |
//! | B-2   | J1, J2 | 5 to 10   | 13 to 21   | 17 to 22 |

use batchline::model::{Downtime, Objective, OrderSpec, PlantSpec, Shift, Span, StationKind};
use batchline::planner::{Algorithm, Summary};
use jiff::civil::{Weekday, time};

use crate::support::{minute, orders, paper_plant, plan, problem};

/// Sums the plan up from some minute on, after a change to the plant or the orders.
fn summary(from: i64, change: impl FnOnce(&mut PlantSpec, &mut [OrderSpec])) -> Summary {
    let (mut plant, mut orders) = (paper_plant(2, 1, 8, 5), orders(&[2, 2, 3, 1]));
    let plan = plan(&problem(minute(0), plant.clone(), orders.clone()), Algorithm::Paper);
    change(&mut plant, &mut orders);
    Summary::of(&plant, minute(from), &plan.batches, |id| orders.iter().find(|order| order.id == *id))
}

/// Each station's minutes at work, and of working hours.
fn minutes(summary: &Summary) -> Vec<[i64; 2]> {
    let spans = summary.stations.iter().map(|station| [station.usage.busy, station.usage.available]);
    spans.map(|pair| pair.map(|span| span.as_millis() / 60_000)).collect()
}

#[test]
fn a_line_that_waits_is_not_at_work_but_a_truck_on_its_way_back_is() {
    let summary = summary(0, |_, _| {});
    assert_eq!(minutes(&summary), [[10, 22], [16, 22], [10, 22]]);
    assert_eq!(summary.bottleneck(), Some(StationKind::Truck));
}

#[test]
fn use_is_a_share_of_working_hours() {
    let summary = summary(0, |plant, _| {
        // The line's shift ends at 12, and a stop takes one minute from it and three from its time off.
        let calendar = &mut plant.lines[0].station.calendar;
        calendar.shifts.push(Shift {
            days: vec![Weekday::Thursday],
            start: time(0, 0, 0, 0),
            end: time(0, 12, 0, 0),
        });
        calendar.downtime.push(Downtime { start: minute(11), end: Some(minute(15)) });
    });
    assert_eq!(minutes(&summary)[0], [10, 11]);
    assert_eq!(summary.bottleneck(), Some(StationKind::Line));
}

#[test]
fn work_before_the_start_does_not_count() {
    assert_eq!(minutes(&summary(11, |_, _| {})), [[0, 11], [10, 11], [8, 11]]);
    assert_eq!(summary(30, |_, _| {}).bottleneck(), None);
}

#[test]
fn fill_goes_by_size_and_by_each_stations_own_capacity() {
    let summary = summary(0, |plant, orders| {
        plant.trucks[0].station.capacity = Some(3);
        plant.ovens[0].station.capacity = Some(10);
        orders[0].size = 2;
    });
    let fills: Vec<_> = summary.stations.iter().map(|station| station.usage.fill()).collect();
    assert_eq!(fills, [None, Some(5.0 / 6.0), Some(5.0 / 20.0)]);
}

#[test]
fn late_orders_are_ranked_by_weighted_tardiness_and_every_objective_has_its_value() {
    let summary = summary(0, |_, orders| {
        orders[0].due_time = Some(minute(17));
        orders[1].due_time = Some(minute(22));
        (orders[2].due_time, orders[2].priority) = (Some(minute(12)), 3);
    });
    let late: Vec<_> = summary.late.iter().map(|late| (late.order.as_str(), late.tardiness)).collect();
    assert_eq!(late, [("J3", Span::from_mins(2)), ("J1", Span::from_mins(5))]);
    let values: Vec<_> = Objective::ALL.iter().filter_map(|&objective| summary.value_of(objective)).collect();
    assert_eq!(values, ["11m", "22m", "1h 12m", "5m", "2", "0.00"]);
}
