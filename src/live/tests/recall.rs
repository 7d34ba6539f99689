//! When a disturbance is over, the plan from before it comes back.

use std::collections::BTreeSet;

use crate::live::{Amendment, Command};
use crate::model::{Span, Step};

use super::Floor;
use super::searching::busy_plant;

/// Checks that nine in ten batches are as they were, and that tardiness is within a twentieth.
fn assert_plan_returns(disturb: impl Fn(&mut Floor) -> Command) {
    let mut floor = busy_plant(60);
    floor.replan();
    let (before, tardiness) =
        (BTreeSet::from_iter(floor.contents()), floor.state.header().weighted_tardiness);
    let take_back = disturb(&mut floor);
    floor.replan();
    assert_ne!(floor.state.header().weighted_tardiness, tardiness, "the disturbance should matter");
    floor.now = floor.now + Span::from_secs(3);
    floor.execute(&take_back).unwrap();
    floor.replan();
    let kept = floor.contents().iter().filter(|batch| before.contains(*batch)).count();
    assert!(10 * kept >= 9 * before.len(), "{kept} of {}", before.len());
    assert!(
        floor.state.header().weighted_tardiness <= tardiness + tardiness / 20,
        "{} after {tardiness}",
        floor.state.header().weighted_tardiness
    );
}

#[test]
fn after_a_short_stop() {
    assert_plan_returns(|floor| {
        floor
            .execute(&Command::TakeDown {
                station: "oven-1".into(),
                start: None,
                end: None,
                reason: String::new(),
            })
            .unwrap();
        Command::BringBack { station: "oven-1".into() }
    });
}

#[test]
fn after_a_hold() {
    assert_plan_returns(|floor| {
        let id = floor.state.batches().nth(4).unwrap().batch.orders[0].clone();
        floor.amend(id.as_str(), Amendment::Hold).unwrap();
        Command::Amend { id, version: None, amendment: Amendment::Release }
    });
}

#[test]
fn after_a_wrong_report() {
    assert_plan_returns(|floor| {
        let (batch, step) = (floor.state.batches().last().unwrap().batch.id, Step::ExtrusionStarted);
        floor.report(batch, step).unwrap();
        Command::Undo { batch, step }
    });
}
