//! Rules that build a schedule in one pass, with no search.

mod dispatching;
mod due_date;
mod first_come;
mod press_lists;

pub(crate) use dispatching::Urgency;
pub(crate) use press_lists::{PressLists, Run};
