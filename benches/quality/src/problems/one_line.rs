//! Weighted tardiness on one line, where only the sequence counts. Times are drawn in minutes.

use batchline::model::{Line, Objective, OrderSpec, Oven, PlantSpec, Problem, Recipe, Span};
use fastrand::Rng;

use super::draw;
use super::parts::{self, START};

/// The earliest and the latest due time of the problems in turn, in percent of the line's work.
const DUE_RANGES: [(i64, i64); 3] = [(30, 75), (10, 70), (5, 25)];

/// Each order has a die of its own, and each pair of dies its own changeover time.
pub fn with_changeovers(rng: &mut Rng, orders: usize, number: usize) -> Problem {
    let longest_changeover = if number.is_multiple_of(2) { 50 } else { 150 };
    let die = |number| format!("D-{number}");
    let mut line = Line::new("press", Span::ZERO);
    line.station.capacity = Some(1);
    // The die after the last order's is on the line at the start.
    line.initial_labels = parts::labels(&[("die", &die(orders))]);
    for from in 0..=orders {
        for to in (0..orders).filter(|&to| to != from) {
            let time = draw::minutes(rng, 0..=longest_changeover);
            line.changeovers.push(parts::changeover("die", Some(&die(from)), Some(&die(to)), time, 0));
        }
    }

    // A good sequence has changeovers far below the mean.
    let work = orders as i64 * (100 + longest_changeover / 8);
    let mut book = Vec::new();
    for index in 0..orders {
        let time = draw::minutes(rng, 50..=150);
        let mut order = order(rng, index, time, work, number);
        order.labels = parts::labels(&[("die", &die(index))]);
        book.push(order);
    }
    let plant = PlantSpec::new(vec![line], Vec::new(), vec![Oven::new("oven", 1)], vec![Recipe::unaged("F")]);
    parts::problem(START, plant, book, Objective::WeightedTardiness)
}

/// The paper's plant with one order to a batch, and a truck and an oven that take seconds.
pub fn without_changeovers(rng: &mut Rng, orders: usize, number: usize) -> Problem {
    let work = orders as i64 * 50;
    let mut book = Vec::new();
    for index in 0..orders {
        let time = draw::minutes(rng, 1..=100);
        book.push(order(rng, index, time, work, number));
    }
    let plant = PlantSpec::paper(1, Span::ZERO, Span::from_secs(2), Span::from_secs(1));
    parts::problem(START, plant, book, Objective::WeightedTardiness)
}

fn order(rng: &mut Rng, index: usize, time: Span, work: i64, problem_number: usize) -> OrderSpec {
    let (earliest, latest) = DUE_RANGES[problem_number % DUE_RANGES.len()];
    let mut order = OrderSpec::new(format!("WO-{index}"), time);
    order.priority = rng.u32(1..=10);
    order.due_time = Some(START + draw::minutes(rng, work * earliest / 100..=work * latest / 100));
    order
}
