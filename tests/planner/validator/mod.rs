//! Every check of the validator can fail: each case breaks one thing in a valid plan or its problem.

mod dies;
mod shop;

use batchline::model::{
    Batch, Downtime, Line, Moment, OrderSpec, Oven, PlantSpec, Recipe, Shift, Span, StationKind,
};
use batchline::planner::{Algorithm, Rule, check};
use jiff::civil::{Weekday, date, time};

use crate::support::{minute, orders, paper_plant, plan, problem, station, times};

struct Case {
    start: Moment,
    plant: PlantSpec,
    orders: Vec<OrderSpec>,
    batches: Vec<Batch>,
}

/// The faults that the validator finds after a change to this plan of the paper's example:
///
/// | Batch | Orders | Extrusion | On the road | Truck back | Aging    |
/// | ----- | ------ | --------- | ----------- | ---------- | -------- |
/// | B-1   | J3, J4 | 0 to 5    | 5 to 9      | 13         | 9 to 14  |
/// | B-2   | J1, J2 | 5 to 10   | 13 to 17    | 21         | 17 to 22 |
fn faults_after(change: impl FnOnce(&mut Case)) -> Vec<(Rule, String)> {
    let (start, plant, orders) = (minute(0), paper_plant(2, 1, 8, 5), orders(&[2, 2, 3, 1]));
    let mut plan = plan(&problem(start, plant.clone(), orders.clone()), Algorithm::Paper);
    let mut case = Case { start, plant, orders, batches: plan.batches };
    change(&mut case);
    let end = case.batches.iter().map(|batch| batch.times.aging_end).max().unwrap();
    (plan.start, plan.makespan, plan.lower_bound) = (case.start, end - case.start, Span::ZERO);
    plan.batches = case.batches;
    let broken = check(&problem(case.start, case.plant, case.orders), &plan).err();
    broken.iter().flat_map(|broken| broken.rules()).map(|fault| (fault.rule, fault.to_string())).collect()
}

#[track_caller]
fn assert_breaks(rule: Rule, words: &str, change: impl FnOnce(&mut Case)) {
    assert_only(&faults_after(change), rule, words);
}

/// This rule is broken and no other, and the first fault is told in these words.
#[track_caller]
fn assert_only(faults: &[(Rule, String)], rule: Rule, words: &str) {
    assert!(faults.first().is_some_and(|(_, told)| told.contains(words)), "{words:?} is not in {faults:?}");
    assert!(faults.iter().all(|(broken, _)| *broken == rule), "{faults:?}");
}

#[track_caller]
fn assert_passes(change: impl FnOnce(&mut Case)) {
    assert_eq!(faults_after(change), []);
}

#[test]
fn coverage() {
    assert_breaks(Rule::Coverage, r#""J1" is in no batch"#, |case| case.batches.truncate(1));
    assert_breaks(Rule::Coverage, "B-1 has the id of another", |case| {
        case.batches[1].id = case.batches[0].id
    });
    assert_breaks(Rule::Coverage, r#""J1", which is already in B-2"#, |case| {
        case.batches[1].orders[1] = "J1".into();
    });
    assert_breaks(Rule::Coverage, r#""J9", which is not an order"#, |case| {
        case.batches[1].orders.push("J9".into());
    });
    assert_breaks(Rule::Coverage, "B-2 has no orders", |case| {
        case.batches[1].orders.clear();
        case.batches[1].times.extrusion_end = minute(6);
    });
}

#[test]
fn stations() {
    assert_breaks(Rule::Stations, r#"line "line-9""#, |case| case.batches[0].route.line = "line-9".into());
    assert_breaks(Rule::Stations, r#"truck "oven-1""#, |case| case.batches[0].route.truck = "oven-1".into());
    assert_breaks(Rule::Stations, r#"oven "line-1""#, |case| case.batches[0].route.oven = "line-1".into());
}

#[test]
fn recipe() {
    assert_breaks(Rule::Recipe, r#"B-2 mixes the recipes "standard" and "T6""#, |case| {
        case.plant.recipes.push(Recipe::new("T6", Span::from_mins(5)));
        case.orders[1].recipe = Some("T6".into());
    });
}

#[test]
fn a_batch_names_the_recipe_of_its_orders() {
    assert_breaks(Rule::Recipe, r#"B-1 names the recipe "T6", but its orders need "standard""#, |case| {
        case.batches[0].recipe = "T6".into();
    });
}

#[test]
fn capacity() {
    for &kind in StationKind::ALL {
        assert_breaks(Rule::Capacity, &format!("size 2, but {kind}-1 holds 1"), |case| {
            station(&mut case.plant, kind).capacity = Some(1);
        });
    }
    assert_breaks(Rule::Capacity, "B-2 has size 3", |case| case.orders[0].size = 2);
}

#[test]
fn allowed_line() {
    assert_breaks(Rule::AllowedLine, r#"line-1, which "J2" may not use"#, |case| {
        case.plant.lines.push(Line::new("line-2", Span::ZERO));
        case.orders[1].lines = vec!["line-2".into()];
    });
}

