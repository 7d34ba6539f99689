use super::*;

async fn refusal_leaving_untouched(path: &Path) -> Error {
    let before = std::fs::read(path).unwrap();
    let error = Store::open(path).await.err().expect("the file was accepted");
    assert!(std::fs::read(path).unwrap() == before, "the refused file was changed");
    error
}

#[tokio::test]
async fn commits_are_set_to_survive_a_power_cut() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    let query = "SELECT journal_mode, synchronous, foreign_keys, sqlite_version()
                 FROM pragma_journal_mode, pragma_synchronous, pragma_foreign_keys";
    let (journal, synchronous, foreign_keys, version): (String, u8, bool, String) =
        sqlx::query_as(query).fetch_one(store.connection.as_mut().unwrap()).await.unwrap();
    const FULL: u8 = 2;
    assert_eq!((journal.as_str(), synchronous, foreign_keys), ("wal", FULL, true));
    let version: Vec<u32> = version.split('.').map(|part| part.parse().unwrap()).collect();
    assert!(version >= vec![3, 51, 3], "SQLite {version:?} can corrupt a write-ahead log");
}

#[tokio::test]
async fn readers_cannot_write() {
    let (_directory, path) = scratch();
    let store = Store::open(&path).await.unwrap();
    let error = sqlx::query("DELETE FROM plan").execute(&store.reader.pool).await.unwrap_err();
    assert!(matches!(error.into(), Error::Unwritable(_)));
}

#[tokio::test]
async fn one_store_holds_a_file_at_a_time_under_any_name() {
    let (directory, path) = scratch();
    let first = Store::open(&path).await.unwrap();
    assert!(matches!(Store::open(&path).await, Err(Error::InUse)));
    if cfg!(unix) {
        let link = directory.path().join("link.db");
        #[cfg(unix)]
        std::os::unix::fs::symlink(&path, &link).unwrap();
        assert!(matches!(Store::open(&link).await, Err(Error::InUse)));
    }
    first.close().await;
    Store::open(&path).await.unwrap();
}

#[tokio::test]
async fn a_closed_database_is_one_file_in_a_directory_made_for_it() {
    let (directory, _) = scratch();
    let path = directory.path().join("new/odd name?#%20.db");
    let mut store = Store::open(&path).await.unwrap();
    commit(&mut store, changes(&[order(1, |_| {})], &[], &[])).await.unwrap();
    store.reader().load().await.unwrap();
    store.close().await;

    let copy = directory.path().join("copy.db");
    std::fs::copy(&path, &copy).unwrap();
    let (saved, _) = Store::open(&copy).await.unwrap().reader().load().await.unwrap();
    assert_eq!(saved.orders, [order(1, |_| {})]);
}

#[tokio::test]
async fn other_programs_files_are_refused() {
    let (directory, path) = scratch();
    tamper(&path, "CREATE TABLE invoices (total)").await.close().await.unwrap();
    assert!(matches!(refusal_leaving_untouched(&path).await, Error::Foreign));

    let text = directory.path().join("orders.csv");
    std::fs::write(&text, "id,extrusion_time\nWO-1,9m\n").unwrap();
    assert!(matches!(refusal_leaving_untouched(&text).await, Error::Foreign));
    assert!(matches!(Store::open(directory.path()).await, Err(Error::File { .. })));
}

#[tokio::test]
async fn a_newer_schema_is_refused() {
    let (_directory, path) = scratch();
    Store::open(&path).await.unwrap().close().await;
    let later = "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
                 VALUES (9999, 'later', true, x'00', 0)";
    tamper(&path, later).await.close().await.unwrap();
    assert!(matches!(refusal_leaving_untouched(&path).await, Error::TooNew(9999)));
}

#[tokio::test]
async fn a_failed_commit_writes_nothing_and_the_next_one_works() {
    // ABORT leaves the transaction open; ROLLBACK ends it behind sqlx's back, as a full disk may.
    for fault in [
        "CREATE TRIGGER fault BEFORE UPDATE ON counters BEGIN SELECT raise(ABORT, 'fault'); END",
        "CREATE TRIGGER fault BEFORE UPDATE ON counters BEGIN SELECT raise(ROLLBACK, 'fault'); END",
    ] {
        let (_directory, path) = scratch();
        let mut store = Store::open(&path).await.unwrap();
        tamper(&path, fault).await;
        commit(&mut store, changes(&[order(1, |_| {})], &[], &[event(1)])).await.unwrap_err();
        tamper(&path, "DROP TRIGGER fault").await;
        commit(&mut store, changes(&[order(2, |_| {})], &[], &[event(1)])).await.unwrap();
        assert_eq!(store.reader().load().await.unwrap().0.orders, [order(2, |_| {})]);
    }
}

#[tokio::test]
async fn another_programs_lock_fails_commits_until_it_is_gone() {
    let (_directory, path) = scratch();
    let mut store = Store::open(&path).await.unwrap();
    let other = tamper(&path, "BEGIN IMMEDIATE").await;
    assert!(matches!(commit(&mut store, Changes::default()).await, Err(Error::Busy)));
    store.reader().load().await.unwrap();
    other.close().await.unwrap();
    commit(&mut store, Changes::default()).await.unwrap();
}
