//! Pages of orders, filtered.

use std::collections::BTreeMap;
use std::sync::Arc;

use sqlx::{QueryBuilder, Sqlite};

use crate::live::{OrderRecord, OrderState};
use crate::model::{BatchId, RecipeId, limits};

use super::orders::OrderRow;
use super::search::containing;
use super::{Error, Reader, integer};

/// Which orders to list. An order must meet every condition; the default has none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct OrderFilter {
    /// Any of these states; any at all if empty.
    pub states: Vec<OrderState>,
    pub recipe: Option<RecipeId>,
    /// A batch that holds or held the order.
    pub batch: Option<BatchId>,
    /// Labels, each a name and its exact value.
    pub labels: BTreeMap<String, String>,
    /// Part of the id, in any case; any id if empty.
    pub id_contains: String,
}

/// Which page of which orders.
#[derive(Clone, Debug)]
pub struct OrderQuery {
    pub filter: OrderFilter,
    /// The sequence number of the previous page's last order; 0 for the first page.
    pub after: u64,
    /// The most orders on the page; at least one is given.
    pub limit: usize,
}

impl Reader {
    /// A page of orders, oldest first, and the `after` of the next page if there is one.
    pub async fn list_orders(
        &self,
        query: &OrderQuery,
    ) -> Result<(Vec<Arc<OrderRecord>>, Option<u64>), Error> {
        if query.filter.labels.len() > limits::LABELS {
            // No order has that many, and SQLite limits the depth of a condition.
            return Ok((Vec::new(), None));
        }
        let mut sql = QueryBuilder::default();
        query.push_to(&mut sql);
        let rows: Vec<OrderRow> = sql.build_query_as().fetch_all(&self.scans).await?;
        let more = rows.len() > query.page_size();
        let page = rows.into_iter().take(query.page_size()).map(|row| row.try_into().map(Arc::new));
        let page: Vec<Arc<OrderRecord>> = page.collect::<Result<_, _>>()?;
        let next = page.last().filter(|_| more).map(|record| record.sequence);
        Ok((page, next))
    }
}

impl OrderQuery {
    fn page_size(&self) -> usize {
        self.limit.max(1)
    }

    /// Asks for one row more than a page, to learn whether another page follows.
    pub(super) fn push_to(&self, sql: &mut QueryBuilder<Sqlite>) {
        let OrderFilter { states, recipe, batch, labels, id_contains } = &self.filter;
        // Ended orders pile up, so the way in is the narrowest there is: batch, unended state, label, state.
        let only_unended = !states.is_empty() && !states.iter().any(|state| state.has_ended());
        let leading_label = labels.first_key_value().filter(|_| batch.is_none() && !only_unended);
        if let Some((name, value)) = leading_label {
            sql.push("SELECT orders.* FROM order_labels CROSS JOIN orders USING (sequence)");
            sql.push(" WHERE name = ").push_bind(name).push(" AND value = ").push_bind(value).push(" AND");
        } else {
            sql.push("SELECT * FROM orders WHERE");
        }
        sql.push(" sequence > ").push_bind(integer(self.after));
        if !states.is_empty() {
            // A `+` keeps SQLite from using the column's index.
            let leads = batch.is_none() && leading_label.is_none();
            sql.push(if leads { " AND state IN (" } else { " AND +state IN (" });
            let mut list = sql.separated(", ");
            for state in OrderState::ALL.iter().filter(|state| states.contains(state)) {
                list.push_bind(state.name());
            }
            sql.push(")");
        }
        if let Some(recipe) = recipe {
            sql.push(" AND recipe = ").push_bind(recipe.as_str());
        }
        if let Some(batch) = batch {
            sql.push(" AND id IN (SELECT value FROM batches, json_each(order_ids) WHERE batches.id = ");
            sql.push_bind(integer(batch.0)).push(")");
        }
        for (name, value) in labels {
            sql.push(" AND (SELECT value FROM json_each(labels) WHERE key = ").push_bind(name);
            sql.push(") = ").push_bind(value);
        }
        if !id_contains.is_empty() {
            sql.push(" AND id GLOB ").push_bind(containing(id_contains));
        }
        // Only the leading table's own order spares SQLite from sorting every match.
        sql.push(if leading_label.is_some() {
            " ORDER BY order_labels.sequence"
        } else {
            " ORDER BY sequence"
        });
        sql.push(" LIMIT ").push_bind(integer(self.page_size().saturating_add(1)));
    }
}
