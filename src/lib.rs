//! Batches and schedules an aluminium plant's extrusion, transport and aging.

pub mod live;
pub mod model;
pub mod planner;
pub mod wire;
