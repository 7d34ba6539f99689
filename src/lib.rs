//! Batches and schedules an aluminium plant's extrusion, transport and aging.
//!
//! The library plans one-off problems ([`model`], [`planner`]), draws the paper's random ones ([`study`]), and has the
//! messages and clients of the daemon's API ([`wire`]). A running plant is reached through that API alone.
//!
//! ```
//! use std::time::Duration;
//!
//! use batchline::model::{Moment, OrderSpec, Plant, PlantSpec, Problem, Span};
//! use batchline::{Deadline, planner};
//!
//! let minutes = Span::from_mins;
//! // Two orders to a batch, a minute of setup, a round trip of eight and aging of five.
//! let plant = Plant::new(PlantSpec::paper(2, minutes(1), minutes(8), minutes(5)))?;
//! let orders = [("A", 2), ("B", 2), ("C", 3), ("D", 1)].map(|(id, time)| OrderSpec::new(id, minutes(time)));
//! let problem = Problem::new(Moment::from_millis(1_800_000_000_000), plant, orders.into())?;
//!
//! let plan = planner::solve(&problem, &Default::default(), &Deadline::new(Duration::from_secs(2)));
//! assert_eq!((plan.makespan, plan.optimal), (minutes(21), true));
//! # Ok::<(), batchline::model::Violations>(())
//! ```
//!
//! The types in [`wire::v1`] are generated from protobuf, and grow as its types do. A later version may give a message
//! more fields and an enum more values, so build messages with `..Default::default()` and give each `match` a `_` arm.

mod access;
mod cli;
mod config;
mod daemon;
mod figures;
mod gantt;
mod grpc;
mod inbox;
mod links;
mod live;
pub mod model;
mod monitor;
mod pem;
pub mod planner;
mod server;
mod sheet;
mod simulation;
mod store;
pub mod study;
mod text;
mod web;
pub mod wire;

pub use cli::run;
pub use daemon::Deadline;
