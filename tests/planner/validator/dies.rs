//! Hand-written plans with dies, orders in pieces, breaks, and the prices of waiting, scatter and slack.
//!
//! A full rack is 100 pieces of 6 m at 1 kg/m. That is 600 kg, which a die of 1,200 kg/h extrudes in 30 minutes.

use batchline::model::{Money, Plan, Problem, Span};
use batchline::planner::{Rule, Summary, check};
use batchline::wire::{json, plan_from, problem_from};
use serde_json::{Value, json};

use crate::support::minute;

/// An order, the number of one of its racks, a line, a die, and the minute of the setup start.
type Rack = (&'static str, u32, &'static str, &'static str, i64);

fn at(minutes: i64) -> String {
    minute(minutes).to_string()
}

fn minutes(minutes: i64) -> String {
    format!("{}s", 60 * minutes)
}

/// Two presses, two copies of a die for profile A, and one die for B. Each order has one full rack, and is not aged.
fn shop(orders: &[(&str, &str)]) -> Value {
    let profile = |id| json!({"id": id, "gramsPerMetre": 1000, "piecesPerRack": 100});
    let die = |id, profile| json!({"id": id, "profile": profile, "rate": 1200});
    let order = |&(id, profile): &(&str, &str)| json!({"id": id, "profile": profile, "pieces": 100, "cutLength": 6000});
    json!({
        "start": at(0),
        "plant": {
            "lines": [{"id": "east"}, {"id": "west"}],
            "ovens": [{"id": "oven", "capacity": 4, "shared": true}],
            "recipes": [{"id": "T4", "unaged": true}],
            "profiles": [profile("A"), profile("B")],
            "dies": [die("A-1", "A"), die("A-2", "A"), die("B-1", "B")],
        },
        "orders": orders.iter().map(order).collect::<Vec<_>>(),
    })
}

/// The shop, with more fields for the die A-1.
fn shop_with_die(orders: &[(&str, &str)], fields: &Value) -> Value {
    let mut shop = shop(orders);
    for (name, value) in fields.as_object().unwrap() {
        shop["plant"]["dies"][0][name] = value.clone();
    }
    shop
}

fn written(racks: &[Rack]) -> Value {
    let batch = |&(order, number, line, die, setup): &Rack| json!({"parts": [{"orderId": order, "number": number, "die": die}], "line": line, "setupStart": at(setup)});
    json!({"batches": racks.iter().map(batch).collect::<Vec<_>>()})
}

fn read(problem: &Value, plan: &Value) -> (Problem, Plan) {
    let problem = problem_from(json::parse(&problem.to_string()).unwrap(), minute(0)).unwrap();
    let plan = plan_from(json::parse(&plan.to_string()).unwrap(), &problem).unwrap();
    (problem, plan)
}

fn broken_in(problem: &Value, plan: &Value) -> Vec<Rule> {
    let (problem, plan) = read(problem, plan);
    check(&problem, &plan).err().iter().flat_map(|broken| broken.rules()).map(|fault| fault.rule).collect()
}

fn broken(problem: &Value, racks: &[Rack]) -> Vec<Rule> {
    broken_in(problem, &written(racks))
}

/// A plan that must keep every rule, with what it left out worked out.
fn valid(problem: &Value, plan: &Value) -> (Plan, Summary) {
    let (problem, plan) = read(problem, plan);
    assert_eq!(check(&problem, &plan), Ok(()));
    let orders = problem.orders_by_id();
    let summary = Summary::of(problem.plant(), plan.start, &plan.batches, |id| orders.get(id).copied());
    (plan, summary)
}

#[test]
fn racks_share_an_orders_time_by_their_pieces_and_the_last_has_the_rest() {
    let mut shop = shop(&[("X", "A")]);
    shop["orders"][0]["pieces"] = json!(250);
    let mut plan =
        written(&[("X", 1, "east", "A-1", 0), ("X", 2, "east", "A-1", 30), ("X", 3, "east", "A-1", 60)]);
    let (read, _) = valid(&shop, &plan);
    let racks = read.batches.iter().map(|batch| (batch.parts[0].pieces, batch.times.extrusion_end));
    assert_eq!(racks.collect::<Vec<_>>(), [(100, minute(30)), (100, minute(60)), (50, minute(75))]);

    plan["batches"][2]["parts"][0]["pieces"] = json!(100);
    assert_eq!(broken_in(&shop, &plan), [Rule::Parts]);
    plan["batches"][2]["parts"][0]["pieces"] = json!(50);
    plan["batches"][2]["extrusionEnd"] = json!(at(90));
    assert_eq!(broken_in(&shop, &plan), [Rule::Timing]);
}

#[test]
fn times_are_rounded_down_once_for_the_order_and_once_for_each_racks_end() {
    let mut shop = shop_with_die(&[("X", "A")], &json!({"rate": 7}));
    shop["orders"][0] =
        json!({"id": "X", "profile": "A", "pieces": 3, "cutLength": 1000, "piecesPerRack": 2});
    // 3 kg at 7 kg/h take 1,542,857.14 ms, and two thirds of 1,542,857 are 1,028,571.33.
    let (plan, _) = valid(&shop, &written(&[("X", 1, "east", "A-1", 0), ("X", 2, "east", "A-1", 60)]));
    let times =
        plan.batches.iter().map(|batch| (batch.times.extrusion_end - batch.times.setup_start).as_millis());
    assert_eq!(times.collect::<Vec<_>>(), [1_028_571, 514_286]);
}

#[test]
fn a_rack_names_a_die_of_its_profile_that_fits_its_line() {
    let shop = shop_with_die(&[("X", "A")], &json!({"lines": ["west"]}));
    assert_eq!(broken(&shop, &[("X", 1, "west", "A-1", 0)]), []);
    assert_eq!(broken(&shop, &[("X", 1, "east", "A-2", 0)]), []);
    for die in ["A-1", "B-1", "C-1", ""] {
        assert_eq!(broken(&shop, &[("X", 1, "east", die, 0)]), [Rule::Die], "{die}");
    }
}

#[test]
fn an_order_that_is_not_in_pieces_has_no_die() {
    let mut shop = shop(&[]);
    shop["orders"] = json!([{"id": "X", "extrusionTime": minutes(30)}]);
    assert_eq!(broken(&shop, &[("X", 1, "east", "", 0)]), []);
    assert_eq!(broken(&shop, &[("X", 1, "east", "A-1", 0)]), [Rule::Die]);
}

#[test]
fn an_orders_racks_run_in_a_row_on_one_die_and_each_is_a_batch() {
    let mut shop = shop(&[("X", "A"), ("Y", "B")]);
    shop["orders"][0]["pieces"] = json!(200);
    let first = ("X", 1, "east", "A-1", 0);
    assert_eq!(broken(&shop, &[first, ("X", 2, "east", "A-1", 30), ("Y", 1, "east", "B-1", 60)]), []);
    assert_eq!(
        broken(&shop, &[first, ("X", 2, "east", "A-2", 30), ("Y", 1, "east", "B-1", 60)]),
        [Rule::Die]
    );
    assert_eq!(
        broken(&shop, &[first, ("Y", 1, "east", "B-1", 30), ("X", 2, "east", "A-1", 60)]),
        [Rule::InARow]
    );
    assert_eq!(
        broken(&shop, &[first, ("X", 2, "west", "A-1", 30), ("Y", 1, "east", "B-1", 60)]),
        [Rule::OneLine]
    );

    let mut together = written(&[first, ("Y", 1, "east", "B-1", 60)]);
    let parts = together["batches"][0]["parts"].as_array_mut().unwrap();
    parts.push(json!({"orderId": "X", "number": 2, "die": "A-1"}));
    assert_eq!(broken_in(&shop, &together), [Rule::InARow]);
}

#[test]
fn a_die_is_on_one_press_at_a_time_but_its_copy_is_free() {
    let shop = shop(&[("X", "A"), ("Y", "A")]);
    let first = ("X", 1, "east", "A-1", 0);
    assert_eq!(broken(&shop, &[first, ("Y", 1, "west", "A-1", 29)]), [Rule::DieReady]);
    assert_eq!(broken(&shop, &[first, ("Y", 1, "west", "A-1", 30)]), []);
    assert_eq!(broken(&shop, &[first, ("Y", 1, "west", "A-2", 0)]), []);
}

#[test]
fn a_mounting_waits_for_the_ready_time_and_the_preheat() {
    for (ready, hot) in [(None, 60), (Some(100), 160), (Some(10), 70)] {
        let shop = shop_with_die(&[("X", "A")], &json!({"preheat": minutes(60), "readyTime": ready.map(at)}));
        assert_eq!(broken(&shop, &[("X", 1, "east", "A-1", hot)]), []);
        assert_eq!(broken(&shop, &[("X", 1, "east", "A-1", hot - 1)]), [Rule::DieReady]);
    }
}

#[test]
fn a_die_that_went_into_its_oven_before_the_start_is_hot_sooner() {
    let mut shop = shop_with_die(&[("X", "A")], &json!({"preheat": minutes(60), "readyTime": at(0)}));
    shop["start"] = json!(at(45));
    assert_eq!(broken(&shop, &[("X", 1, "east", "A-1", 60)]), []);
    assert_eq!(broken(&shop, &[("X", 1, "east", "A-1", 59)]), [Rule::DieReady]);
}

#[test]
fn a_die_stays_in_place_until_other_work_comes_between() {
    let mut shop = shop_with_die(
        &[("X", "A"), ("Y", "A"), ("Z", "B")],
        &json!({"preheat": minutes(60), "turnaround": minutes(120)}),
    );
    shop["plant"]["lines"][0]["initialLabels"] = json!({"die": "A-1"});
    let first = ("X", 1, "east", "A-1", 0);
    assert_eq!(broken(&shop, &[first, ("Y", 1, "east", "A-1", 30), ("Z", 1, "east", "B-1", 60)]), []);
    // It comes off at minute 30, and needs two hours and then one.
    let again = |setup| broken(&shop, &[first, ("Z", 1, "east", "B-1", 30), ("Y", 1, "east", "A-1", setup)]);
    assert_eq!((again(210), again(209)), (vec![], vec![Rule::DieReady]));
}

#[test]
fn a_die_that_is_on_a_press_at_the_start_has_run_until_then() {
    let mut shop = shop_with_die(
        &[("X", "A"), ("Y", "A")],
        &json!({"preheat": minutes(60), "turnaround": minutes(120)}),
    );
    shop["plant"]["lines"][0]["initialLabels"] = json!({"die": "A-1"});
    let on_west = |setup| broken(&shop, &[("X", 1, "west", "A-1", setup), ("Y", 1, "east", "A-2", 0)]);
    assert_eq!((on_west(180), on_west(179)), (vec![], vec![Rule::DieReady]));
    // Once it has been on the other press, its own no longer has it in place.
    let back = |setup| broken(&shop, &[("X", 1, "west", "A-1", 180), ("Y", 1, "east", "A-1", setup)]);
    assert_eq!((back(390), back(389)), (vec![], vec![Rule::DieReady]));
}

#[test]
fn a_die_that_reaches_its_life_comes_off_and_is_nitrided() {
    let shop = |used| {
        let die =
            json!({"life": 1000, "used": used, "nitridingTime": minutes(300), "turnaround": minutes(999)});
        let mut shop = shop_with_die(&[("X", "A"), ("Y", "A")], &die);
        shop["plant"]["lines"][0]["initialLabels"] = json!({"die": "A-1"});
        shop["plant"]["lines"][0]["changeovers"] = json!([{"label": "die", "time": minutes(10), "cost": 50}]);
        shop
    };
    let racks = |setup| [("X", 1, "east", "A-1", 0), ("Y", 1, "east", "A-1", setup)];
    let (plan, _) = valid(&shop(399), &written(&racks(30)));
    assert_eq!((plan.makespan, plan.cost), (Span::from_mins(60), Money::ZERO));

    // Nitriding takes the place of the turnaround, and the empty press needs a changeover for the same die.
    assert_eq!(broken(&shop(400), &racks(329)), [Rule::DieReady]);
    let (plan, _) = valid(&shop(400), &written(&racks(330)));
    assert_eq!((plan.makespan, plan.cost), (Span::from_mins(370), Money::whole(50)));
}

#[test]
fn a_die_that_is_worn_at_the_start_is_nitrided_first_and_then_has_its_whole_life() {
    let die = json!({"life": 1000, "used": 1000, "nitridingTime": minutes(300), "preheat": minutes(60)});
    let shop = shop_with_die(&[("X", "A"), ("Y", "A")], &die);
    let from = |setup| broken(&shop, &[("X", 1, "east", "A-1", setup), ("Y", 1, "east", "A-1", setup + 30)]);
    assert_eq!((from(360), from(359)), (vec![], vec![Rule::DieReady]));
}

#[test]
fn the_chosen_die_is_the_label_that_changeovers_compare() {
    let mut shop = shop(&[("X", "A"), ("Y", "A")]);
    shop["orders"][1]["labels"] = json!({"die": "A-1"});
    shop["plant"]["lines"][0]["initialLabels"] = json!({"die": "A-1"});
    shop["plant"]["lines"][0]["changeovers"] =
        json!([{"label": "die", "to": "A-2", "time": minutes(7), "cost": 9}]);
    let (plan, _) = valid(&shop, &written(&[("X", 1, "east", "A-1", 0), ("Y", 1, "east", "A-2", 30)]));
    assert_eq!((plan.makespan, plan.cost), (Span::from_mins(67), Money::whole(9)));
}

#[test]
fn work_stops_for_a_break() {
    let mut shop = shop(&[("X", "A")]);
    let shift = json!({"days": ["thu"], "start": "00:00", "end": "08:00", "breaks": [{"start": "01:00", "end": "01:15"}]});
    shop["plant"]["lines"][0]["shifts"] = json!([shift]);
    let from = |setup| broken(&shop, &[("X", 1, "east", "A-1", setup)]);
    assert_eq!(
        [from(30), from(31), from(74), from(75)],
        [vec![], vec![Rule::Hours], vec![Rule::Hours], vec![]]
    );

    shop["plant"]["lines"][0]["pauses"] = json!(true);
    let (plan, _) = valid(&shop, &written(&[("X", 1, "east", "A-1", 50)]));
    assert_eq!(plan.batches[0].times.extrusion_end, minute(95));
}

#[test]
fn waiting_scatter_and_slack_are_priced_apart() {
    let mut shop = shop(&[("X", "A"), ("Y", "B")]);
    shop["plant"]["recipes"] = json!([{"id": "T5", "agingTime": minutes(60)}]);
    shop["plant"]["costs"] = json!({"rackDay": 48, "extraLoad": 7, "tightHour": 10, "lateOrder": 100});
    shop["plant"]["dueBuffer"] = json!(minutes(120));
    shop["orders"][0]["pieces"] = json!(300);
    shop["orders"][0]["dueTime"] = json!(at(300));
    shop["orders"][0]["priority"] = json!(3);
    shop["orders"][1]["dueTime"] = json!(at(100));
    let racks = [
        ("X", 1, "east", "A-1", 0),
        ("X", 2, "east", "A-1", 30),
        ("X", 3, "east", "A-1", 60),
        ("Y", 1, "west", "B-1", 0),
    ];
    let mut plan = written(&racks);
    for (batch, aging) in plan["batches"].as_array_mut().unwrap().iter_mut().zip([90, 90, 150, 90]) {
        batch["oven"] = json!("oven");
        batch["agingStart"] = json!(at(aging));
    }

    let (_, summary) = valid(&shop, &plan);
    // The racks wait 60, 30, 60 and 60 minutes, at 2 an hour. Three are loaded just as the fourth begins to wait.
    assert_eq!(
        (summary.cost.waiting, summary.longest_wait, summary.most_waiting),
        (Money::whole(7), Span::from_mins(60), 3)
    );
    assert_eq!((summary.cost.extra_loads, summary.extra_loads), (Money::whole(7), 1));
    // X ends at minute 210, half an hour inside its buffer, at priority 3. Y is late, and pays for both hours.
    assert_eq!((summary.cost.tight_hours, summary.tight_orders), (Money::whole(15 + 20), 1));
    assert_eq!((summary.cost.lateness, summary.cost.total()), (Money::whole(100), Money::whole(149)));

    plan["cost"] = json!(100);
    assert_eq!(broken_in(&shop, &plan), [Rule::Figures]);
}
