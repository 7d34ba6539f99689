//! The table of receipts. It is small, so each change rewrites it.

use sqlx::SqliteConnection;

use crate::live::Receipt;

use super::row::row;
use super::{Error, json_array};

row! {
    struct ReceiptRow in "receipts" {
        name: String,
        changed_at: i64,
        length: u64,
        is_die_list: bool,
        parts: String,
        sha256: String,
    }
}

pub(super) async fn load(connection: &mut SqliteConnection) -> Result<Vec<Receipt>, Error> {
    let rows: Vec<ReceiptRow> =
        sqlx::query_as("SELECT * FROM receipts ORDER BY rowid").fetch_all(connection).await?;
    let receipt = |ReceiptRow { name, changed_at, length, is_die_list, parts, sha256 }| {
        Ok(Receipt { name, changed_at, length, is_die_list, parts: serde_json::from_str(&parts)?, sha256 })
    };
    rows.into_iter().map(receipt).collect()
}

pub(super) async fn save(connection: &mut SqliteConnection, receipts: &[Receipt]) -> Result<(), Error> {
    let row = |Receipt { name, changed_at, length, is_die_list, parts, sha256 }| {
        Ok(ReceiptRow { name, changed_at, length, is_die_list, parts: json_array(parts)?, sha256 })
    };
    let rows = receipts.iter().cloned().map(row).collect::<Result<Vec<_>, Error>>()?;
    sqlx::query("DELETE FROM receipts").execute(&mut *connection).await?;
    sqlx::query(ReceiptRow::insert()).bind(json_array(rows)?).execute(connection).await?;
    Ok(())
}
