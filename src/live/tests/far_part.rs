//! In a long plan a report retimes only the near part, and the rest follows with the next re-plan.

use crate::live::{Effort, State};
use crate::model::{PlantSpec, Span};

use super::searching::busy_plant;

#[test]
fn stations_see_at_once_what_a_retiming_of_the_whole_plan_would_show() {
    let mut floor = busy_plant(1_300);
    floor.replan();
    let lists = |state: &State| {
        let lists = state.plant().stations().map(|(_, station)| state.dispatch(&station.id).unwrap());
        Vec::from_iter(
            lists.map(|list| (list.len(), Vec::from_iter(list[..20].iter().map(|it| it.batch.clone())))),
        )
    };
    for _ in 0..8 {
        let (due, batch, step) = floor.next_due().unwrap();
        floor.now = floor.now.max(due) + Span::from_mins(7);
        floor.report(batch, step).unwrap();
        let mut whole = floor.state.clone();
        whole.retime(floor.now);
        assert!(whole.is_whole() && !floor.state.is_whole());
        assert_eq!(lists(&floor.state), lists(&whole));
    }

    let behind = floor.state.clone();
    floor.publish(floor.propose(Effort::Quick));
    let end = |state: &State| state.batches().map(|record| record.batch.times.aging_end).max();
    assert!(floor.state.is_whole() && end(&floor.state) != end(&behind));
}

#[test]
fn a_restart_does_not_take_a_plan_for_whole_that_was_not() {
    let mut floor = busy_plant(1_300);
    floor.replan();
    let (due, batch, step) = floor.next_due().unwrap();
    floor.now = due + Span::from_hours(1);
    floor.report(batch, step).unwrap();
    floor.restart(PlantSpec::clone(floor.state.plant())).unwrap();
    let last = floor.state.batches().last().unwrap().batch.id;
    assert!(floor.state.settle(floor.now).batches.contains_key(&last));
}
