//! The files of the export folder. A prepared file is hidden, and its name ends with the number of its round.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use tokio::task::{JoinHandle, spawn_blocking};

use crate::model::Moment;

const PREPARED_START: &str = ".batchline-";
const PREPARED_END: &str = ".tmp";
/// A share that has lost its server may never answer.
const PATIENCE: Duration = Duration::from_secs(60);

pub(super) struct Folder {
    path: PathBuf,
    /// Work that has not returned. No more is begun until it does.
    stuck: Option<JoinHandle<io::Result<()>>>,
}

impl Folder {
    pub fn new(path: PathBuf) -> Self {
        Self { path, stuck: None }
    }

    /// Returns once the file would survive a power cut.
    pub async fn prepare(&mut self, kind: &str, at: Moment, round: u64, text: String) -> Result<()> {
        let time = at.to_timestamp().strftime("%Y%m%dT%H%M%SZ");
        let name = format!("{PREPARED_START}{kind}-{time}-{round:06}{PREPARED_END}");
        self.work(move |folder| {
            let mut file = File::create(folder.join(name))?;
            file.write_all(text.as_bytes())?;
            file.sync_all()?;
            sync(folder);
            Ok(())
        })
        .await
    }

    /// Gives the prepared files of the stored rounds their names, and deletes those of a round that was not stored.
    ///
    /// Once files have gone out, a folder that is gone is a share that is away. A new one would only hide that.
    pub async fn finish_up_to(&mut self, last_round: u64) -> Result<()> {
        self.work(move |folder| {
            if last_round == 0 {
                fs::create_dir_all(folder)?;
            }
            for entry in fs::read_dir(folder)? {
                let name = entry?.file_name();
                let Some((stem, round)) = name.to_str().and_then(read_prepared_name) else { continue };
                match round <= last_round {
                    true => fs::rename(folder.join(&name), folder.join(format!("{stem}.csv")))?,
                    false => fs::remove_file(folder.join(&name))?,
                }
                sync(folder);
            }
            Ok(())
        })
        .await
    }

    async fn work(&mut self, work: impl FnOnce(&Path) -> io::Result<()> + Send + 'static) -> Result<()> {
        let path = self.path.clone();
        if self.stuck.as_ref().is_none_or(JoinHandle::is_finished) {
            let task = self.stuck.insert(spawn_blocking(move || work(&path)));
            if let Ok(outcome) = tokio::time::timeout(PATIENCE, task).await {
                self.stuck = None;
                return outcome?.with_context(|| format!("cannot write to {}", self.path.display()));
            }
        }
        bail!("{} gives no answer", self.path.display())
    }
}

/// Not every system or share can do this for a folder.
fn sync(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

fn read_prepared_name(name: &str) -> Option<(&str, u64)> {
    let stem = name.strip_prefix(PREPARED_START)?.strip_suffix(PREPARED_END)?;
    Some((stem, stem.rsplit_once('-')?.1.parse().ok()?))
}

#[tokio::test]
async fn after_a_kill_a_prepared_file_appears_only_if_its_round_was_stored() {
    let directory = tempfile::tempdir().unwrap();
    let mut folder = Folder::new(directory.path().into());
    folder.prepare("confirmations", Moment::from_millis(0), 7, "stored".into()).await.unwrap();
    folder.prepare("confirmations", Moment::from_millis(0), 8, "not stored".into()).await.unwrap();

    Folder::new(directory.path().into()).finish_up_to(7).await.unwrap();
    let names: Vec<_> =
        fs::read_dir(directory.path()).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(names, ["confirmations-19700101T000000Z-000007.csv"]);
    assert_eq!(fs::read_to_string(directory.path().join(&names[0])).unwrap(), "stored");
}
