//! Rows whose fields are a table's columns, so that each column is named once.

/// Declares a row, which is serialised as an array, and the statement that inserts a JSON array of such rows.
///
/// With a key, a row that is already there is replaced. The first field is never changed.
macro_rules! row {
    ($visibility:vis struct $name:ident in $table:literal $(by $key:literal)? { $($field:ident: $type:ty,)+ }) => {
        $visibility struct $name {
            $($field: $type,)+
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                use serde::ser::SerializeSeq;
                let mut values = serializer.serialize_seq(None)?;
                $(values.serialize_element(&self.$field)?;)+
                values.end()
            }
        }

        impl sqlx::FromRow<'_, sqlx::sqlite::SqliteRow> for $name {
            fn from_row(row: &sqlx::sqlite::SqliteRow) -> sqlx::Result<Self> {
                use sqlx::Row;
                Ok(Self { $($field: row.try_get(stringify!($field))?,)+ })
            }
        }

        impl $name {
            fn insert() -> &'static str {
                static STATEMENT: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| {
                    $crate::store::row::insert($table, None$(.or(Some($key)))?, &[$(stringify!($field)),+])
                });
                &STATEMENT
            }
        }
    };
}

pub(super) use row;

/// SQLite finds a value much sooner by its place than by its name.
pub(super) fn insert(table: &str, key: Option<&str>, columns: &[&str]) -> String {
    let values = Vec::from_iter((0..columns.len()).map(|place| format!("value ->> {place}"))).join(", ");
    let updates = Vec::from_iter(columns.iter().skip(1).map(|name| format!("{name} = excluded.{name}")));
    let replacing = key.map(|key| format!("ON CONFLICT ({key}) DO UPDATE SET {}", updates.join(", ")));
    format!(
        "INSERT INTO {table} ({}) SELECT {values} FROM jsonb_each(?) WHERE true {}",
        columns.join(", "),
        replacing.unwrap_or_default()
    )
}
