//! What the plan means for an order: when it is complete, what it waits for, and whether it is in time.

mod die_copies;
mod die_shop;
mod die_views;
mod earliest;
mod forecast;
mod order_facts;
mod overtime;
mod preview;
mod risk;
mod wait;
mod waits;

pub use die_shop::{DieShopList, Mounting, Nitriding};
pub use die_views::{DieFilter, DieUse, DieView, DieViews};
pub use forecast::{Delay, Forecast, PlanFigures, Promise};
pub use preview::Preview;
pub(super) use risk::Doubts;
pub use risk::Risk;
pub use wait::{Obstacle, Wait, WaitCause};
pub use waits::Waits;
