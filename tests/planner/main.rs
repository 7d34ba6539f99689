//! Tests of the planner and its validator, through the library's public API.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "a test fails by panicking")]

mod baselines;
mod dies;
mod distribution;
mod exhaustive;
mod extremes;
mod hours;
mod input;
mod paper;
mod plants;
mod press_shop;
mod prices;
mod search;
mod shop_exhaustive;
mod shops;
mod summary;
mod support;
mod theorems;
mod validator;
