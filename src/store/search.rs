//! Finding orders by words, in any case. SQLite's own `lower` and `LIKE` know only ASCII.

use sqlx::{QueryBuilder, Sqlite};

use crate::live::OrderState;
use crate::model::{BatchId, LoadId, OrderId};

use super::{Error, Reader, integer};

/// More than anyone types, and few enough for SQLite's limit on the depth of a condition.
const MOST_WORDS: usize = 100;
/// Longer than any id or label, and short enough for SQLite's limit on a pattern.
const MOST_LETTERS: usize = 4096;

impl Reader {
    /// The orders in a state that match each word of a text, the newest first.
    ///
    /// A word is part of an order's id, its profile or a label, or names a batch or a load in which it has started.
    pub async fn search_orders(
        &self,
        state: OrderState,
        text: &str,
        skip: usize,
        limit: usize,
    ) -> Result<Vec<OrderId>, Error> {
        let mut sql = QueryBuilder::new("SELECT id FROM orders WHERE state = ");
        sql.push_bind(state.name());
        for word in text.split_whitespace().take(MOST_WORDS) {
            require_word(&mut sql, word);
        }
        sql.push(" ORDER BY sequence DESC LIMIT ").push_bind(integer(limit));
        sql.push(" OFFSET ").push_bind(integer(skip));
        let ids: Vec<String> = sql.build_query_scalar().fetch_all(&self.scans).await?;
        Ok(ids.into_iter().map(Into::into).collect())
    }
}

fn require_word(sql: &mut QueryBuilder<Sqlite>, word: &str) {
    let pattern = containing(word);
    sql.push(" AND (id GLOB ").push_bind(pattern.clone());
    sql.push(" OR profile GLOB ").push_bind(pattern.clone());
    sql.push(" OR EXISTS (SELECT 1 FROM json_each(labels) WHERE value GLOB ").push_bind(pattern).push(")");
    if let Ok(BatchId(batch)) = word.parse() {
        sql.push(" OR EXISTS (SELECT 1 FROM json_each(started) WHERE value ->> 2 = ");
        sql.push_bind(integer(batch)).push(")");
    }
    if let Ok(LoadId(load)) = word.parse() {
        sql.push(" OR EXISTS (SELECT 1 FROM json_each(started) AS part CROSS JOIN batches");
        sql.push(" ON batches.id = part.value ->> 2 WHERE load = ").push_bind(integer(load)).push(")");
    }
    sql.push(")");
}

/// A `GLOB` pattern for whatever holds the text.
pub(super) fn containing(text: &str) -> String {
    let letters = text.chars().take(MOST_LETTERS).map(|letter| {
        let upper = only(letter.to_uppercase()).unwrap_or(letter);
        let lower = only(upper.to_lowercase()).unwrap_or(letter);
        match letter {
            _ if lower == 'σ' => "[Σσς]".to_owned(),
            _ if lower == 'ß' => "[ßẞ]".to_owned(),
            _ if upper != lower => format!("[{upper}{lower}{letter}]"),
            '*' | '?' | '[' => format!("[{letter}]"),
            // SQLite would take it for the pattern's end.
            '\0' => char::REPLACEMENT_CHARACTER.to_string(),
            _ => letter.to_string(),
        }
    });
    format!("*{}*", letters.collect::<String>())
}

fn only(mut letters: impl Iterator<Item = char>) -> Option<char> {
    letters.next().filter(|_| letters.next().is_none())
}
