//! A program that uses all of the library's released API, as an outside one could.
//!
//! It is never edited, only added to: a change that stops it compiling would stop someone else's program too.
#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]
#![allow(clippy::type_complexity, reason = "signatures are spelled out on purpose")]

#[macro_use]
mod claims;

mod clients;
mod messages;
mod model;
mod planner;
mod press_shop;
mod study;
mod wire;

const _: fn() -> std::process::ExitCode = batchline::run;
