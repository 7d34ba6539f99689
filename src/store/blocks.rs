//! The table of blocks. It is small, so each change rewrites it.

use sqlx::SqliteConnection;

use crate::live::Block;
use crate::model::Moment;

use super::{Error, json_array};

const SELECT: &str = "SELECT label, value, until, reason FROM blocks ORDER BY position";
const INSERT: &str =
    "INSERT INTO blocks SELECT key, value ->> 0, value ->> 1, value ->> 2, value ->> 3 FROM jsonb_each(?)";

pub(super) async fn load(connection: &mut SqliteConnection) -> Result<Vec<Block>, Error> {
    let rows: Vec<(String, String, Option<i64>, String)> =
        sqlx::query_as(SELECT).fetch_all(connection).await?;
    let block = |(label, value, until, reason): (_, _, Option<i64>, _)| Block {
        label,
        value,
        until: until.map(Moment::from_millis),
        reason,
    };
    Ok(rows.into_iter().map(block).collect())
}

pub(super) async fn save(connection: &mut SqliteConnection, blocks: &[Block]) -> Result<(), Error> {
    let rows = blocks.iter().map(|it| (&it.label, &it.value, it.until.map(Moment::as_millis), &it.reason));
    let rows = json_array(rows)?;
    sqlx::query("DELETE FROM blocks").execute(&mut *connection).await?;
    sqlx::query(INSERT).bind(rows).execute(connection).await?;
    Ok(())
}
