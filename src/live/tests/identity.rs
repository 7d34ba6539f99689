//! A batch id means its contents.

use crate::live::{Amendment, Refusal};
use crate::model::{BatchId, Step};

use super::{Floor, minute, small_plant};

/// B-1 held A, and was replaced by B-2, which holds A and B.
fn with_a_replaced_batch() -> Floor {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.now = minute(1);
    floor.plan(&["B"]);
    assert_eq!((floor.id_of("A"), floor.id_of("B")), (BatchId(2), BatchId(2)));
    floor
}

#[test]
fn a_batch_that_only_moves_keeps_its_id() {
    let mut floor = with_a_replaced_batch();
    floor.now = minute(30);
    floor.replan();
    assert_eq!((floor.id_of("A"), floor.times_of("A").setup_start), (BatchId(2), minute(30)));
}

#[test]
fn an_id_is_not_reused_even_for_the_same_orders() {
    let mut floor = with_a_replaced_batch();
    floor.amend("B", Amendment::Cancel).unwrap();
    assert_eq!(floor.id_of("A"), BatchId(3));
}

#[test]
fn the_start_of_a_replaced_batch_stands_while_its_orders_are_open() {
    let mut floor = with_a_replaced_batch();
    floor.report(BatchId(1), Step::ExtrusionStarted).unwrap();
    assert_eq!(floor.id_of("A"), BatchId(1));
    assert_eq!(floor.contents(), ["A", "B"]);
}

#[test]
fn the_start_of_a_replaced_batch_is_refused_with_the_reason() {
    let mut floor = with_a_replaced_batch();
    floor.amend("A", Amendment::Hold).unwrap();
    let refusal = Refusal::BatchReplaced { id: BatchId(1), why: r#""A" is held"#.to_owned() };
    assert_eq!(floor.report(BatchId(1), Step::ExtrusionStarted), Err(refusal));
}
