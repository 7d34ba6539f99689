//! The rules of a press shop, each broken in this plan or its problem:
//!
//! | Batch | Parts  | On the line | Changeover | Trip      | Load           |
//! | ----- | ------ | ----------- | ---------- | --------- | -------------- |
//! | B-1   | A1     | 0 to 11     |            | T-1 at 37 | L-1, 45 to 105 |
//! | B-2   | A2, B1 | 11 to 37    | 17 to 27   | T-1 at 37 | L-1, 45 to 105 |
//! | B-3   | C1     | 37 to 58    | 38 to 48   |           | not aged       |
//!
//! The setup takes 1 minute and the round trip 8. The oven changes from cold for 20.

use batchline::model::{
    Batch, Changeover, Costs, Downtime, Line, LoadId, Money, OrderSpec, Oven, Overtime, Plan, PlantSpec,
    Problem, Recipe, Shift, Span, StationKind, TripId, Truck,
};
use batchline::planner::{Rule, Summary, check};
use batchline::wire::{json, plan_from, problem_from, v1};
use jiff::civil::{Weekday, date, time};
use serde_json::{Value, json};

use crate::support::{minute, problem, station, times};

struct Shop {
    plant: PlantSpec,
    orders: Vec<OrderSpec>,
    batches: Vec<Batch>,
}

fn shop_problem() -> Problem {
    let text = r#"{
      "start": "1970-01-01T00:00:00Z",
      "plant": {
        "lines": [{"id": "press", "setupTime": "60s", "buffer": 5, "initialLabels": {"die": "X"},
                   "changeovers": [{"label": "die", "time": "600s", "cost": 7}]}],
        "trucks": [{"id": "crane", "roundTrip": "480s", "capacity": 5, "shared": true}],
        "ovens": [{"id": "oven", "capacity": 5, "shared": true, "hourlyCost": 30,
                   "changeovers": [{"from": "", "time": "1200s", "cost": 3}]}],
        "recipes": [{"id": "T5", "agingTime": "3600s", "temperature": "185C"}, {"id": "F", "unaged": true},
                    {"id": "T6", "agingTime": "3000s", "maxAgingTime": "3600s", "temperature": "185C"}],
        "costs": {"lateOrder": 100, "lateHour": 60}
      },
      "orders": [
        {"id": "A", "extrusionTime": "900s", "size": 3, "partSize": 2, "labels": {"die": "X"},
         "priority": 2, "dueTime": "1970-01-01T01:40:00Z"},
        {"id": "B", "extrusionTime": "1s", "lineTimes": {"press": "600s"}, "size": 2, "labels": {"die": "Y"}},
        {"id": "C", "extrusionTime": "600s", "size": 9, "recipe": "F"}
      ]
    }"#;
    problem_from(json::parse(text).unwrap(), minute(0)).unwrap()
}

fn problem_with(change: impl FnOnce(&mut PlantSpec)) -> Problem {
    let original = shop_problem();
    let mut plant = PlantSpec::clone(original.plant());
    change(&mut plant);
    problem(minute(0), plant, original.orders().iter().map(|order| OrderSpec::clone(order)).collect())
}

/// The plan, with only what a person must decide.
fn by_hand() -> Value {
    let at = |minutes| minute(minutes).to_string();
    let aged = |parts: Value, setup| {
        json!({"parts": parts, "line": "press", "truck": "crane", "oven": "oven", "trip": "first", "load": "L-1",
               "setupStart": at(setup), "departure": at(37), "agingStart": at(45)})
    };
    json!({"batches": [
        aged(json!([{"orderId": "A", "number": 1}]), 0),
        aged(json!([{"orderId": "A", "number": 2}, {"orderId": "B"}]), 11),
        {"orderIds": ["C"], "line": "press", "setupStart": at(37)},
    ]})
}

fn read(plan: &Value, problem: &Problem) -> Plan {
    plan_from(json::parse(&plan.to_string()).unwrap(), problem).unwrap()
}

fn faults_in(problem: &Problem, plan: &Plan) -> Vec<(Rule, String)> {
    let broken = check(problem, plan).err();
    broken.iter().flat_map(|broken| broken.rules()).map(|fault| (fault.rule, fault.to_string())).collect()
}

/// The figures are not brought up to date, so they are not tested.
fn faults_after(change: impl FnOnce(&mut Shop)) -> Vec<(Rule, String)> {
    let original = shop_problem();
    let mut plan = read(&by_hand(), &original);
    let orders = original.orders().iter().map(|order| OrderSpec::clone(order)).collect();
    let mut shop = Shop { plant: PlantSpec::clone(original.plant()), orders, batches: plan.batches };
    change(&mut shop);
    plan.batches = shop.batches;
    let mut faults = faults_in(&problem(minute(0), shop.plant, shop.orders), &plan);
    faults.retain(|(rule, _)| *rule != Rule::Figures);
    faults
}

