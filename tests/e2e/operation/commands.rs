//! `config check`, `completions` and `--version`.

use std::fs;

use tempfile::TempDir;

use crate::harness::PLANT;
use crate::shell::{Run, assert_mentions, command};

#[test]
fn config_check_describes_a_good_config_and_creates_nothing() {
    let folder = TempDir::new().unwrap();
    fs::copy("deploy/batchline.toml", folder.path().join("my.toml")).unwrap();
    for line in ["config check my.toml", "config check --config my.toml"] {
        let report = command(line).current_dir(&folder).run().text();
        assert_mentions(&report, &["my.toml is valid", "127.0.0.1:50051", "line-1, truck-1, oven-1"]);
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn config_check_refuses_what_serve_would() {
    let check = |toml: &str| command("config check -").feed(toml);
    check(&PLANT.replace("setup_time", "setup")).fails(1, &["plant.lines[0].setup"]);
    check("server.log_format = 'xml'").fails(1, &["server.log_format", "text or json"]);
    check("server.listen = '0.0.0.0:50051'").fails(1, &["no TLS", "no authentication"]);
    check("tls = { certificate = 'absent.pem', key = 'absent.key' }").fails(1, &["absent.pem"]);
    command("config check -").env("BATCHLINE_PLANER__THREADS", "1").run().fails(1, &["BATCHLINE_PLANER"]);
    command("config check").run().fails(2, &["FILE"]);
}

/// In that file, a setting that is commented out has no space after its `#`.
#[test]
fn the_deployed_config_is_valid_with_every_setting_commented_in() {
    let folder = TempDir::new().unwrap();
    let identity = rcgen::generate_simple_self_signed(["localhost".to_owned()]).unwrap();
    let toml = fs::read_to_string("deploy/batchline.toml").unwrap();
    let lines =
        toml.lines().map(|line| line.strip_prefix('#').filter(|it| !it.starts_with(' ')).unwrap_or(line));
    for (name, text) in [
        ("my.toml", lines.collect::<Vec<_>>().join("\n")),
        ("server.pem", identity.cert.pem()),
        ("server.key", identity.signing_key.serialize_pem()),
        ("clients.pem", identity.cert.pem()),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let report = command("config check my.toml").current_dir(&folder).run().text();
    assert_eq!(report.lines().filter(|line| line.ends_with(" on")).count(), 2, "{report}");
}

#[test]
fn each_shell_gets_completions_and_the_version_is_the_crates() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert_mentions(&command(&format!("completions {shell}")).run().text(), &["export-lp", "log-format"]);
    }
    assert_eq!(command("--version").run().text(), format!("batchline {}\n", env!("CARGO_PKG_VERSION")));
}
