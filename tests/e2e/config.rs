//! How `serve` finds its settings, and what it refuses.

use std::fs;
use std::net::TcpListener;
use std::process::Command;

use tempfile::TempDir;

use crate::harness::{Daemon, PLANT};
use crate::shell::{Run, assert_mentions, client, command};

/// `serve` on a port that is taken, so that it ends even if it wrongly accepts its settings.
fn doomed(folder: &TempDir, taken: &TcpListener) -> Command {
    let mut serve = command("serve --listen");
    serve.arg(taken.local_addr().unwrap().to_string()).current_dir(folder);
    serve
}

#[tokio::test]
async fn with_no_config_the_default_plant_runs_and_says_so() {
    let daemon = Daemon::with_config("");
    assert_mentions(&daemon.log(), &["default plant"]);
    assert_mentions(&client(&daemon, "watch truck-1 --once").run().text(), &["Nothing to do."]);
}

#[tokio::test]
async fn the_example_runs_as_windows_would_save_it_and_times_are_in_its_zone() {
    let example = fs::read_to_string("deploy/batchline.toml").unwrap();
    let daemon = Daemon::with_config(&format!("\u{feff}{}", example.replace('\n', "\r\n")));
    assert!(!daemon.log().contains("default plant"));
    let submit = "orders submit --id A --extrusion-time 5m --due-time 2027-07-05T14:00";
    client(&daemon, submit).run().text();
    assert_eq!(client(&daemon, "orders show A --json").run().json()["dueTime"], "2027-07-05T12:00:00Z");
}

#[test]
fn a_flag_beats_a_variable_which_beats_the_file() {
    for (variable, flags, expected) in [
        ("", "", "file.db"),
        ("variable.db", "", "variable.db"),
        ("variable.db", "--database flag.db", "flag.db"),
    ] {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("my.toml"), "[server]\nlisten = 'localhost:0'\ndatabase = 'file.db'")
            .unwrap();
        let mut serve = command(&format!("serve {flags}"));
        serve.current_dir(&folder).env("BATCHLINE_CONFIG", "my.toml").env("BATCHLINE_LOG", "warn");
        let daemon = serve.env("BATCHLINE_SERVER__DATABASE", variable).start();
        daemon.line_with("listening on 127.0.0.1:");
        let made = ["file.db", "variable.db", "flag.db"]
            .into_iter()
            .filter(|name| folder.path().join(name).exists());
        assert_eq!(made.collect::<Vec<_>>(), [expected]);
    }
}

#[test]
fn what_cannot_work_is_named_and_leaves_no_database() {
    let (folder, taken) = (TempDir::new().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    let with_config = |toml: String| doomed(&folder, &taken).args(["--config", "-"]).feed(toml);
    with_config(PLANT.replace("setup_time", "setup")).fails(1, &["plant.lines[0].setup:", "`setup_time`"]);
    with_config(PLANT.replace("\"60m\"", "60")).fails(1, &["plant.trucks[0].round_trip", "unit"]);
    doomed(&folder, &taken).args(["--config", "absent.toml"]).run().fails(1, &["absent.toml"]);
    doomed(&folder, &taken).env("BATCHLINE_DATABASE", "x.db").run().fails(1, &["BATCHLINE_DATABASE"]);
    doomed(&folder, &taken).run().fails(1, &["cannot listen", "--listen"]);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[tokio::test]
async fn the_variables_of_a_service_named_batchline_are_no_settings() {
    let variables = [
        ("BATCHLINE_SERVICE_HOST", "127.0.0.1"),
        ("BATCHLINE_SERVICE_PORT_GRPC", "50051"),
        ("BATCHLINE_PORT", "tcp://127.0.0.1:50051"),
        ("BATCHLINE_PORT_50051_TCP_PROTO", "tcp"),
    ];
    assert_eq!(Daemon::launched(PLANT, |serve| serve.envs(variables)).plan().await.batches, []);
    let (folder, taken) = (TempDir::new().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    doomed(&folder, &taken)
        .envs(variables)
        .env("BATCHLINE_PORT", "50051")
        .run()
        .fails(1, &["BATCHLINE_PORT is not valid"]);
}