#[track_caller]
fn assert_breaks(rule: Rule, words: &str, change: impl FnOnce(&mut Shop)) {
    super::assert_only(&faults_after(change), rule, words);
}

#[track_caller]
fn assert_passes(change: impl FnOnce(&mut Shop)) {
    assert_eq!(faults_after(change), []);
}

fn stop(from: i64, until: i64) -> Downtime {
    Downtime { start: minute(from), end: Some(minute(until)) }
}

fn shift(from: i8, until: i8) -> Shift {
    Shift { days: vec![Weekday::Thursday], start: time(0, from, 0, 0), end: time(0, until, 0, 0) }
}

fn die_change(from: Option<&str>, to: Option<&str>, minutes: i64) -> Changeover {
    let mut entry = Changeover::new("die", Span::from_mins(minutes));
    (entry.from, entry.to) = (from.map(Into::into), to.map(Into::into));
    entry
}

/// Gives B-2 the recipe T6, which needs 50 minutes at the same temperature.
fn mix_recipes(shop: &mut Shop) {
    shop.orders.push(OrderSpec::new("D", Span::from_mins(5)));
    shop.orders[3].labels.insert("die".into(), "X".into());
    (shop.orders[0].size, shop.orders[0].extrusion_time) = (2, Span::from_mins(10));
    (shop.orders[1].recipe, shop.orders[3].recipe) = (Some("T6".into()), Some("T6".into()));
    let batch = &mut shop.batches[1];
    (batch.recipe, batch.orders[0]) = ("T6".into(), "D".into());
    batch.parts.clear();
}

#[test]
fn what_a_person_leaves_out_is_worked_out_and_comes_back_from_json() {
    let problem = shop_problem();
    let plan = read(&by_hand(), &problem);
    assert_eq!(faults_in(&problem, &plan), []);
    let all_times: Vec<_> = plan.batches.iter().map(|batch| batch.times).collect();
    assert_eq!(
        all_times,
        [[0, 11, 37, 41, 45, 105], [11, 37, 37, 41, 45, 105], [37, 58, 58, 58, 58, 58]].map(times)
    );
    let part = &plan.batches[1].parts[1];
    assert_eq!([part.changeover_start, part.extrusion_start, part.extrusion_end], [17, 27, 37].map(minute));
    assert_eq!((part.size, plan.batches[1].trip), (2, Some(TripId(1))));
    assert_eq!(read(&json::value(&v1::Plan::from(&plan)).unwrap(), &problem), plan);
    assert_eq!(problem_from((&problem).into(), minute(9)).unwrap(), problem);
}

#[test]
fn the_summary_counts_each_trip_load_and_order_once() {
    let problem = shop_problem();
    let (plan, orders) = (read(&by_hand(), &problem), problem.orders_by_id());
    let summary = Summary::of(problem.plant(), plan.start, &plan.batches, |id| orders.get(id).copied());
    // A has priority 2 and is 5 minutes late, at 100 and 60 an hour.
    let cost = summary.cost;
    let parts = [cost.lateness, cost.line_changeovers, cost.oven_changeovers, cost.oven_hours];
    assert_eq!(parts, [210, 14, 3, 30].map(Money::whole));
    assert_eq!((plan.cost, plan.weighted_tardiness), (Money::whole(257), Span::from_mins(10)));
    let figures = |kind| {
        let usage = summary.stage(kind);
        (usage.batches, usage.runs, usage.busy.to_string(), usage.changeovers.to_string(), usage.fill())
    };
    assert_eq!(figures(StationKind::Line), (3, 3, "58m".into(), "20m".into(), None));
    assert_eq!(figures(StationKind::Truck), (2, 1, "8m".into(), "0s".into(), Some(1.0)));
    assert_eq!(figures(StationKind::Oven), (2, 1, "1h 20m".into(), "20m".into(), Some(1.0)));
}

#[test]
fn the_stated_cost_is_the_plans_to_a_hundredth() {
    let (problem, mut plan) = (shop_problem(), by_hand());
    plan["cost"] = json!(257.004);
    assert_eq!(faults_in(&problem, &read(&plan, &problem)), []);
    plan["cost"] = json!(0);
    super::assert_only(&faults_in(&problem, &read(&plan, &problem)), Rule::Figures, "as 0.00, but is 257.00");
}

