//! Batches and schedules an aluminium plant's extrusion, transport and aging.

mod daemon;
pub mod live;
pub mod model;
pub mod planner;
mod store;
pub mod wire;
