//! The plant rules as times. Every algorithm decides on drafts, and only this module says when they run.

mod draft;
mod just_in_time;
mod placement;
mod schedule;
mod unplanned_reason;
mod work;

pub(crate) use draft::{Commitment, Draft, RouteChoice, Stage, Totals};
pub(crate) use placement::{Frontier, Slot};
pub(crate) use schedule::Schedule;
pub(crate) use work::end_of_work_under_way;
