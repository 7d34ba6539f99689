//! Batches and schedules an aluminium plant's extrusion, transport and aging.

mod cli;
mod config;
mod daemon;
mod grpc;
pub mod live;
pub mod model;
pub mod planner;
mod store;
pub mod study;
mod web;
pub mod wire;

pub use cli::run;
