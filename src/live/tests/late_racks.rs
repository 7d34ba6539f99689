//! A rack that is added to a load which has begun.

use crate::live::{Command, Report, Sequel};
use crate::model::{BatchId, Downtime, Moment, Step};

use super::shop::{floor_of, racks, shop};
use super::{Floor, minute};

/// The first of three racks has been in the oven since minute 40, for an hour. The others stayed out.
fn one_rack_in_the_oven(stop: Option<Downtime>) -> (Floor, Vec<BatchId>) {
    let mut floor = floor_of(shop(), [racks("A", 3, "X")]);
    let ids = floor.racks_of("A");
    floor.now = minute(40);
    load(&mut floor, &ids[..1], None);
    let mut plant = shop();
    plant.ovens[0].station.calendar.downtime.extend(stop);
    floor.reload(plant).unwrap();
    (floor, ids)
}

fn load(floor: &mut Floor, went: &[BatchId], at: Option<Moment>) {
    let report = Report { went: went.to_vec(), at, ..Report::new(went[0], Step::AgingStarted) };
    floor.execute(&Command::Report(report)).unwrap();
    floor.replan();
}

fn stay(floor: &Floor, id: BatchId) -> [Moment; 2] {
    let times = floor.ledger.records.batches[&id].batch.times;
    [times.aging_start, times.aging_end]
}

#[test]
fn each_has_its_own_start_and_comes_out_with_the_load() {
    let (mut floor, ids) = one_rack_in_the_oven(None);
    floor.now = minute(70);
    load(&mut floor, &[ids[0], ids[2]], None);
    floor.now = minute(90);
    load(&mut floor, &ids, Some(minute(80)));
    let expected = [[40, 100], [80, 100], [70, 100]].map(|stay| stay.map(minute));
    assert_eq!([0, 1, 2].map(|rack| stay(&floor, ids[rack])), expected);

    floor.now = minute(100);
    floor.report(ids[1], Step::AgingFinished).unwrap();
    assert!(ids.iter().all(|id| floor.ledger.records.batches[id].is_aged()));
}

#[test]
fn it_comes_out_with_a_load_whose_oven_stood_still_meanwhile() {
    let (mut floor, ids) = one_rack_in_the_oven(Some(Downtime { start: minute(50), end: Some(minute(65)) }));
    floor.now = minute(70);
    load(&mut floor, &ids[..2], None);
    assert_eq!(stay(&floor, ids[0]), [40, 115].map(minute));
    assert_eq!(stay(&floor, ids[1]), [70, 115].map(minute));
}

#[test]
fn one_that_was_only_left_off_the_report_is_given_the_time_of_its_load() {
    let (mut floor, ids) = one_rack_in_the_oven(None);
    floor.now = minute(70);
    load(&mut floor, &ids[..2], Some(minute(35)));
    assert_eq!(stay(&floor, ids[1]), [40, 100].map(minute));
}

#[test]
fn it_has_the_whole_cycle_if_its_load_starts_again() {
    let (mut floor, ids) = one_rack_in_the_oven(None);
    floor.now = minute(70);
    load(&mut floor, &ids[..2], None);
    floor.now = minute(80);
    let restart = Command::InterruptAging { batch: ids[1], sequel: Sequel::Restart, reason: String::new() };
    floor.execute(&restart).unwrap();
    assert_eq!([0, 1].map(|rack| stay(&floor, ids[rack])), [[80, 140].map(minute); 2]);
}
