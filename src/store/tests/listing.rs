use std::collections::BTreeMap;

use sqlx::{AssertSqlSafe, QueryBuilder, Row};

use OrderState::{Completed, Held, Open};

use super::*;

fn labels(pairs: &[(&str, &str)]) -> BTreeMap<String, String> {
    pairs.iter().map(|&(name, value)| (name.into(), value.into())).collect()
}

/// Walks all the pages, two orders at a time.
async fn sequences(store: &Store, filter: OrderFilter) -> Vec<u64> {
    let (mut query, mut found) = (OrderQuery { filter, after: 0, limit: 2 }, Vec::new());
    loop {
        let (page, next) = store.reader().list_orders(&query).await.unwrap();
        assert!(query.after == 0 || !page.is_empty(), "a page was promised but is empty");
        found.extend(page.iter().map(|record| record.sequence));
        let Some(next) = next else { return found };
        query.after = next;
    }
}

#[tokio::test]
async fn filters_combine_and_pages_cover_each_order_once() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    let orders: Vec<_> = (1..=12)
        .map(|n| {
            let record = order(n, |spec| {
                spec.recipe = Some(if n <= 6 { "T5" } else { "T6" }.into());
                spec.labels =
                    labels(&[("die", &(n % 2).to_string()), ("a.\"b", &(n % 4).to_string())]).into();
            });
            OrderRecord { state: [Completed, Open, Held][n as usize % 3], ..record }
        })
        .collect();
    commit(&mut store, changes(&orders, &[batch(1, &["WO-7", "WO-2", "WO-4"])], &[])).await.unwrap();

    let any = OrderFilter::default;
    let even = || OrderFilter { labels: labels(&[("die", "0")]), ..any() };
    let cases: [(_, &[u64]); _] = [
        (any(), &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]),
        (OrderFilter { states: vec![Held, Open, Held], ..any() }, &[1, 2, 4, 5, 7, 8, 10, 11]),
        (OrderFilter { recipe: Some("T6".into()), ..even() }, &[8, 10, 12]),
        (OrderFilter { states: vec![Open], ..even() }, &[4, 10]),
        (OrderFilter { states: vec![Completed], ..even() }, &[6, 12]),
        (OrderFilter { labels: labels(&[("die", "1"), ("a.\"b", "3")]), ..any() }, &[3, 7, 11]),
        (OrderFilter { labels: labels(&[("die", "1"), ("a.\"b", "2")]), ..any() }, &[]),
        (OrderFilter { batch: Some(BatchId(1)), ..any() }, &[2, 4, 7]),
        (OrderFilter { batch: Some(BatchId(1)), states: vec![Open], ..even() }, &[4]),
        (OrderFilter { batch: Some(BatchId(u64::MAX)), ..any() }, &[]),
        (OrderFilter { id_contains: "wo-1".into(), ..any() }, &[1, 10, 11, 12]),
        (OrderFilter { id_contains: "%".into(), ..any() }, &[]),
    ];
    for (filter, expected) in cases {
        assert_eq!(sequences(&store, filter.clone()).await, expected, "{filter:?}");
    }
}

#[tokio::test]
async fn a_label_is_found_only_by_its_present_value() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    let values = ["7", "7\0", "07"];
    for value in values.into_iter().chain(["7"]) {
        let record = order(1, |spec| spec.labels = labels(&[("die", value), ("alloy", "6063")]).into());
        commit(&mut store, changes(&[record], &[], &[])).await.unwrap();
        for sought in values {
            let filter = OrderFilter { labels: labels(&[("die", sought)]), ..OrderFilter::default() };
            assert_eq!(sequences(&store, filter).await == [1], sought == value, "{sought:?} in {value:?}");
        }
    }
}

#[tokio::test]
async fn lookups_go_through_indexes_so_that_history_costs_nothing() {
    let (_directory, path) = scratch();
    let store = Store::open(&path).await.unwrap();
    let listing = |filter| {
        let mut sql = QueryBuilder::default();
        OrderQuery { filter, after: 0, limit: 50 }.push_to(&mut sql);
        sql.into_string()
    };
    let labelled = || OrderFilter { labels: labels(&[("die", "7")]), ..OrderFilter::default() };
    let by_id = "orders USING INDEX sqlite_autoindex_orders_1";
    let cases = [
        (orders::SELECT_BY_ID.into(), by_id),
        (orders::SELECT_BY_STATE.into(), "orders USING INDEX orders_by_state"),
        (orders::SELECT_BY_LOOSE_ID.into(), "orders USING INDEX orders_by_loose_id"),
        (orders::SELECT_MISSING_SPLITS.into(), "orders USING INDEX orders_split_and_missing"),
        (batches::SELECT_UNRETIRED.into(), "batches USING INDEX batches_by_retirement"),
        (
            listing(OrderFilter { states: vec![Open, Held], ..labelled() }),
            "orders USING INDEX orders_by_state",
        ),
        (listing(OrderFilter { states: vec![Completed], ..labelled() }), "order_labels USING PRIMARY KEY"),
        (listing(OrderFilter { states: vec![Completed], batch: Some(BatchId(1)), ..labelled() }), by_id),
    ];
    for (sql, way_in) in cases {
        let explain = sqlx::query(AssertSqlSafe(format!("EXPLAIN QUERY PLAN {sql}")));
        let plan = explain.fetch_all(&store.reader.pool).await.unwrap();
        let plan: Vec<&str> = plan.iter().map(|row| row.get("detail")).collect();
        assert!(plan[0].starts_with(&format!("SEARCH {way_in}")), "{sql}: {plan:?}");
        let sorts = plan.iter().any(|step| step.contains("B-TREE FOR ORDER BY"));
        assert!(!(sorts && sql.contains("order_labels")), "sorts every order with the label: {plan:?}");
    }
}
