//! The plant rules as times. Every algorithm decides on drafts, and only this module says when they run.
//!
//! `work` times one piece of work on one station, `placement` one batch through its stations, and `timetable` a
//! sequence of batches that share trips and loads.

mod draft;
mod frontier;
mod just_in_time;
mod load;
mod order_lines;
mod placement;
mod timetable;
mod work;

pub(crate) use draft::{Commitment, Draft, RouteChoice, Stage, Totals};
pub(crate) use frontier::Frontier;
pub(crate) use load::Load;
pub(crate) use order_lines::OrderLines;
pub(crate) use placement::Slot;
pub(crate) use timetable::Timetable;
pub(crate) use work::end_of_work_under_way;
