//! How the prices of waiting, extra loads and tight orders change a plan, and how ties fall without them.

use std::collections::BTreeMap;

use batchline::model::{
    Downtime, Line, Moment, Money, Objective, OrderSpec, Oven, Plan, PlantSpec, Recipe, Span,
};
use batchline::planner::Algorithm;

use crate::support::{plan, problem};

/// One press, no truck, and an oven for so many racks. A load takes two hours and costs 20.
fn plant(racks: u32) -> PlantSpec {
    let mut oven = Oven::new("oven", racks);
    oven.shared = true;
    oven.hourly_cost = 10;
    PlantSpec::new(vec![press("east")], Vec::new(), vec![oven], vec![Recipe::new("T5", Span::from_hours(2))])
}

fn press(id: &str) -> Line {
    let mut line = Line::new(id, Span::ZERO);
    line.station.capacity = Some(1);
    line
}

fn order(id: &str, racks: u32, minutes_per_rack: i64) -> OrderSpec {
    let mut order = OrderSpec::new(id, Span::from_mins(minutes_per_rack) * racks as usize);
    order.size = racks;
    order.part_size = Some(1);
    order
}

fn hour(hours: i64) -> Moment {
    Moment::EARLIEST + Span::from_hours(hours)
}

fn best_plan(plant: &PlantSpec, orders: &[OrderSpec], objective: Objective) -> Plan {
    let problem = problem(Moment::EARLIEST, plant.clone(), orders.to_vec());
    plan(&problem.with_objective(objective), Algorithm::Auto)
}

/// The number of loads in the cheapest plan, and its cost.
fn loads_and_cost(plant: &PlantSpec, orders: &[OrderSpec]) -> (usize, Money) {
    let found = best_plan(plant, orders, Objective::Cost);
    (loads(&found).len(), found.cost)
}

/// For each load in turn, the order of each of its racks.
fn loads(plan: &Plan) -> Vec<String> {
    let mut by_start = BTreeMap::<_, String>::new();
    for batch in &plan.batches {
        by_start.entry(batch.times.aging_start).or_default().push_str(batch.orders[0].as_str());
    }
    by_start.into_values().collect()
}

#[test]
fn a_price_on_waiting_sends_a_rack_in_alone() {
    let mut plant = plant(2);
    let orders = [order("A", 1, 360), order("B", 1, 360)];
    assert_eq!(loads_and_cost(&plant, &orders), (1, Money::whole(20)));

    // The first rack waits a quarter of a day for the second, which is worth it while that costs less than a load.
    plant.costs.rack_day = 60;
    assert_eq!(loads_and_cost(&plant, &orders), (1, Money::whole(20 + 15)));
    plant.costs.rack_day = 100;
    assert_eq!(loads_and_cost(&plant, &orders), (2, Money::whole(40)));
}

#[test]
fn a_press_does_not_idle_to_save_waiting() {
    let mut plant = plant(2);
    plant.costs.rack_day = 240;
    plant.ovens[0].station.calendar.downtime.push(Downtime { start: hour(0), end: Some(hour(7)) });
    let found = best_plan(&plant, &[order("A", 1, 60)], Objective::Cost);
    assert_eq!(found.batches[0].times.setup_start, hour(0));
    // The rack waits for six hours, at 10 each.
    assert_eq!(found.cost, Money::whole(20 + 60));
}

#[test]
fn a_price_on_extra_loads_keeps_orders_whole() {
    let mut plant = plant(3);
    let orders = ["A", "B", "C"].map(|id| order(id, 2, 20));
    assert_eq!(loads_and_cost(&plant, &orders), (2, Money::whole(40)));

    // Two loads of three racks must split one order, which is worth it while that costs less than a load.
    plant.costs.extra_load = 15;
    assert_eq!(loads_and_cost(&plant, &orders), (2, Money::whole(40 + 15)));
    plant.costs.extra_load = 25;
    assert_eq!(loads_and_cost(&plant, &orders), (3, Money::whole(60)));
}

#[test]
fn a_price_on_tight_hours_finishes_an_order_early() {
    let mut plant = plant(2);
    plant.due_buffer = Span::from_hours(3);
    let mut orders = [order("A", 1, 180), order("B", 1, 180)];
    orders[0].due_time = Some(hour(8));
    assert_eq!(loads_and_cost(&plant, &orders), (1, Money::whole(20)));

    // With B, A ends at its due time, three hours into the buffer. Alone, it ends as the buffer begins.
    plant.costs.tight_hour = 5;
    assert_eq!(loads_and_cost(&plant, &orders), (1, Money::whole(20 + 15)));
    plant.costs.tight_hour = 10;
    assert_eq!(loads_and_cost(&plant, &orders), (2, Money::whole(40)));
}

#[test]
fn a_late_order_pays_for_the_whole_buffer_and_no_more() {
    let mut plant = plant(2);
    plant.due_buffer = Span::from_hours(2);
    plant.costs.tight_hour = 7;
    let mut late = order("A", 1, 600);
    late.due_time = Some(hour(4));
    late.priority = 3;
    assert_eq!(loads_and_cost(&plant, &[late]), (1, Money::whole(20 + 3 * 2 * 7)));
}

/// All racks are extruded before the oven is back, so every way to fill its loads costs the same.
fn plant_with_a_queue() -> PlantSpec {
    let mut plant = plant(2);
    plant.ovens[0].station.calendar.downtime.push(Downtime { start: hour(0), end: Some(hour(5)) });
    plant
}

const TIED_OBJECTIVES: [Objective; 3] = [Objective::Cost, Objective::Makespan, Objective::WeightedTardiness];

#[test]
fn without_a_price_racks_are_aged_oldest_first() {
    let orders = [("A", 35), ("B", 10), ("C", 25), ("D", 15), ("E", 30), ("F", 20)];
    let orders = orders.map(|(id, minutes)| order(id, 1, minutes));
    for objective in TIED_OBJECTIVES {
        let mut racks = best_plan(&plant_with_a_queue(), &orders, objective).batches;
        racks.sort_by_key(|rack| rack.times.extrusion_end);
        let aging_starts: Vec<_> = racks.iter().map(|rack| rack.times.aging_start).collect();
        assert_eq!(aging_starts, [5, 5, 7, 7, 9, 9].map(hour), "{objective}");
    }
}

#[test]
fn without_a_price_an_orders_racks_are_aged_together() {
    let mut plant = plant_with_a_queue();
    plant.lines.push(press("west"));
    // The presses finish racks in turn, at minutes 20, 30, 40 and 60.
    let mut orders = [order("A", 2, 20), order("B", 2, 30)];
    orders[0].lines.push("east".into());
    orders[1].lines.push("west".into());
    for objective in TIED_OBJECTIVES {
        assert_eq!(loads(&best_plan(&plant, &orders, objective)), ["AA", "BB"], "{objective}");
    }
}
