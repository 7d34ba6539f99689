//! Batches and schedules an aluminium plant's extrusion, transport and aging.

mod access;
mod cli;
mod config;
mod daemon;
mod gantt;
mod grpc;
pub mod live;
pub mod model;
mod monitor;
pub mod planner;
mod server;
pub mod sheet;
mod store;
pub mod study;
mod text;
mod web;
pub mod wire;

pub use cli::run;
