//! Rules that build a schedule in one pass, with no search.

mod dispatching;
mod first_come;

pub(crate) use dispatching::Urgency;
