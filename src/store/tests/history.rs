//! The changes of the plan, and the risks that have been told.

use crate::live::{BatchChange, BatchChangeKind, PlanCause, PlanChange, Risk};

use super::*;

fn change(revision: u64) -> PlanChange {
    let old = batch(1, &[]).batch.route;
    let new = Route { oven: "spare".into(), ..old.clone() };
    let batches = vec![BatchChange {
        batch: BatchId(1),
        kind: BatchChangeKind::Rerouted,
        start_shift: Span::from_mins(-3),
        completion_shift: Span::from_mins(8),
        routes: Some([old, new]),
    }];
    PlanChange { revision, made_at: at(5), cause: PlanCause::News, last_event: 9, batches, unlisted: 4 }
}

#[tokio::test]
async fn a_change_comes_back_whole_until_ten_thousand_have_followed() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    commit(&mut store, Changes { history: [1, 2, 10_001].map(change).into(), ..Changes::default() })
        .await
        .unwrap();
    assert_eq!(store.reader().plan_change(1).await.unwrap(), None);
    assert_eq!(store.reader().plan_change(2).await.unwrap(), Some(change(2)));
}

#[tokio::test]
async fn an_order_named_like_a_batch_is_another_risk() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    let (order, load) = (Risk::Order("7".into()), Risk::Load(BatchId(7)));
    for risks in [[(order.clone(), true), (load.clone(), true)].into(), [(order, false)].into()] {
        commit(&mut store, Changes { risks, ..Changes::default() }).await.unwrap();
    }
    assert_eq!(store.reader().load().await.unwrap().0.risks, [load]);
}
