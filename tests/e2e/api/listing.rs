//! `ListOrders`.

use batchline::wire::v1::{self, ListOrdersRequest, OrderState};

use crate::harness::{Daemon, bad_fields, order, orders};

fn ids(orders: &[v1::Order]) -> Vec<&str> {
    orders.iter().map(|order| order.id.as_str()).collect()
}

#[tokio::test]
async fn pages_hold_every_order_once_and_oldest_first() {
    let daemon = Daemon::start();
    daemon.submit(orders(1100)).await.unwrap();
    for (page_size, sizes) in [(0, vec![100; 11]), (550, vec![550, 550]), (i32::MAX, vec![1000, 100])] {
        let pages = daemon.list(ListOrdersRequest { page_size, ..Default::default() }).await;
        assert_eq!(pages.iter().map(Vec::len).collect::<Vec<_>>(), sizes);
        assert_eq!(ids(&pages.concat()), ids(&orders(1100)));
    }
}

#[tokio::test]
async fn large_orders_are_paged_under_the_clients_limit() {
    let daemon = Daemon::start();
    let mut large = orders(80);
    for order in &mut large {
        order.labels = (0..64).map(|number| (number.to_string(), "x".repeat(1024))).collect();
    }
    daemon.submit(large.clone()).await.unwrap();
    // 80 orders of 64 KiB make 5 MiB, and this client refuses a message of over 4.
    let pages = daemon.list(Default::default()).await;
    assert_eq!(pages.len(), 2);
    assert_eq!(ids(&pages.concat()), ids(&large));
}

#[tokio::test]
async fn an_order_must_pass_every_filter() {
    let daemon = Daemon::start();
    let die = [("die".to_owned(), "D-4".to_owned())];
    let labelled = |id| v1::Order { labels: die.clone().into(), ..order(id, 9) };
    let hard = v1::Order { recipe: "T6".into(), ..order("bar-1", 9) };
    daemon.submit(vec![labelled("tube-1"), labelled("tube-2"), hard]).await.unwrap();
    daemon.cancel("tube-2").await.unwrap();
    daemon.replan().await;
    let batch_id = daemon.order("tube-1").await.unwrap().batch_id;

    let any = ListOrdersRequest::default;
    let open = || vec![OrderState::Open.into()];
    let cases = [
        (ListOrdersRequest { states: open(), ..any() }, vec!["tube-1", "bar-1"]),
        (ListOrdersRequest { recipe: "T6".into(), ..any() }, vec!["bar-1"]),
        (ListOrdersRequest { batch_id, ..any() }, vec!["tube-1"]),
        (ListOrdersRequest { id_contains: "TUBE".into(), ..any() }, vec!["tube-1", "tube-2"]),
        (ListOrdersRequest { labels: die.clone().into(), states: open(), ..any() }, vec!["tube-1"]),
    ];
    for (request, expected) in cases {
        assert_eq!(ids(&daemon.list(request).await.concat()), expected);
    }
}

#[tokio::test]
async fn a_token_outlives_a_restart_but_not_a_change_of_filter() {
    let mut daemon = Daemon::start();
    daemon.submit(orders(3)).await.unwrap();
    let first = daemon.orders().list_orders(ListOrdersRequest { page_size: 2, ..Default::default() }).await;
    let next =
        ListOrdersRequest { page_token: first.unwrap().into_inner().next_page_token, ..Default::default() };
    daemon.restart();

    let other = ListOrdersRequest { recipe: "T5".into(), ..next.clone() };
    assert_eq!(bad_fields(daemon.orders().list_orders(other).await), ["page_token"]);
    assert_eq!(ids(&daemon.list(next).await.concat()), ["WO-2"]);
}
