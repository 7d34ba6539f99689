//! Searches that take long, beside a write.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use sqlx::Connection;

use super::*;
use crate::harness::{order, soon};

const SEARCHES: usize = 48;

const COPY_THE_ORDER: &str = "
    CREATE TEMP TABLE copies AS
        WITH RECURSIVE numbers(number) AS (SELECT 1 UNION ALL SELECT number + 1 FROM numbers LIMIT 60000)
        SELECT orders.* FROM orders, numbers;
    UPDATE copies SET sequence = 1000 + rowid, id = id || rowid;
    INSERT INTO orders SELECT * FROM copies";

#[tokio::test(flavor = "multi_thread")]
async fn a_write_passes_the_searches_that_wait() {
    let (daemon, id) = (quiet_daemon(""), "a long id that is slow to search ".repeat(3) + "#");
    daemon.submit(vec![order(&id, 9)]).await.unwrap();
    daemon.cancel(&id).await.unwrap();
    tamper(&daemon, COPY_THE_ORDER).await.close().await.unwrap();

    let (ended, first) = (Arc::new(AtomicUsize::new(0)), Arc::new(tokio::sync::Notify::new()));
    for _ in 0..SEARCHES {
        let (mut client, ended, first) = (daemon.orders(), Arc::clone(&ended), Arc::clone(&first));
        tokio::spawn(async move {
            let search = v1::ListOrdersRequest { id_contains: "absent".into(), ..Default::default() };
            ended.fetch_add(usize::from(client.list_orders(search).await.is_ok()), Ordering::Relaxed);
            first.notify_one();
        });
    }
    soon(first.notified()).await;
    daemon.submit(vec![order("new", 9)]).await.unwrap();
    // In one queue with them, it would have come after all but the last few.
    assert!((1..SEARCHES * 3 / 4).contains(&ended.load(Ordering::Relaxed)), "{ended:?}");
}
