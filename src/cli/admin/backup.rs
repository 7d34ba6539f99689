//! `batchline backup` and `batchline restore`

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use crate::cli::shared::config_file::{self, full_path};
use crate::cli::shared::{output, signal};
use crate::config::Config;
use crate::daemon;
use crate::model::Plant;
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
        let ((database, plant), file) = (self.database.find()?, full_path(&self.file));
        let from = database.display();
        let to = file.display();
        let contents =
            store::back_up(&database, &file).await.with_context(|| format!("cannot back up {from}"))?;
        output::line(format_args!("Backed up {from} to {to}: {}.", describe(contents, &plant)))
    }
}

impl Restore {
    pub async fn run(self) -> Result<()> {
        let ((database, plant), file) = (self.database.find()?, full_path(&self.file));
        let from = file.display();
        let to = database.display();
        // A config's relative path depends on the working directory, so this may not be where the daemon looks.
        ensure!(
            database.is_file() || self.database.config.is_none() || self.database.database.is_some(),
            "there is no database at {to}, so nothing was restored; run this in the daemon's working directory, \
             or name the place with --database, which may be a new file"
        );
        let Restored { contents, revision, replaced } = store::restore(&file, &database, daemon::now())
            .await
            .with_context(|| format!("cannot restore {to} from {from}"))?;
        output::line(format_args!("Restored {to} from {from}: {}.", describe(contents, &plant)))?;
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
    /// Its full path, and the plant in whose zone times are shown. With `--database`, a faulty config stops nothing.
    fn find(&self) -> Result<(PathBuf, Plant)> {
        let config = match config_file::read(self.config.as_deref()) {
            Err(_) if self.database.is_some() => Config::new("", [])?,
            config => config?,
        };
        Ok((full_path(self.database.as_ref().unwrap_or(&config.server.database)), config.plant))
    }
}

fn describe(Contents { orders, revision, written_at }: Contents, plant: &Plant) -> String {
    let plural = if orders == 1 { "" } else { "s" };
    let zone = plant.time_zone.iana_name().unwrap_or_default();
    format!("{orders} order{plural}, at revision {revision} of {} {zone}", plant.local(written_at))
}
