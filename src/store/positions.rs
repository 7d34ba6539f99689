//! The table of the links' positions.

use std::collections::BTreeMap;

use sqlx::SqliteConnection;

use crate::live::Positions;
use crate::model::Moment;

use super::{Error, Reader, json_array};

/// The positions whose names begin so are about a batch, and are kept as long as ended orders are.
pub const CONFIRMED: &str = "confirmed/";

const SELECT_NAMED: &str = "SELECT name, value FROM positions WHERE name IN (SELECT value FROM json_each(?))";
const SELECT_UNDER: &str =
    "SELECT name, value FROM positions WHERE name >= ?1 AND name < ?1 || char(1114111)";
const DELETE: &str =
    "DELETE FROM positions WHERE name IN (SELECT value ->> 0 FROM json_each(?) WHERE value ->> 1 IS NULL)";
const REPLACE: &str = "INSERT OR REPLACE INTO positions
    SELECT value ->> 0, value ->> 1, ?2 FROM json_each(?1) WHERE value ->> 1 IS NOT NULL";

impl Reader {
    /// Those of these positions that are stored.
    pub async fn positions(&self, names: &[String]) -> Result<BTreeMap<String, String>, Error> {
        let rows = sqlx::query_as(SELECT_NAMED).bind(json_array(names)?).fetch_all(&self.pool).await?;
        Ok(rows.into_iter().collect())
    }

    /// The positions whose names have this beginning.
    pub async fn positions_under(&self, prefix: &str) -> Result<BTreeMap<String, String>, Error> {
        Ok(sqlx::query_as(SELECT_UNDER).bind(prefix).fetch_all(&self.pool).await?.into_iter().collect())
    }
}

pub(super) async fn save(
    connection: &mut SqliteConnection,
    positions: &Positions,
    at: Moment,
) -> Result<(), Error> {
    if positions.is_empty() {
        return Ok(());
    }
    let rows = json_array(positions)?;
    sqlx::query(DELETE).bind(&rows).execute(&mut *connection).await?;
    sqlx::query(REPLACE).bind(&rows).bind(at.as_millis()).execute(connection).await?;
    Ok(())
}
