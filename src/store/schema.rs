//! Recognising a database, checking it for damage, and bringing its schema up to date.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use sqlx::migrate::{Migration, MigrationType, Migrator};
use sqlx::sqlite::{SqliteConnectOptions, SqlitePoolOptions};
use sqlx::{AssertSqlSafe, ConnectOptions, SqlSafeStr, SqliteConnection, SqlitePool};

use super::{Error, close};

/// Listed by hand, since sqlx's macro would have SQLite and sqlx compiled a second time.
const MIGRATIONS: &[(&str, &str)] = &[
    ("plant", include_str!("../../migrations/0001_plant.sql")),
    ("press shop", include_str!("../../migrations/0002_press_shop.sql")),
    ("running orders", include_str!("../../migrations/0003_running_orders.sql")),
    ("dies", include_str!("../../migrations/0004_dies.sql")),
    ("imports", include_str!("../../migrations/0005_imports.sql")),
    ("links", include_str!("../../migrations/0006_links.sql")),
];

pub(super) static MIGRATOR: LazyLock<Migrator> = LazyLock::new(|| {
    let migrations = (1..).zip(MIGRATIONS).map(|(version, &(description, sql))| {
        Migration::new(version, description.into(), MigrationType::Simple, sql.into_sql_str(), false)
    });
    Migrator::with_migrations(migrations.collect())
});

/// Marks a SQLite file as batchline's.
const APPLICATION_ID: i32 = i32::from_be_bytes(*b"BtLn");
/// How long to wait for another program's lock. A shutdown may wait this long too.
const BUSY_TIMEOUT: Duration = Duration::from_secs(2);

/// How closely to look for damage.
#[derive(Clone, Copy)]
pub(super) enum Check {
    /// Every page and every row.
    Pages,
    /// Also that each index agrees with its table, which takes several times as long.
    Indexes,
}

pub(super) fn options(path: &Path) -> SqliteConnectOptions {
    SqliteConnectOptions::new().filename(path).busy_timeout(BUSY_TIMEOUT).disable_statement_logging()
}

/// Works on a connection that cannot change the file, not even by folding its write-ahead log into it.
pub(super) async fn reading<T>(
    path: &Path,
    work: impl AsyncFnOnce(&mut SqliteConnection) -> Result<T, Error>,
) -> Result<T, Error> {
    // A migration that was cut short leaves a journal, which only a writer can roll back.
    let read_only = !sibling(path, "-journal").exists();
    let mut connection = options(path).read_only(read_only).connect().await?;
    let outcome = work(&mut connection).await;
    close(connection).await;
    outcome
}

/// One of the files that SQLite keeps beside a database.
pub(super) fn sibling(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The last migration applied to a sound database that `migrator` can work on; none if it is still blank.
pub(super) async fn inspect(path: &Path, migrator: &Migrator, check: Check) -> Result<Option<i64>, Error> {
    reading(path, async |connection| {
        let version = version(connection, migrator).await?;
        let query = match check {
            Check::Pages => "PRAGMA quick_check(1)",
            Check::Indexes => "PRAGMA integrity_check(1)",
        };
        match sqlx::query_scalar::<_, String>(query).fetch_one(connection).await?.as_str() {
            "ok" => Ok(version),
            report => Err(Error::Damaged(report.lines().last().unwrap_or_default().into())),
        }
    })
    .await
}

/// The last migration applied, if the file is batchline's and `migrator` knows all that were.
pub(super) async fn version(
    connection: &mut SqliteConnection,
    migrator: &Migrator,
) -> Result<Option<i64>, Error> {
    let identity = "
        SELECT application_id, (SELECT count(*) FROM sqlite_schema),
               (SELECT count(*) FROM sqlite_schema WHERE name = '_sqlx_migrations')
        FROM pragma_application_id";
    match sqlx::query_as::<_, (i32, u32, bool)>(identity).fetch_one(&mut *connection).await? {
        (APPLICATION_ID, _, true) => {}
        (APPLICATION_ID | 0, 0, _) => return Ok(None),
        _ => return Err(Error::Foreign),
    }
    let query = "SELECT version, checksum FROM _sqlx_migrations ORDER BY version DESC";
    let applied: Vec<(i64, Vec<u8>)> = sqlx::query_as(query).fetch_all(connection).await?;
    for (version, checksum) in &applied {
        let known = migrator.iter().find(|known| known.version == *version).ok_or(Error::TooNew(*version))?;
        if *known.checksum != **checksum {
            return Err(Error::OtherSchema(*version));
        }
    }
    Ok(applied.first().map(|&(version, _)| version))
}

pub(super) fn latest(migrator: &Migrator) -> Option<i64> {
    migrator.iter().map(|migration| migration.version).max()
}

/// Applies the migrations that an inspected file lacks, each in a transaction.
pub(super) async fn migrate(path: &Path, migrator: &Migrator) -> Result<(), Error> {
    // With foreign keys on, a migration that rebuilds a table would cascade deletes.
    let pool =
        SqlitePoolOptions::new().max_connections(1).connect_lazy_with(options(path).foreign_keys(false));
    let outcome = claim_and_migrate(&pool, migrator).await;
    pool.close().await;
    outcome
}

async fn claim_and_migrate(pool: &SqlitePool, migrator: &Migrator) -> Result<(), Error> {
    sqlx::query(AssertSqlSafe(format!("PRAGMA application_id = {APPLICATION_ID}"))).execute(pool).await?;
    migrator.run(pool).await?;
    let orphan = sqlx::query_scalar::<_, String>("PRAGMA foreign_key_check").fetch_optional(pool).await?;
    orphan.map_or(Ok(()), |table| Err(Error::Damaged(format!("a row of {table} refers to a missing row"))))
}
