//! The watched folder: each order file or die list that is dropped there updates the plant, once it is whole.

mod folder;
mod import;
mod shelf;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tokio::task::{JoinError, spawn_blocking};
use tokio::time::{sleep, timeout};

use crate::config::ImportSection;
use crate::daemon::{DroppedFile, Handle, now};
use crate::live::State;
use crate::sheet::Content;

use folder::{Folder, WholeFile};
use import::Reader;

/// Looking works on a network share too, which tells of no changes.
const LOOK_INTERVAL: Duration = Duration::from_secs(1);
const LEAST_INTERVAL: Duration = Duration::from_millis(10);
/// A share that has lost its server may never answer. It holds up the start for no longer than this.
const PATIENCE_AT_START: Duration = Duration::from_secs(5);
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Inbox {
    path: PathBuf,
    settings: ImportSection,
    daemon: Handle,
}

impl Inbox {
    /// There is none unless a folder is configured. One that cannot be had now is looked for again and again.
    pub async fn open(settings: ImportSection, daemon: Handle) -> Option<Self> {
        let path = settings.folder.clone()?;
        // Once files have come, a folder that is gone is a share that is away. A new one would only hide that.
        if daemon.snapshot().receipts().is_empty() {
            let imported = path.join(shelf::IMPORTED);
            let _ = timeout(PATIENCE_AT_START, spawn_blocking(|| std::fs::create_dir_all(imported))).await;
        }
        Some(Self { path, settings, daemon })
    }

    /// Goes on until it is dropped, unless it meets a bug.
    pub async fn watch(self) {
        if let Err(fault) = self.keep_importing().await {
            self.note_fault(Some(format!("is no longer watched ({fault}); restart the daemon")));
        }
    }

    async fn keep_importing(&self) -> Result<(), JoinError> {
        let quiet_time = self.settings.quiet_time;
        let health = self.daemon.health();
        let mut folder = Folder::new(self.path.clone(), quiet_time);
        let mut last_files = BTreeMap::<Content, DroppedFile>::new();
        let mut before = self.daemon.snapshot();
        loop {
            sleep(quiet_time.clamp(LEAST_INTERVAL, LOOK_INTERVAL)).await;
            let state = self.daemon.snapshot();
            if may_take_more(&before, &state) {
                folder.try_refused_again();
            }
            before = Arc::clone(&state);

            let reader = Reader::new(state, &self.settings);
            let sorter = reader.clone();
            let next;
            (folder, next) = self.visit(folder, move |folder| folder.next_file(&sorter)).await?;
            self.note_fault(
                next.as_ref().err().map(|cause| format!("cannot be read ({cause}); check that it is there")),
            );
            let Ok(Some(WholeFile { name, content, bytes, receipts })) = next else {
                last_files.retain(|&content, file| file.outcome.is_ok() || folder.has_untaken(content));
                health.set_last_files(last_files.values().cloned().collect());
                continue;
            };
            let was_read = bytes.is_ok();
            // The file stays for the next look if the daemon could not store it.
            let Ok(outcome) = reader.import(content, bytes, Arc::clone(&receipts), &self.daemon).await else {
                continue;
            };
            match &outcome {
                Ok(summary) => tracing::info!(file = ?name, %content, summary, "imported a file"),
                Err(cause) => tracing::warn!(file = ?name, %content, cause, "refused a file"),
            }
            let was_imported = outcome.is_ok();
            let file = DroppedFile { name: name.display().to_string(), at: now(), outcome };
            health.count_file(&file);
            last_files.insert(content, file);
            health.set_last_files(last_files.values().cloned().collect());
            let finish = move |folder: &mut Folder| match was_imported {
                true => folder.imported(&name, content, &receipts),
                false => folder.refused(&name, content, was_read),
            };
            (folder, ()) = self.visit(folder, finish).await?;
        }
    }

    /// Works in the folder off the async threads, and says so if that hangs.
    async fn visit<T: Send + 'static>(
        &self,
        mut folder: Folder,
        work: impl FnOnce(&mut Folder) -> T + Send + 'static,
    ) -> Result<(Folder, T), JoinError> {
        let mut visiting = spawn_blocking(move || {
            let outcome = work(&mut folder);
            (folder, outcome)
        });
        if let Ok(visited) = timeout(PATIENCE, &mut visiting).await {
            return visited;
        }
        self.note_fault(Some(format!("has not answered for {PATIENCE:?}; check its server")));
        visiting.await
    }

    fn note_fault(&self, fault: Option<String>) {
        let fault = fault.map(|fault| format!("The watched folder {} {fault}.", self.path.display()));
        match (self.daemon.health().replace_folder_fault(fault.clone()), fault) {
            (None, Some(fault)) => tracing::error!(fault, "no file can be imported from import.folder"),
            (Some(_), None) => tracing::info!("import.folder is back"),
            _ => {}
        }
    }
}

/// Whether the plant has got what a refused file may have lacked: a layout, a die or a grade.
fn may_take_more(before: &State, after: &State) -> bool {
    let old = before.plant();
    let new = after.plant();
    before.layouts() != after.layouts() || old.dies.len() != new.dies.len() || old.recipes != new.recipes
}
