//! Backups, restores, and the backup that comes before a migration.

use sqlx::SqlSafeStr;
use sqlx::migrate::{Migration, MigrationType, Migrator};

use super::*;

/// The released migrations and one more.
fn next_version(sql: &'static str) -> Migrator {
    let extra = Migration::new(9999, "later".into(), MigrationType::Simple, sql.into_sql_str(), false);
    Migrator::with_migrations(schema::MIGRATOR.iter().cloned().chain([extra]).collect())
}

async fn with_one_order(path: &Path) -> Store {
    let mut store = Store::open(path).await.unwrap();
    commit(&mut store, changes(&[order(1, |_| {})], &[], &[])).await.unwrap();
    store
}

async fn saved_in(path: &Path) -> Saved {
    let store = Store::open(path).await.unwrap();
    let (saved, _) = store.reader().load().await.unwrap();
    store.close().await;
    saved
}

fn schema_backup(path: &Path) -> PathBuf {
    path.with_added_extension(format!("schema-{}.backup", schema::latest(&schema::MIGRATOR).unwrap()))
}

#[tokio::test]
async fn a_migration_comes_after_a_backup_that_the_old_version_can_restore() {
    let (_directory, path) = scratch();
    with_one_order(&path).await.close().await;
    saved_in(&path).await;
    assert!(!schema_backup(&path).exists(), "there was nothing to migrate");

    let next = next_version("DELETE FROM orders");
    DatabaseFile::lock(&path).unwrap().prepare(&next).await.unwrap();
    assert!(matches!(Store::open(&path).await, Err(Error::TooNew(9999))));
    restore(&schema_backup(&path), &path, at(0)).await.unwrap();
    assert_eq!(saved_in(&path).await.orders[0].order, order(1, |_| {}).order);
}

#[tokio::test]
async fn a_migration_that_fails_or_has_no_backup_changes_nothing() {
    let (_directory, path) = scratch();
    with_one_order(&path).await.close().await;
    let prepare = async |sql| DatabaseFile::lock(&path).unwrap().prepare(&next_version(sql)).await;

    std::fs::create_dir(schema_backup(&path)).unwrap();
    assert!(matches!(prepare("DELETE FROM orders").await, Err(Error::File { .. })));
    std::fs::remove_dir(schema_backup(&path)).unwrap();
    assert!(matches!(prepare("DELETE FROM orders; DROP TABLE missing").await, Err(Error::Migration(_))));
    assert_eq!(saved_in(&path).await.orders, [order(1, |_| {})]);
}

#[tokio::test]
async fn a_backup_holds_what_is_committed_and_replaces_no_file() {
    let (directory, path) = scratch();
    let _running = with_one_order(&path).await;
    let _uncommitted = tamper(&path, "BEGIN IMMEDIATE; DELETE FROM orders").await;
    let shelf = directory.path().join("it's a shelf");
    std::fs::create_dir(&shelf).unwrap();
    let copy = shelf.join("copy.db");
    assert_eq!(back_up(&path, &copy).await.unwrap().orders, 1);
    for taken in [&copy, &path] {
        assert!(matches!(back_up(&path, taken).await, Err(Error::Exists(_))));
    }
    assert!(matches!(back_up(&shelf.join("none"), &shelf.join("x")).await, Err(Error::Unreadable { .. })));
    assert_eq!(std::fs::read_dir(&shelf).unwrap().count(), 1);
    assert_eq!(saved_in(&copy).await.orders, [order(1, |_| {})]);
}

#[tokio::test]
async fn each_restore_of_one_backup_gives_new_numbers() {
    let (directory, path) = scratch();
    let copy = directory.path().join("copy.db");
    with_one_order(&path).await.close().await;
    back_up(&path, &copy).await.unwrap();
    let numbers_after_restore = async |now| {
        restore(&copy, &path, now).await.unwrap();
        let Saved { counters, header, orders, .. } = saved_in(&path).await;
        [counters.events, counters.batches, header.revision, orders[0].version]
    };
    let first = numbers_after_restore(at(0)).await;

    // A minute later, with no trace of the first restore.
    std::fs::remove_file(&path).unwrap();
    let second = numbers_after_restore(at(60_000)).await;
    assert!(first.iter().zip(second).all(|(first, second)| second >= first + 6000), "{first:?} {second:?}");

    // By a clock that is wrong, but with the lost database to go by.
    let third = numbers_after_restore(at(-1)).await;
    assert_eq!(third, second.map(|number| number + 1));
}
