//! A pinned batch keeps its orders, its stations and its place.

use crate::live::{Amendment, Command, EventKind, Refusal};
use crate::model::{BatchId, OrderSpec, Oven};

use super::{Floor, busy_floors, minute, order, small_plant};

fn urgent(id: &str) -> OrderSpec {
    OrderSpec { priority: 100, due_time: Some(minute(100)), ..order(id) }
}

#[test]
fn nothing_passes_a_pin_and_the_batches_ahead_are_free_again_after_it() {
    let mut floor = busy_floors().next().unwrap();
    floor.pin(floor.id_of("E"), true).unwrap();
    floor.restart(small_plant()).unwrap();
    floor.accept(vec![urgent("H")]);
    floor.replan();
    assert_eq!(floor.contents(), ["A", "B C D", "E F G", "H"]);
    assert!(!floor.batch_of("B").firm && !floor.batch_of("E").firm);

    floor.pin(floor.id_of("E"), false).unwrap();
    floor.replan();
    assert_eq!(floor.times_of("H").aging_end, minute(85 + 60));
}

#[test]
fn a_cancellation_passes_the_pin_to_the_rest_which_gain_no_order() {
    for mut floor in busy_floors() {
        let pinned = floor.id_of("B");
        floor.pin(pinned, true).unwrap();
        floor.pin(pinned, true).unwrap();
        floor.amend("C", Amendment::Cancel).unwrap();
        floor.plan(&["H"]);
        assert_eq!(floor.contents()[1], "B D");
        assert!(floor.batch_of("B").pinned);
        assert_eq!((floor.told(EventKind::BatchPinned), floor.told(EventKind::BatchUnpinned)), (2, 1));
        assert!(matches!(floor.pin(pinned, true), Err(Refusal::BatchReplaced { .. })));
        assert_eq!(floor.pin(BatchId(99), true), Err(Refusal::UnknownBatch(BatchId(99))));
    }
}

#[test]
fn a_pinned_batch_waits_out_a_stop_but_not_one_with_no_end() {
    let mut plant = small_plant();
    plant.ovens.push(Oven::new("oven-2", 3));
    let mut floor = Floor::new(plant);
    floor.plan(&["A"]);
    let oven = floor.batch_of("A").batch.route.oven.clone();
    floor.pin(floor.id_of("A"), true).unwrap();
    let stop = |end| Command::TakeDown { station: oven.clone(), start: None, end, reason: String::new() };

    floor.execute(&stop(Some(minute(300)))).unwrap();
    floor.replan();
    assert_eq!(floor.times_of("A").aging_start, minute(300));

    floor.execute(&stop(None)).unwrap();
    floor.replan();
    assert_eq!((floor.batch_of("A").pinned, floor.times_of("A").aging_start), (false, minute(25)));
    assert_eq!(floor.told(EventKind::BatchUnpinned), 1);
}
