//! What the algorithms make of press shops: worked examples, and random shops too large for a brute force.

use batchline::model::{
    Changeover, Line, Moment, Objective, OrderSpec, Oven, Plan, PlantSpec, Problem, Recipe, Shift, Span,
};
use batchline::planner::Algorithm;
use jiff::civil::{Weekday, time};

use crate::shops::shop;
use crate::support::{minute, orders, paper_plant, plan, problem, search};

const DAY: i64 = 24 * 60;

/// One press whose die takes 30 minutes and 50 to change, no truck, and one oven of four racks at 10 an hour.
fn plant() -> PlantSpec {
    let (mut press, mut oven) = (Line::new("press", Span::ZERO), Oven::new("oven", 4));
    let mut die_change = Changeover::new("die", Span::from_mins(30));
    die_change.cost = 50;
    (press.station.capacity, press.buffer, press.changeovers) = (Some(1), 9, vec![die_change]);
    (oven.shared, oven.hourly_cost) = (true, 10);
    PlantSpec::new(vec![press], Vec::new(), vec![oven], vec![Recipe::new("T5", Span::from_hours(2))])
}

/// Racks of 20 minutes each.
fn order(id: &str, die: &str, racks: u32, due: i64) -> OrderSpec {
    let mut order = OrderSpec::new(id, Span::from_mins(20) * racks as usize);
    (order.size, order.part_size, order.due_time) = (racks, Some(1), Some(minute(due)));
    order.labels = [("die".to_owned(), die.to_owned())].into();
    order
}

fn for_cost(plant: PlantSpec, orders: Vec<OrderSpec>) -> Problem {
    problem(Moment::EARLIEST, plant, orders).with_objective(Objective::Cost)
}

/// The orders of the racks, as they are extruded.
fn press_list(plan: &Plan) -> String {
    plan.batches.iter().flat_map(|batch| &batch.orders).map(|id| id.as_str()).collect()
}

fn load_sizes(plan: &Plan) -> Vec<usize> {
    plan.batches.chunk_by(|one, other| one.load == other.load).map(<[_]>::len).collect()
}

#[test]
fn edd_groups_dies_within_a_day_and_loads_an_oven_when_it_is_full() {
    let book = [("A", "X", 2, 600), ("B", "Y", 1, 700), ("C", "X", 1, 800), ("D", "X", 2, DAY + 600)];
    let problem = for_cost(plant(), book.map(|(id, die, racks, due)| order(id, die, racks, due)).into());
    let by_hand = plan(&problem, Algorithm::Edd);
    assert_eq!((press_list(&by_hand), load_sizes(&by_hand)), ("AACBDD".into(), vec![4, 2]));
    // Three die changes and two loads of two hours. The search runs D with the other orders of its die.
    assert_eq!((by_hand.cost.as_f64(), plan(&problem, Algorithm::Auto).cost.as_f64()), (190.0, 140.0));
}

#[test]
fn an_order_larger_than_the_oven_and_longer_than_a_shift_is_planned() {
    let mut plant = plant();
    let days = Weekday::Monday.cycle_forward().take(7).collect();
    plant.lines[0].station.calendar.shifts.push(Shift {
        days,
        start: time(0, 0, 0, 0),
        end: time(2, 0, 0, 0),
    });
    let found = plan(&for_cost(plant, vec![order("A", "X", 12, 9 * DAY)]), Algorithm::Auto);
    assert_eq!((found.unplanned.len(), load_sizes(&found)), (0, vec![4, 4, 4]));
}

#[test]
fn an_order_that_no_calendar_holds_is_unplanned_whole_with_the_remedy() {
    let days = Weekday::Monday.cycle_forward().take(7).collect();
    let quarter_hour = Shift { days, start: time(0, 0, 0, 0), end: time(0, 15, 0, 0) };
    let (mut short_press, mut short_oven) = (plant(), plant());
    short_press.lines[0].station.calendar.shifts.push(quarter_hour.clone());
    short_oven.ovens[0].station.calendar.shifts.push(quarter_hour);
    for (plant, remedy) in [(short_press, "set the line's pauses"), (short_oven, "make the oven unattended")]
    {
        for &algorithm in Algorithm::ALL {
            let found = plan(&for_cost(plant.clone(), vec![order("A", "X", 3, DAY)]), algorithm);
            assert_eq!((found.batches.len(), found.unplanned.len()), (0, 1), "{algorithm}");
            assert!(found.unplanned[0].reason.contains(remedy), "{algorithm}: {:?}", found.unplanned);
        }
    }
}

#[test]
fn of_like_orders_the_one_of_highest_priority_is_first() {
    for (urgent, algorithm) in
        (0..9).zip([Algorithm::Auto, Algorithm::Paper, Algorithm::Edd].into_iter().cycle())
    {
        let mut like = orders(&[10; 9]);
        like[urgent].priority = 100;
        let id = like[urgent].id.clone();
        let found = plan(&problem(Moment::EARLIEST, paper_plant(3, 5, 60, 30), like), algorithm);
        assert!(found.batches[0].orders.contains(&id), "{algorithm} puts {id} later");
    }
}

#[test]
fn priority_decides_between_unlike_orders_where_it_costs_nothing() {
    let mut book = vec![order("A", "X", 1, DAY), order("B", "Y", 1, DAY), order("C", "Z", 2, DAY)];
    book[1].priority = 9;
    let mut plant = plant();
    plant.recipes = vec![Recipe::unaged("F")];
    assert!(press_list(&plan(&for_cost(plant, book), Algorithm::Auto)).starts_with('B'));
}

/// The helpers have the validator pass each plan.
#[test]
fn every_algorithm_keeps_the_rules_of_random_shops_and_the_search_loses_nothing_to_edd() {
    for (seed, &objective) in (0..60).zip(Objective::ALL.iter().cycle()) {
        let problem = shop(seed, [12, 30, 80][seed as usize / 6 % 3]).with_objective(objective);
        Algorithm::ALL.iter().filter(|&&it| it != Algorithm::Auto).for_each(|&it| drop(plan(&problem, it)));
        let (by_hand, found) =
            (plan(&problem, Algorithm::Edd), search(&problem, seed, 1 + seed as usize % 2, 30_000));
        if objective == Objective::Cost && by_hand.unplanned.is_empty() {
            assert!(found.unplanned.is_empty() && found.cost <= by_hand.cost, "seed {seed}");
        }
    }
}

#[test]
fn a_seed_and_an_amount_of_work_fix_the_plan_of_a_shop() {
    let problem = shop(7, 70).with_objective(Objective::Cost);
    assert_eq!(search(&problem, 3, 2, 50_000), search(&problem, 3, 2, 50_000));
}
