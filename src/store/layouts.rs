//! The table of saved layouts. It is small, so each change rewrites it.

use sqlx::SqliteConnection;

use crate::live::Layouts;

use super::{Error, json_array};

const INSERT: &str = "INSERT INTO layouts (name, settings) SELECT value ->> 0, value -> 1 FROM json_each(?)";

pub(super) async fn load(connection: &mut SqliteConnection) -> Result<Layouts, Error> {
    let rows: Vec<(String, String)> =
        sqlx::query_as("SELECT name, settings FROM layouts").fetch_all(connection).await?;
    rows.into_iter().map(|(name, settings)| Ok((name, serde_json::from_str(&settings)?))).collect()
}

pub(super) async fn save(connection: &mut SqliteConnection, layouts: &Layouts) -> Result<(), Error> {
    sqlx::query("DELETE FROM layouts").execute(&mut *connection).await?;
    sqlx::query(INSERT).bind(json_array(layouts)?).execute(connection).await?;
    Ok(())
}
