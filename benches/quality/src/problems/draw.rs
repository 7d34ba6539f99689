//! Random choices.

use std::ops::RangeInclusive;

use batchline::model::Span;
use fastrand::Rng;

/// True in so many cases of a hundred.
pub fn chance(rng: &mut Rng, percent: u32) -> bool {
    rng.u32(..100) < percent
}

pub fn minutes(rng: &mut Rng, range: RangeInclusive<i64>) -> Span {
    Span::from_mins(rng.i64(range))
}

pub fn one_of<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

/// One of the choices, each as often as the weight beside it says.
pub fn weighted<T: Clone>(rng: &mut Rng, choices: &[(u32, T)]) -> T {
    let total: u32 = choices.iter().map(|(weight, _)| weight).sum();
    let mut drawn = rng.u32(..total);
    for (weight, choice) in choices {
        if drawn < *weight {
            return choice.clone();
        }
        drawn -= weight;
    }
    unreachable!("the number drawn is below the sum of the weights")
}

/// A number from one of the ranges, each range as often as its weight says.
pub fn from_histogram(rng: &mut Rng, bars: &[(u32, RangeInclusive<u32>)]) -> u32 {
    let range = weighted(rng, bars);
    rng.u32(range)
}

/// The product of each order, numbered from 0 as they first come up. One that has sold well is likelier to sell again.
pub fn products(rng: &mut Rng, orders: usize, percent_new: u32) -> Vec<usize> {
    let mut ordered = Vec::new();
    let mut known = 0;
    for _ in 0..orders {
        if ordered.is_empty() || chance(rng, percent_new) {
            ordered.push(known);
            known += 1;
        } else {
            ordered.push(one_of(rng, &ordered));
        }
    }
    ordered
}
