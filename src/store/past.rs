//! Work that has left the live state, as a planner looks back on it.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use crate::live::BatchRecord;
use crate::model::{BatchId, Moment};

use super::{Error, Reader};

/// Bounds the cost of a long look back. The latest are kept.
const MOST_BATCHES: u32 = 2000;

/// A batch retires no earlier than it is aged, so the index of retirements passes over all older ones.
const SELECT_AGED: &str = "
    SELECT id, EXISTS (SELECT 1 FROM json_each(order_ids) AS held CROSS JOIN orders ON orders.id = held.value
                       WHERE due_time < aging_end)
    FROM batches
    WHERE (retired_at >= ?1 OR retired_at IS NULL) AND setup_start < ?2
      AND EXISTS (SELECT 1 FROM steps WHERE batch = batches.id AND step = 'aging-finished')
    ORDER BY aging_end DESC LIMIT ?3";

/// A batch that is complete.
#[derive(Clone, Debug)]
pub struct AgedBatch {
    pub record: Arc<BatchRecord>,
    /// Whether that was after the due time of one of its orders.
    pub late: bool,
}

impl Reader {
    /// The aged batches that were in the plant during a period, in no particular order.
    pub async fn aged_batches(&self, period: Range<Moment>) -> Result<Vec<AgedBatch>, Error> {
        let query = sqlx::query_as(SELECT_AGED).bind(period.start.as_millis()).bind(period.end.as_millis());
        let rows: Vec<(u64, bool)> = query.bind(MOST_BATCHES).fetch_all(&self.scans).await?;
        let late: HashMap<_, _> = rows.into_iter().map(|(id, late)| (BatchId(id), late)).collect();
        let records = self.batches(&Vec::from_iter(late.keys().copied())).await?;
        let aged =
            |record: Arc<BatchRecord>| AgedBatch { late: late.get(&record.batch.id) == Some(&true), record };
        Ok(records.into_iter().map(aged).collect())
    }
}
