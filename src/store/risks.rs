//! The table of risks that the log has told of.

use std::collections::BTreeMap;

use serde_json::Value;
use sqlx::SqliteConnection;

use crate::live::Risk;
use crate::model::BatchId;

use super::{Error, json_array};

const SELECT_ORDERS: &str = "SELECT subject FROM risks WHERE typeof(subject) = 'text'";
const SELECT_LOADS: &str = "SELECT subject FROM risks WHERE typeof(subject) = 'integer'";
const INSERT: &str = "INSERT OR IGNORE INTO risks SELECT value FROM json_each(?)";
const DELETE: &str = "DELETE FROM risks WHERE subject IN (SELECT value FROM json_each(?))";

pub(super) async fn load(connection: &mut SqliteConnection) -> Result<Vec<Risk>, Error> {
    let orders: Vec<String> = sqlx::query_scalar(SELECT_ORDERS).fetch_all(&mut *connection).await?;
    let loads: Vec<u64> = sqlx::query_scalar(SELECT_LOADS).fetch_all(connection).await?;
    let orders = orders.into_iter().map(|id| Risk::Order(id.into()));
    Ok(orders.chain(loads.into_iter().map(|id| Risk::Load(BatchId(id)))).collect())
}

pub(super) async fn save(
    connection: &mut SqliteConnection,
    risks: &BTreeMap<Risk, bool>,
) -> Result<(), Error> {
    if risks.is_empty() {
        return Ok(());
    }
    for (statement, wanted) in [(INSERT, true), (DELETE, false)] {
        let subjects = risks.iter().filter(|&(_, &stands)| stands == wanted).map(|(risk, _)| match risk {
            Risk::Order(id) => Value::from(id.as_str()),
            Risk::Load(id) => Value::from(id.0),
        });
        sqlx::query(statement).bind(json_array(subjects)?).execute(&mut *connection).await?;
    }
    Ok(())
}
