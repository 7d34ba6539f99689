//! TLS for both edges, client certificates, and the refusal to listen widely without them.

use std::fs;
use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::sync::Arc;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use tempfile::TempDir;
use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned, crypto};

use crate::harness::{Daemon, batchline};
use crate::web::http::{FORM, assert_shows};

use super::{TOKENS, assert_fails, stdout};

/// A folder with `ca.pem`, and a `.pem` and a `.key` for each of `daemon` and `client`.
struct Authority(TempDir);

impl Authority {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let write = |name: String, pem: String| fs::write(folder.path().join(name), pem).unwrap();
        let mut root = CertificateParams::default();
        root.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        root.distinguished_name.push(DnType::CommonName, "test authority");
        let root = CertifiedIssuer::self_signed(root, KeyPair::generate().unwrap()).unwrap();
        write("ca.pem".into(), root.pem());
        for name in ["daemon", "client"] {
            let (key, leaf) = (KeyPair::generate().unwrap(), CertificateParams::new(["127.0.0.1".into()]));
            write(format!("{name}.pem"), leaf.unwrap().signed_by(&key, &root).unwrap().pem());
            write(format!("{name}.key"), key.serialize_pem());
        }
        Self(folder)
    }

    fn file(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    fn table(&self) -> String {
        format!("[tls]\ncertificate = '{}'\nkey = '{}'\n", self.file("daemon.pem"), self.file("daemon.key"))
    }

    /// Posts a form over HTTP/1.1, without a client certificate.
    fn post(&self, daemon: &Daemon, path: &str, form: &str) -> io::Result<String> {
        let mut roots = RootCertStore::empty();
        roots.add(CertificateDer::from_pem_file(self.file("ca.pem")).unwrap()).unwrap();
        #[allow(deprecated, reason = "the daemon's own provider")]
        let config = ClientConfig::builder_with_provider(Arc::new(crypto::ring::default_provider()));
        let config = config.with_safe_default_protocol_versions().unwrap().with_root_certificates(roots);
        let mut config = config.with_no_client_auth();
        config.alpn_protocols = vec![b"http/1.1".into()];
        let connection = ClientConnection::new(Arc::new(config), "127.0.0.1".try_into().unwrap()).unwrap();
        let mut stream = StreamOwned::new(connection, TcpStream::connect(&daemon.address)?);
        let head = format!("POST {path} HTTP/1.1\r\nHost: plan.example\r\nConnection: close\r\n{FORM}");
        stream.write_all(format!("{head}\r\nContent-Length: {}\r\n\r\n{form}", form.len()).as_bytes())?;
        let mut reply = String::new();
        stream.read_to_string(&mut reply).map(|_| reply)
    }
}

#[tokio::test]
async fn calls_and_pages_share_tls_and_wait_for_no_other_handshake() {
    let authority = Authority::new();
    let daemon = Daemon::with_tables(&(authority.table() + TOKENS));
    let token = daemon.token("viewer");
    fs::write(authority.file("token"), format!("{token}\r\n")).unwrap();
    let mut stalled = TcpStream::connect(&daemon.address).unwrap();
    stalled.write_all(&[22, 3, 1]).unwrap();

    let mut schedule = daemon.command("schedule");
    schedule.env("BATCHLINE_TOKEN_FILE", authority.file("token"));
    stdout(schedule.env("BATCHLINE_CA", authority.file("ca.pem")));
    let reply = authority.post(&daemon, "/sign-in", &format!("token={token}")).unwrap();
    assert_shows(&reply, &["303 See Other", "; Secure"]);
    stalled.set_nonblocking(true).unwrap();
    assert_eq!(stalled.read(&mut [0]).unwrap_err().kind(), io::ErrorKind::WouldBlock);

    let other = Authority::new();
    assert_fails(schedule.env("BATCHLINE_CA", other.file("ca.pem")), 3, "certificate");
    assert_fails(schedule.env_remove("BATCHLINE_CA"), 3, "needs --ca");
}

#[tokio::test]
async fn a_client_ca_admits_only_the_holders_of_its_certificates() {
    let (authority, other) = (Authority::new(), Authority::new());
    let daemon =
        Daemon::with_tables(&format!("{}client_ca = '{}'", authority.table(), authority.file("ca.pem")));
    let mut schedule = daemon.command("schedule");
    assert_fails(schedule.env("BATCHLINE_CA", authority.file("ca.pem")), 3, "--cert");
    assert!(authority.post(&daemon, "/stations/oven-1/down", "").is_err());

    let identity = |by: &Authority| {
        [("BATCHLINE_CERT", by.file("client.pem")), ("BATCHLINE_CERT_KEY", by.file("client.key"))]
    };
    assert_fails(schedule.envs(identity(&other)), 3, "--cert");
    stdout(schedule.envs(identity(&authority)));
}

/// Each config also names a file that cannot be used, so that even a broken check would bind nothing.
#[test]
fn a_daemon_refuses_to_listen_beyond_loopback_unguarded() {
    let authority = Authority::new();
    let (tokens, tls) =
        ("access.tokens = 'ca.pem'\n", "tls.certificate = 'daemon.pem'\ntls.key = 'client.key'\n");
    for (toml, text) in [
        (tokens.to_owned(), "there is no TLS"),
        (tls.to_owned(), "there is no authentication"),
        (format!("{tokens}access.allow_unencrypted_traffic = true"), "cannot read the tokens"),
        (format!("{tls}access.allow_anyone_full_control = true"), "client.key does not go with"),
    ] {
        fs::write(authority.file("plant.toml"), toml).unwrap();
        let mut serve = batchline();
        serve.current_dir(&authority.0).args(["serve", "--config", "plant.toml", "--listen", "0.0.0.0:0"]);
        assert_fails(&mut serve, 1, text);
    }
    assert!(!authority.0.path().join("batchline.db").exists());
}

#[tokio::test]
async fn files_with_a_byte_order_mark_are_read_and_a_reload_renews_them() {
    let (old, new) = (Authority::new(), Authority::new());
    let copy = |from: &Authority, name: &str, to: &str| {
        fs::write(
            old.file(to),
            format!("\u{feff}{}", fs::read_to_string(from.file(name)).unwrap().replace('\n', "\r\n")),
        )
        .unwrap();
    };
    ["ca.pem", "daemon.pem", "daemon.key"].into_iter().for_each(|name| copy(&old, name, name));
    let daemon = Daemon::with_tables(&old.table());
    let run = |line, by: &Authority| {
        let mut command = daemon.command(line);
        command.env("BATCHLINE_CA", by.file("ca.pem"));
        command
    };
    assert!(!stdout(&mut run("reload", &old)).contains("renewed"));

    copy(&new, "daemon.pem", "daemon.pem");
    assert_fails(&mut run("reload", &old), 1, "does not go with");
    copy(&new, "daemon.key", "daemon.key");
    assert!(stdout(&mut run("reload", &old)).contains("renewed the certificates"));
    stdout(&mut run("schedule", &new));
    assert_fails(&mut run("schedule", &old), 3, "certificate");
}

#[tokio::test]
async fn https_trusts_the_systems_roots() {
    let (authority, other) = (Authority::new(), Authority::new());
    let daemon = Daemon::with_tables(&authority.table());
    let mut schedule = daemon.command("schedule");
    schedule.env("BATCHLINE_SERVER", format!("https://{}", daemon.address)).env_remove("SSL_CERT_DIR");
    stdout(schedule.env("SSL_CERT_FILE", authority.file("ca.pem")));
    assert_fails(schedule.env("SSL_CERT_FILE", other.file("ca.pem")), 3, "certificate");
}
