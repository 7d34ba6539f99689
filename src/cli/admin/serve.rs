//! `batchline serve`

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use tokio::net::TcpListener;
use tokio::task::{JoinHandle, JoinSet};
use tokio_util::sync::CancellationToken;

use crate::cli::shared::config_file::{self, ConfigFile};
use crate::cli::shared::{logging, output, signal};
use crate::config::{Config, FromText, LogFormat};
use crate::daemon::{Daemon, Settings};
use crate::inbox::Inbox;
use crate::links::Links;
use crate::server::{self, Entrance};

/// Shown in the log and matched by `BATCHLINE_LOG`, so it does not follow the module's path.
const LOG_TARGET: &str = "batchline::cli::serve";

/// Run the daemon
#[derive(clap::Args)]
pub struct Serve {
    /// A TOML file of settings. Without one, a default plant runs
    #[arg(long, value_name = "FILE", env = "BATCHLINE_CONFIG")]
    config: Option<PathBuf>,
    /// The address to listen on; port 0 takes a free one [default: 127.0.0.1:50051]
    #[arg(long, value_name = "ADDR", value_parser = SocketAddr::from_text)]
    listen: Option<SocketAddr>,
    /// The SQLite file, created if it is missing [default: batchline.db]
    #[arg(long, value_name = "FILE")]
    database: Option<PathBuf>,
    /// How to write the log: text or json [default: text]
    #[arg(long, value_name = "FORMAT", value_parser = LogFormat::from_text)]
    log_format: Option<LogFormat>,
}

/// A daemon that has its port and its database, and is ready to serve.
pub struct Ready {
    pub address: SocketAddr,
    listener: TcpListener,
    entrance: Entrance,
    daemon: Daemon,
    inbox: Option<Inbox>,
    links: JoinSet<()>,
    shutdown: CancellationToken,
}

impl Serve {
    pub async fn run(self) -> Result<()> {
        let mut config = config_file::read(self.config.as_deref())?;
        logging::start("info", self.log_format.unwrap_or(config.server.log_format))?;
        let source = self.config.map(|path| ConfigFile { path, at_start: config.clone(), tls: None });
        config.server.listen = self.listen.unwrap_or(config.server.listen);
        config.server.database = self.database.unwrap_or(config.server.database);
        if config.plant_is_default {
            tracing::info!(target: LOG_TARGET, "no plant is configured, so the default plant runs: line-1, truck-1 and oven-1");
        }
        for warning in config.plant.warnings() {
            tracing::warn!(target: LOG_TARGET, "{warning}");
        }
        signal::survive_file_size_limit()?;
        let is_open = !config.authenticates();
        let ready = Ready::start(config, source, signal::shutdown_token()?).await?;
        signal::reload_on_hangup(ready.daemon.handle())?;
        if is_open && !ready.address.ip().is_loopback() {
            tracing::warn!(target: LOG_TARGET, address = %ready.address, "anyone who can reach this address can change the plan");
        }
        // The plant must not depend on someone reading the daemon's output.
        let _ = output::line(format_args!("listening on {}", ready.address));
        #[cfg(unix)]
        let reporting = tokio::spawn(super::systemd::report(ready.daemon.handle()));
        ready.serve().await?;
        #[cfg(unix)]
        reporting.await?;
        tracing::info!(target: LOG_TARGET, "stopped");
        Ok(())
    }
}

impl Ready {
    /// Takes the port first, so that a daemon that cannot listen leaves no database behind.
    pub async fn start(
        config: Config,
        source: Option<ConfigFile>,
        shutdown: CancellationToken,
    ) -> Result<Self> {
        let entrance = Entrance::new(&config)?;
        let links = Links::new(&config)?;
        let server = &config.server;
        let listener = TcpListener::bind(server.listen)
            .await
            .with_context(|| format!("cannot listen on {} (choose another with --listen)", server.listen))?;
        let import = config.import.clone();
        let source = source.map(|file| Arc::new(ConfigFile { tls: entrance.tls.clone(), ..file }) as _);
        let settings = Settings { source, ..config_file::settings(config) };
        let daemon = Daemon::start(settings, shutdown.clone()).await?;
        let inbox = Inbox::open(import, daemon.handle()).await;
        let links = links.start(&daemon.handle()).await?;
        Ok(Self { address: listener.local_addr()?, listener, entrance, daemon, inbox, links, shutdown })
    }

    /// Serves until the shutdown token is cancelled, and then closes the database.
    pub async fn serve(mut self) -> Result<()> {
        let watching = self.inbox.map(|inbox| tokio::spawn(inbox.watch()));
        let served = server::serve(self.listener, self.entrance, self.daemon.handle(), self.shutdown).await;
        watching.iter().for_each(JoinHandle::abort);
        self.links.shutdown().await;
        self.daemon.stop().await?;
        served
    }
}
