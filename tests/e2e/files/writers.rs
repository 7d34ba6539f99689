//! The watched folder, with programs that pause while they write, and folders that fail.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use batchline::wire::v1::{self, OrderState};

use crate::harness::{Daemon, PLANT, soon};
use crate::shell::{Run, client};
use crate::web::http::assert_shows;

const BOOK: &str = "id,duration\nA,45\nB,45\nC,45\nD,45\nE,45\nF,45\n";

fn watching() -> (Daemon, PathBuf) {
    let settings = "import = { folder = 'drop', quiet_time = '50ms', missing = 'cancel' }";
    let daemon = Daemon::with_config(&format!("{settings}\n{PLANT}"));
    client(&daemon, "orders import -").feed(BOOK).text();
    let folder = daemon.folder.path().join("drop");
    (daemon, folder)
}

async fn until(is_so: impl Fn() -> bool) {
    soon(async {
        while !is_so() {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    })
    .await;
}

async fn until_metric(daemon: &Daemon, metric: &str) {
    until(|| daemon.page("/metrics").contains(&format!("batchline_{metric}\n"))).await;
}

/// Writes the book up to the middle of the minutes of D, and waits until that much has been taken for a whole file.
async fn write_until_cut(daemon: &Daemon, path: &Path) -> (File, &'static str) {
    let (first, rest) = BOOK.split_at(BOOK.find("D,4").unwrap() + 3);
    let mut file = File::create(path).unwrap();
    file.write_all(first.as_bytes()).unwrap();
    until(|| !path.exists()).await;
    assert_eq!(daemon.order("F").await.unwrap().state(), OrderState::Cancelled);
    (file, rest)
}

async fn assert_whole(daemon: &Daemon) {
    let orders = daemon.list(v1::ListOrdersRequest::default()).await.concat();
    let terms: Vec<_> =
        orders.iter().map(|it| (it.state(), it.extrusion_time.unwrap().seconds / 60)).collect();
    assert_eq!(terms, [(OrderState::Open, 45); 6]);
}

#[tokio::test]
async fn a_file_that_goes_on_after_its_import_is_imported_whole_even_across_a_restart() {
    let (mut daemon, folder) = watching();
    let (mut file, rest) = write_until_cut(&daemon, &folder.join("orders.csv")).await;
    daemon.restart();
    file.write_all(rest.as_bytes()).unwrap();
    until_metric(&daemon, "imported_files_total 1").await;
    assert_whole(&daemon).await;
}

#[tokio::test]
async fn the_rest_of_a_file_under_the_same_name_is_joined_to_its_beginning() {
    let (daemon, folder) = watching();
    let (_, rest) = write_until_cut(&daemon, &folder.join("orders.csv")).await;
    fs::write(folder.join("orders.csv"), rest).unwrap();
    until_metric(&daemon, "imported_files_total 2").await;
    assert_whole(&daemon).await;
}

#[tokio::test]
async fn a_file_that_lacks_much_of_the_book_waits_for_its_rest() {
    let (daemon, folder) = watching();
    let (first, rest) = BOOK.split_at(BOOK.find("B,").unwrap());
    let mut file = File::create(folder.join("orders.csv")).unwrap();
    file.write_all(first.as_bytes()).unwrap();
    until_metric(&daemon, "last_file_refused 1").await;
    assert_shows(&daemon.page("/"), &["lacks 5 of the 6"]);
    assert_whole(&daemon).await;
    file.write_all(rest.as_bytes()).unwrap();
    until_metric(&daemon, "imported_files_total 1").await;
    assert_whole(&daemon).await;
}

#[tokio::test]
async fn a_file_that_cannot_be_moved_is_imported_once() {
    let (mut daemon, folder) = watching();
    // A file in the subfolder's place stops even root from moving anything there.
    fs::remove_dir(folder.join("imported")).unwrap();
    fs::write(folder.join("imported"), "").unwrap();
    fs::write(folder.join("orders.csv"), BOOK).unwrap();
    until_metric(&daemon, "imported_files_total 1").await;
    client(&daemon, "orders submit --id later --extrusion-time 5m").run().text();

    daemon.kill();
    fs::remove_file(folder.join("imported")).unwrap();
    daemon.restart();
    until(|| !folder.join("orders.csv").exists()).await;
    assert_eq!(daemon.order("later").await.unwrap().state(), OrderState::Open);
    until_metric(&daemon, "imported_files_total 0").await;
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_file_that_could_not_be_read_is_tried_again() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;

    const NOBODY: u32 = 65_534;
    let (mut daemon, folder) = watching();
    daemon.kill();
    let (path, set_mode) = (folder.join("orders.csv"), |path: &Path, mode| {
        fs::set_permissions(path, PermissionsExt::from_mode(mode)).unwrap()
    });
    fs::write(&path, format!("{BOOK}G,45\n")).unwrap();
    set_mode(&path, 0o000);
    // Root could read it all the same, so then the daemon runs as another user, from a copy that this one can reach.
    let is_root = fs::metadata(&path).unwrap().uid() == 0;
    let binary = daemon.folder.path().join("batchline");
    fs::copy(env!("CARGO_BIN_EXE_batchline"), &binary).unwrap();
    for folder in [daemon.folder.path(), &folder, &folder.join("imported")] {
        set_mode(folder, 0o777);
    }
    let mut serve = std::process::Command::new(binary);
    serve.args("serve --listen 127.0.0.1:0 --database other.db --config plant.toml".split(' '));
    if is_root {
        serve.uid(NOBODY).gid(NOBODY);
    }
    let running = serve.current_dir(&daemon.folder).stdout(std::process::Stdio::piped()).start();
    daemon.address = running.line_with("listening on ").replace("listening on ", "");
    until_metric(&daemon, "last_file_refused 1").await;
    set_mode(&path, 0o644);
    until_metric(&daemon, "imported_files_total 1").await;
    until_metric(&daemon, "refused_files_total 1").await;
}

#[tokio::test]
async fn a_share_that_is_away_is_told_of_and_stops_nothing() {
    let (mut daemon, folder) = watching();
    fs::write(folder.join("orders.csv"), BOOK).unwrap();
    until(|| !folder.join("orders.csv").exists()).await;
    let elsewhere = folder.with_extension("away");
    fs::rename(&folder, &elsewhere).unwrap();
    daemon.restart();
    until_metric(&daemon, "folder_away 1").await;
    assert_shows(&daemon.page("/"), &["drop cannot be read"]);
    fs::rename(&elsewhere, &folder).unwrap();
    until_metric(&daemon, "folder_away 0").await;

    let unmakeable = Daemon::with_config(&format!("import.folder = 'plant.toml/drop'\n{PLANT}"));
    until_metric(&unmakeable, "folder_away 1").await;
}

#[test]
fn the_sample_folder_is_outside_the_state_directory_and_the_unit_may_write_there() {
    let setting = |file: &'static str, key| file.lines().find_map(|line| line.strip_prefix(key)).unwrap();
    let folder = setting(include_str!("../../../deploy/batchline.toml"), "#folder = ").trim_matches('"');
    let unit = include_str!("../../../deploy/batchline.service");
    assert!(folder.starts_with(setting(unit, "ReadWritePaths=-")));
    assert!(!folder.starts_with(&format!("/var/lib/{}", setting(unit, "StateDirectory="))));
}
