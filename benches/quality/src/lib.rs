//! The library's `model` and `planner`, without the rest of it.
#![allow(dead_code, unused_imports, reason = "some items are there for the daemon alone")]

#[path = "../../../src/model/mod.rs"]
pub mod model;
#[path = "../../../src/planner/mod.rs"]
pub mod planner;