#[test]
fn release() {
    assert_passes(|case| case.orders[1].release_time = Some(minute(5)));
    assert_breaks(Rule::Release, r#"before "J2" is released"#, |case| {
        case.orders[1].release_time = Some(minute(6));
    });
    assert_breaks(Rule::Release, "before the plan starts", |case| case.start = minute(1));
}

#[test]
fn timing() {
    let second_batch = |minutes| move |case: &mut Case| case.batches[1].times = times(minutes);
    assert_passes(second_batch([8, 13, 13, 17, 30, 35]));
    assert_breaks(Rule::Timing, "4m for setup and extrusion", second_batch([5, 9, 13, 17, 17, 22]));
    assert_breaks(Rule::Timing, "before its extrusion ends", second_batch([9, 14, 13, 17, 17, 22]));
    assert_breaks(Rule::Timing, "3m for the way to the oven", second_batch([5, 10, 13, 16, 17, 22]));
    assert_breaks(Rule::Timing, "before it arrives", second_batch([5, 10, 13, 17, 16, 21]));
    assert_breaks(Rule::Timing, "6m for aging", second_batch([5, 10, 13, 17, 17, 23]));
}

#[test]
fn max_wait() {
    let may_wait = |most| move |case: &mut Case| case.plant.recipes[0].max_wait = Some(Span::from_mins(most));
    assert_passes(may_wait(7));
    assert_breaks(Rule::MaxWait, "B-2 waits 7m", may_wait(6));
}

#[test]
fn downtime() {
    let down = |kind, from, until| {
        let stop = Downtime { start: minute(from), end: Some(minute(until)) };
        move |case: &mut Case| station(&mut case.plant, kind).calendar.downtime.push(stop)
    };
    // A finished batch may sit on its line, but a truck is at work on its way back.
    assert_passes(down(StationKind::Line, 10, 13));
    assert_passes(down(StationKind::Oven, 14, 17));
    assert_breaks(Rule::Hours, "B-2 uses line-1", down(StationKind::Line, 9, 13));
    assert_breaks(Rule::Hours, "B-2 uses truck-1", down(StationKind::Truck, 20, 21));
    assert_breaks(Rule::Hours, "B-2 uses oven-1", down(StationKind::Oven, 14, 18));
}

#[test]
fn shifts_and_holidays() {
    let oven_works_until = |end| {
        let shift = Shift { days: vec![Weekday::Thursday], start: time(0, 0, 0, 0), end: time(0, end, 0, 0) };
        move |case: &mut Case| case.plant.ovens[0].station.calendar.shifts.push(shift)
    };
    assert_passes(oven_works_until(22));
    assert_breaks(Rule::Hours, "outside its shifts", oven_works_until(21));
    assert_breaks(Rule::Hours, "outside its shifts", |case| {
        case.plant.trucks[0].station.calendar.holidays.push(date(1970, 1, 1));
    });
}

#[test]
fn overlap() {
    // A line has no buffer, so it is held until its batch departs.
    assert_breaks(Rule::Overlap, "B-2 takes line-1", |case| {
        case.batches[0].times = times([0, 5, 6, 10, 10, 15]);
        case.batches[1].times = times([5, 10, 14, 18, 18, 23]);
    });
    assert_breaks(Rule::Overlap, "B-2 takes truck-1", |case| {
        case.batches[1].times = times([5, 10, 12, 16, 16, 21]);
    });
    let first_is_aged_late = |case: &mut Case| case.batches[0].times = times([0, 5, 5, 9, 13, 18]);
    assert_breaks(Rule::Overlap, "B-2 takes oven-1", first_is_aged_late);
    assert_passes(|case| {
        first_is_aged_late(case);
        case.plant.ovens.push(Oven::new("oven-2", 2));
        case.batches[1].route.oven = "oven-2".into();
    });
}

#[test]
fn batches_may_pass_one_another_at_the_oven() {
    assert_passes(|case| case.batches[0].times = times([0, 5, 5, 9, 22, 27]));
}

#[test]
fn all_faults_are_reported_together() {
    let faults = faults_after(|case| {
        case.start = minute(1);
        case.batches[1].times = times([5, 10, 12, 16, 16, 22]);
    });
    let rules: Vec<_> = faults.into_iter().map(|(rule, _)| rule).collect();
    assert_eq!(rules, [Rule::Release, Rule::Timing, Rule::Overlap]);
}
