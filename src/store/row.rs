//! Rows whose fields are a table's columns, so that each column is named once.

/// Declares a row, and the statement that inserts a JSON array of such rows.
///
/// With a key, a row that is already there is replaced. The first field is never changed.
macro_rules! row {
    (
        $visibility:vis struct $name:ident in $table:literal $(by $key:literal)? {
            $first:ident: $first_type:ty, $($field:ident: $type:ty,)+
        }
    ) => {
        #[derive(serde::Serialize)]
        $visibility struct $name {
            $first: $first_type,
            $($field: $type,)+
        }

        impl sqlx::FromRow<'_, sqlx::sqlite::SqliteRow> for $name {
            fn from_row(row: &sqlx::sqlite::SqliteRow) -> sqlx::Result<Self> {
                use sqlx::Row;
                Ok(Self {
                    $first: row.try_get(stringify!($first))?,
                    $($field: row.try_get(stringify!($field))?,)+
                })
            }
        }

        impl $name {
            const INSERT: &str = concat!(
                "INSERT INTO ", $table, " (", stringify!($first), $(", ", stringify!($field),)+ ")",
                " SELECT value ->> '", stringify!($first), $("', value ->> '", stringify!($field),)+ "'",
                " FROM jsonb_each(?) WHERE true",
                $crate::store::row::row!(@replacing $($key)?; $($field)+),
            );
        }
    };
    (@replacing ; $($field:ident)+) => { "" };
    (@replacing $key:literal; $first:ident $($field:ident)*) => {
        concat!(
            " ON CONFLICT (", $key, ") DO UPDATE SET ", stringify!($first), " = excluded.", stringify!($first),
            $(", ", stringify!($field), " = excluded.", stringify!($field),)*
        )
    };
}

pub(super) use row;
