//! The table of request ids.

use std::collections::BTreeMap;

use sqlx::SqliteConnection;

use crate::live::RequestId;
use crate::model::{BatchId, Moment};

use super::{Error, Reader};

impl Reader {
    /// The batch that the report with this id was for, if there was one.
    pub async fn batch_of_request(&self, request: &RequestId) -> Result<Option<BatchId>, Error> {
        let query = sqlx::query_scalar("SELECT batch FROM requests WHERE station = ? AND id = ?");
        Ok(query
            .bind(request.station.as_str())
            .bind(&request.id)
            .fetch_optional(&self.pool)
            .await?
            .map(BatchId))
    }
}

pub(super) async fn save(
    connection: &mut SqliteConnection,
    requests: &BTreeMap<RequestId, BatchId>,
    at: Moment,
) -> Result<(), Error> {
    for (RequestId { station, id }, batch) in requests {
        let query = sqlx::query("INSERT INTO requests VALUES (?, ?, ?, ?)").bind(station.as_str()).bind(id);
        query.bind(super::integer(batch.0)).bind(at.as_millis()).execute(&mut *connection).await?;
    }
    Ok(())
}
