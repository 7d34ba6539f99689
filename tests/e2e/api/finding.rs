//! Orders are found in any case, in any script.

use batchline::wire::v1;

use crate::harness::{Daemon, order};

#[tokio::test]
async fn finished_orders_are_found_in_any_case_and_by_no_wildcard() {
    let daemon = Daemon::start();
    let labels = [("customer".into(), "Müller & Søn".into())].into();
    let ids = ["Müller-1", "ΟΔΟΣ", "заказ", "a*[b]?", "plain"];
    let mut orders = Vec::from(ids.map(|id| order(id, 5)));
    orders[4].labels = labels;
    daemon.submit(orders).await.unwrap();
    for id in ids {
        daemon.cancel(id).await.unwrap();
    }
    for (text, expected) in
        [("MÜLLER", ids[0]), ("οδος", ids[1]), ("ЗАКАЗ", ids[2]), ("*[B]", ids[3]), ("?", ids[3])]
    {
        let found = daemon
            .list(v1::ListOrdersRequest { id_contains: text.into(), ..Default::default() })
            .await
            .concat();
        assert_eq!(found.iter().map(|it| &it.id).collect::<Vec<_>>(), [expected], "{text}");
    }
    let page = daemon.page("/?list=cancelled&search=M%C3%9CLLER+%26+S%C3%98N");
    assert_eq!(
        ids.map(|id| page.contains(&format!("<tr data-key=\"{id}\""))),
        [false, false, false, false, true]
    );
}
