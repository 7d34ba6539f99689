//! Orders, the plant, plans and time. [`Order`], [`Plant`] and [`Problem`] are valid by construction.

mod calendar;
mod id;
mod labels;
pub mod limits;
mod named;
mod order;
mod plan;
mod plant;
mod problem;
mod progress;
mod station;
mod time;
mod violation;

pub use calendar::{Calendar, Downtime, Shift};
pub use id::{BatchId, OrderId, RecipeId, StationId};
pub(crate) use id::{IdHasher, IdMap};
pub use labels::Labels;
pub use named::UnknownName;
pub(crate) use named::named_enum;
pub use order::{Order, OrderSpec};
pub use plan::{Batch, Plan, Route, Times, Unplanned};
pub use plant::{Plant, PlantSpec, Recipe};
pub use problem::{Objective, Problem};
pub use progress::Step;
pub(crate) use progress::{Fact, Progress};
pub use station::{Line, Oven, Station, StationKind, Truck};
pub use time::{Moment, Span};
pub(crate) use violation::{Entry, excerpt};
pub use violation::{Violation, Violations};
