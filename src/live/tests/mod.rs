//! The promises of a live plan: each in a case small enough to check on paper, and all in random runs.

mod by_station;
mod change_penalty;
mod checked;
mod clock;
mod die_invariants;
mod die_list;
mod dies;
mod downtime;
mod expediting;
mod facts;
mod fairness;
mod far_part;
mod fingerprint;
mod floor;
mod fresh_start;
mod identity;
mod invariants;
mod known_faults;
mod late_racks;
mod ledger;
mod mistakes;
mod moves;
mod outline;
mod pins;
mod promises;
mod quotes;
mod random;
mod random_dies;
mod reasons;
mod recall;
mod reliability;
mod reload;
mod restart;
mod searching;
mod shop;
mod simulation;
mod state_machine;
mod steadiness;

use crate::live::Policy;
use crate::model::{Downtime, Moment, OrderSpec, PlantSpec, Span};
use crate::planner::{Algorithm, Limit};

pub(super) use floor::Floor;

/// Three orders to a batch; 5 minutes of setup, 10 to the oven and 10 back, and 60 of aging.
pub(super) fn small_plant() -> PlantSpec {
    PlantSpec::paper(3, Span::from_mins(5), Span::from_mins(20), Span::from_mins(60))
}

/// The small plant under each live algorithm, with A started and then full batches of B C D and E F G.
fn busy_floors() -> impl Iterator<Item = Floor> {
    [Algorithm::Auto, Algorithm::Paper].into_iter().map(|algorithm| {
        let mut floor = Floor::with_policy(small_plant(), Policy { algorithm, ..Policy::default() });
        floor.plan(&["A"]);
        floor.run_until(1);
        floor.plan(&["B", "C", "D"]);
        floor.now = minute(2);
        floor.plan(&["E", "F", "G"]);
        assert_eq!(floor.contents(), ["A", "B C D", "E F G"]);
        floor
    })
}

/// An order that takes 10 minutes. Alone on the small plant it departs at 15 and is aged from 25 to 85.
fn order(id: &str) -> OrderSpec {
    OrderSpec::new(id, Span::from_mins(10))
}

/// Minutes after the start of every test.
fn minute(minutes: i64) -> Moment {
    Moment::from_millis(1_800_000_000_000) + Span::from_mins(minutes)
}

fn down_from(minutes: i64) -> Downtime {
    Downtime { start: minute(minutes), end: None }
}

fn limit() -> impl Limit {
    crate::planner::Work(2_000)
}
