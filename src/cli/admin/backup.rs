//! `batchline backup` and `batchline restore`

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::cli::shared::{config_file, output, signal};
use crate::daemon;
use crate::store::{self, Contents, Restored};

/// Copy the database to a new file, while the daemon runs or not
#[derive(clap::Args)]
pub struct Backup {
    /// The file to create
    file: PathBuf,
    #[command(flatten)]
    database: Database,
}

/// Put a backup in the place of a stopped daemon's database
#[derive(clap::Args)]
pub struct Restore {
    /// The backup, which stays as it is
    file: PathBuf,
    #[command(flatten)]
    database: Database,
}

/// Names the database as `serve` does.
#[derive(clap::Args)]
struct Database {
    /// The daemon's settings, which name its database
    #[arg(long, value_name = "FILE", env = "BATCHLINE_CONFIG")]
    config: Option<PathBuf>,
    /// The daemon's SQLite file [default: batchline.db]
    #[arg(long, value_name = "FILE")]
    database: Option<PathBuf>,
}

impl Backup {
    pub async fn run(self) -> Result<()> {
        signal::survive_file_size_limit()?;
        let database = self.database.path()?;
        let (from, to) = (database.display(), self.file.display());
        let contents =
            store::back_up(&database, &self.file).await.with_context(|| format!("cannot back up {from}"))?;
        output::line(format_args!("Backed up {from} to {to}: {}.", describe(contents)))
    }
}

impl Restore {
    pub async fn run(self) -> Result<()> {
        let database = self.database.path()?;
        let (from, to) = (self.file.display(), database.display());
        let Restored { contents, revision, replaced } = store::restore(&self.file, &database, daemon::now())
            .await
            .with_context(|| format!("cannot restore {to} from {from}"))?;
        output::line(format_args!("Restored {to} from {from}: {}.", describe(contents)))?;
        if let Some(replaced) = replaced {
            output::line(format_args!("The database that it replaced is now {}.", replaced.display()))?;
        }
        output::line(format_args!(
            "The log begins anew after revision {revision}. Have the MES send its orders again, \
             and report what the stations have done since the backup."
        ))
    }
}

impl Database {
    fn path(self) -> Result<PathBuf> {
        match self.database {
            Some(path) => Ok(path),
            None => Ok(config_file::read(self.config.as_deref())?.server.database),
        }
    }
}

fn describe(Contents { orders, revision, written_at }: Contents) -> String {
    let plural = if orders == 1 { "" } else { "s" };
    format!("{orders} order{plural}, at revision {revision} of {written_at}")
}