#[test]
fn an_order_is_complete_with_its_last_part() {
    let problem = problem_with(|plant| plant.costs = Costs::new(1, 0));
    let mut plan = by_hand();
    (plan["batches"][0]["agingStart"], plan["batches"][0]["load"]) =
        (json!(minute(105).to_string()), json!(""));
    let plan = read(&plan, &problem);
    assert_eq!(faults_in(&problem, &plan), []);
    // It is complete at 165 and not at 105, and late once: 2 for that, 17 for changeovers and 60 for two loads.
    assert_eq!((plan.weighted_tardiness, plan.cost), (Span::from_mins(2 * 65), Money::whole(79)));
}

#[test]
fn coverage() {
    assert_breaks(Rule::Coverage, r#"part 1 of "A" is in no batch"#, |shop| drop(shop.batches.remove(0)));
    assert_breaks(Rule::Coverage, "does not list the orders", |shop| shop.batches[1].orders.reverse());
    assert_breaks(Rule::Coverage, "does not list the orders", |shop| shop.batches[0].orders.push("A".into()));
    // The wrong part also has another size and time.
    for (number, words) in
        [(1, r#"part 1 of "A", which is already in B-1"#), (0, "are 1 to 2"), (3, "are 1 to 2")]
    {
        let faults = faults_after(|shop| shop.batches[1].parts[0].number = number);
        assert!(
            faults.iter().any(|(rule, told)| *rule == Rule::Coverage && told.contains(words)),
            "{faults:?}"
        );
    }
}

#[test]
fn parts() {
    assert_breaks(Rule::Parts, "the size 1, but it has 2", |shop| shop.batches[0].parts[0].size = 1);
    assert_breaks(Rule::Parts, "changeover start", |shop| {
        shop.batches[0].parts[0].changeover_start = minute(0)
    });
    assert_breaks(Rule::Parts, "extrusion start", |shop| {
        shop.batches[1].parts[1].extrusion_start = minute(17)
    });
    assert_breaks(Rule::Parts, "extrusion end", |shop| shop.batches[1].parts[0].extrusion_end = minute(18));
}

#[test]
fn one_line() {
    assert_breaks(Rule::OneLine, r#"B-2 has "A" on press, but B-1 has it on spare"#, |shop| {
        shop.plant.lines.push(Line::new("spare", Span::from_mins(1)));
        shop.batches[0].route.line = "spare".into();
    });
}

#[test]
fn a_line_takes_its_own_time_and_the_first_changeover_that_applies() {
    assert_breaks(
        Rule::Timing,
        "B-2 allows 26m for setup, changeovers and extrusion, which takes 16m 1s",
        |shop| {
            shop.orders[1].line_times.clear();
        },
    );
    // From X to Y, B-2 has 16 minutes of other work. Each entry beats those before it.
    let entries =
        [die_change(Some("X"), None, 1), die_change(None, Some("Y"), 2), die_change(Some("X"), Some("Y"), 3)];
    for count in 1..=3 {
        assert_breaks(Rule::Timing, &format!("which takes {}m", 16 + count), |shop| {
            shop.plant.lines[0].changeovers.extend_from_slice(&entries[..count]);
        });
    }
    assert_passes(|shop| shop.plant.lines[0].changeovers.push(die_change(None, Some("X"), 1)));
    assert_breaks(Rule::Timing, "B-1 allows 11m", |shop| {
        shop.plant.lines[0].changeovers.push(die_change(Some("X"), Some("X"), 1));
    });
    assert_breaks(Rule::Timing, "B-3 allows 21m", |shop| {
        shop.plant.lines[0].changeovers.push(die_change(None, Some(""), 1));
    });
    assert_breaks(Rule::Timing, "B-1 allows 11m", |shop| {
        shop.plant.lines[0].initial_labels = Default::default()
    });
    assert_breaks(Rule::Timing, "which takes 27m", |shop| {
        shop.plant.lines[0].changeovers.push(Changeover::new("alloy", Span::from_mins(1)));
        shop.orders[1].labels.insert("alloy".into(), "6082".into());
    });
}

#[test]
fn buffer() {
    // B-1 and B-2 depart just as B-3 starts, so only B-1 ever waits.
    assert_passes(|shop| shop.plant.lines[0].buffer = 2);
    assert_breaks(Rule::Buffer, "size 2 wait at press, whose buffer holds 1", |shop| {
        shop.plant.lines[0].buffer = 1
    });
    assert_breaks(Rule::Overlap, "B-2 takes press", |shop| shop.plant.lines[0].buffer = 0);
    assert_breaks(Rule::Overlap, "B-3 takes press", |shop| {
        shop.batches[2].times = times([36, 57, 57, 57, 57, 57])
    });
}

#[test]
fn pauses() {
    let pause = |pauses, end| {
        move |shop: &mut Shop| {
            shop.plant.lines[0].pauses = pauses;
            shop.plant.lines[0].station.calendar.downtime.push(stop(40, 45));
            shop.batches[2].times = times([37, end, end, end, end, end]);
        }
    };
    assert_passes(pause(true, 63));
    assert_breaks(Rule::Timing, "end later in the hours of press", pause(true, 58));
    assert_breaks(Rule::Timing, "end at 1970-01-01T01:03:00Z", pause(true, 64));
    assert_breaks(Rule::Hours, "B-3 uses press", pause(false, 58));
}

#[test]
fn a_part_that_follows_a_pause_starts_within_it_and_the_pause_is_no_work() {
    let problem = problem_with(|plant| {
        plant.lines[0].pauses = true;
        plant.lines[0].station.calendar.shifts = vec![shift(0, 38), shift(39, 0)];
    });
    let mut written = by_hand();
    written["batches"][2]["parts"] = json!([{"orderId": "C"}]);
    let mut plan = read(&written, &problem);
    assert_eq!(
        (plan.batches[2].parts[0].changeover_start, plan.batches[2].times.aging_end),
        (minute(39), minute(59))
    );
    let orders = problem.orders_by_id();
    let summary = Summary::of(problem.plant(), plan.start, &plan.batches, |id| orders.get(id).copied());
    assert_eq!(summary.stage(StationKind::Line).busy, Span::from_mins(58));
    for (start, faults) in [(37, 1), (38, 0), (39, 0), (40, 1)] {
        plan.batches[2].parts[0].changeover_start = minute(start);
        assert_eq!(faults_in(&problem, &plan).len(), faults, "at minute {start}");
    }
}

#[test]
fn overtime_is_worked_on_holidays_but_not_in_downtime() {
    let holiday = |shop: &mut Shop, until| {
        let calendar = &mut shop.plant.trucks[0].station.calendar;
        calendar.holidays.push(date(1970, 1, 1));
        calendar.overtime =
            vec![Overtime::new(minute(40), minute(until)), Overtime::new(minute(37), minute(40))];
    };
    assert_passes(|shop| holiday(shop, 45));
    assert_breaks(Rule::Hours, "outside its shifts", |shop| holiday(shop, 44));
    assert_breaks(Rule::Hours, "while it is down", |shop| {
        holiday(shop, 45);
        shop.plant.trucks[0].station.calendar.downtime.push(stop(44, 45));
    });
}

#[test]
fn trips_and_loads() {
    for (kind, id) in [(StationKind::Truck, "crane"), (StationKind::Oven, "oven")] {
        assert_breaks(
            Rule::Capacity,
            &format!("size 5 with the batches that go with it, but {id} holds 4"),
            |shop| {
                station(&mut shop.plant, kind).capacity = Some(4);
            },
        );
    }
    assert_breaks(Rule::Overlap, "B-2 takes crane", |shop| {
        (shop.plant.trucks[0].shared, shop.batches[1].trip) = (false, None);
    });
    assert_breaks(Rule::Overlap, "B-2 takes oven", |shop| {
        (shop.plant.ovens[0].shared, shop.batches[1].load) = (false, None);
    });
    assert_breaks(Rule::Timing, "B-2 allows 5m for the way", |shop| {
        shop.batches[1].times.arrival = minute(42)
    });
}

#[test]
fn sharing() {
    assert_passes(|shop| (shop.batches[0].trip, shop.batches[1].load) = (None, None));
    assert_breaks(Rule::Sharing, "B-2 names T-2, but goes with B-1", |shop| {
        shop.batches[1].trip = Some(TripId(2))
    });
    assert_breaks(Rule::Sharing, "B-2 names L-2, but goes with B-1", |shop| {
        shop.batches[1].load = Some(LoadId(2))
    });
    assert_breaks(Rule::Sharing, "B-2 names T-1 as B-1 does", |shop| {
        shop.plant.trucks.push(Truck::new("van", Span::from_mins(8), 5));
        shop.batches[1].route.truck = "van".into();
    });
    assert_breaks(Rule::Sharing, "B-3 names the load L-1, but is not aged", |shop| {
        shop.batches[2].load = Some(LoadId(1));
    });
}

#[test]
fn a_plant_without_trucks() {
    let without_trucks = |shop: &mut Shop| {
        (shop.plant.trucks, shop.plant.transfer_time) = (Vec::new(), Span::from_mins(4));
        shop.batches[0].times = times([0, 11, 11, 15, 45, 105]);
        shop.batches.iter_mut().for_each(|batch| (batch.route.truck, batch.trip) = ("".into(), None));
    };
    let and = |change: fn(&mut Shop)| {
        move |shop: &mut Shop| {
            without_trucks(shop);
            change(shop);
        }
    };
    assert_passes(without_trucks);
    assert_breaks(Rule::Stations, "without trucks", and(|shop| shop.batches[0].route.truck = "crane".into()));
    assert_breaks(Rule::Timing, "which takes 0s", and(|shop| shop.plant.transfer_time = Span::ZERO));
    let waits = and(|shop| shop.batches[0].times = times([0, 11, 12, 16, 45, 105]));
    assert_breaks(Rule::Timing, "leaves as it is extruded", waits);
    assert_breaks(Rule::Stations, "names no truck, but needs one", |shop| {
        shop.batches[0].route.truck = "".into()
    });
}

#[test]
fn unaged() {
    assert_breaks(Rule::Stations, "but is not aged", |shop| shop.batches[2].route.oven = "oven".into());
    assert_breaks(Rule::Stations, "but is not aged", |shop| shop.batches[2].route.truck = "crane".into());
    assert_breaks(Rule::Timing, "its later times", |shop| shop.batches[2].times.aging_end = minute(59));
}

#[test]
fn allowed_oven() {
    assert_breaks(Rule::AllowedOven, r#"oven, which "B" may not use"#, |shop| {
        shop.plant.ovens.push(Oven::new("spare", 5));
        shop.orders[1].ovens = vec!["spare".into()];
    });
}

#[test]
fn min_wait() {
    let must_wait = |least| move |shop: &mut Shop| shop.plant.recipes[0].min_wait = Span::from_mins(least);
    assert_passes(must_wait(8));
    assert_breaks(Rule::MinWait, "B-2 waits 8m", must_wait(9));
}

#[test]
fn a_load_has_one_temperature_and_the_longest_aging_time_that_all_can_bear() {
    let mixed = |change: fn(&mut Recipe)| {
        move |shop: &mut Shop| {
            mix_recipes(shop);
            change(&mut shop.plant.recipes[2]);
        }
    };
    assert_passes(mix_recipes);
    assert_breaks(
        Rule::Temperature,
        r#"B-2 needs "T6", but is in a load at "185C""#,
        mixed(|it| it.temperature = None),
    );
    assert_breaks(Rule::MaxAging, r#""T6" may be aged for 50m"#, mixed(|it| it.max_aging_time = None));
    assert_breaks(Rule::Timing, "B-2 allows 50m for aging, which takes 1h", |shop| {
        mix_recipes(shop);
        shop.batches[1].times.aging_end = minute(95);
    });
}

#[test]
fn an_ovens_changeover_follows_the_start_and_the_last_load() {
    let takes =
        |minutes| move |shop: &mut Shop| shop.plant.ovens[0].changeovers[0].time = Span::from_mins(minutes);
    assert_passes(takes(45));
    assert_breaks(Rule::Changeover, r#"oven needs 46m to change to "185C""#, takes(46));
    assert_passes(|shop| {
        takes(46)(shop);
        shop.plant.ovens[0].initial_temperature = Some("200C".into());
    });
    let second_load_at = |start| {
        move |shop: &mut Shop| {
            mix_recipes(shop);
            shop.plant.recipes[2].temperature = None;
            shop.plant.ovens[0].changeovers.push(Changeover::new("", Span::from_mins(5)));
            (shop.batches[1].times, shop.batches[1].load) =
                (times([11, 37, 37, 41, start, start + 50]), None);
        }
    };
    assert_passes(second_load_at(110));
    assert_breaks(Rule::Changeover, "from 1970-01-01T01:45:00Z", second_load_at(109));
}

#[test]
fn an_unattended_oven_needs_its_shift_only_for_the_changeover_and_the_start() {
    let staffed = |unattended, from, until| {
        move |shop: &mut Shop| {
            shop.plant.ovens[0].unattended = unattended;
            shop.plant.ovens[0].station.calendar.shifts.push(shift(from, until));
        }
    };
    assert_passes(staffed(true, 25, 46));
    for refused in [staffed(false, 25, 46), staffed(true, 26, 46), staffed(true, 25, 45)] {
        assert_breaks(Rule::Hours, "outside its shifts", refused);
    }
    assert_breaks(Rule::Hours, "while it is down", |shop| {
        staffed(true, 25, 46)(shop);
        shop.plant.ovens[0].station.calendar.downtime.push(stop(104, 105));
    });
}
