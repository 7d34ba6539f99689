//! The watched folder: each order file or die list that is dropped there updates the plant, once it is whole.

mod folder;
mod import;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::task::{JoinError, spawn_blocking};

use crate::config::ImportSection;
use crate::daemon::{DroppedFile, Handle, now};
use crate::live::State;
use crate::sheet::Content;

pub use folder::Folder;
use folder::WholeFile;
use import::Reader;

/// Looking works on a network share too, which tells of no changes.
const LOOK_INTERVAL: Duration = Duration::from_secs(1);
const LEAST_INTERVAL: Duration = Duration::from_millis(10);

/// Goes on until it is dropped, unless it meets a bug.
pub async fn watch(folder: Folder, settings: &ImportSection, daemon: &Handle) {
    if let Err(fault) = keep_importing(folder, settings, daemon).await {
        tracing::error!(%fault, "import.folder is no longer watched; restart the daemon");
    }
}

async fn keep_importing(
    mut folder: Folder,
    settings: &ImportSection,
    daemon: &Handle,
) -> Result<(), JoinError> {
    let quiet_time = settings.quiet_time;
    let mut last_files = BTreeMap::<Content, DroppedFile>::new();
    let mut before = daemon.snapshot();
    loop {
        tokio::time::sleep(quiet_time.clamp(LEAST_INTERVAL, LOOK_INTERVAL)).await;
        let state = daemon.snapshot();
        if may_take_more(&before, &state) {
            folder.try_refused_again();
        }
        before = Arc::clone(&state);

        let reader = Reader::new(state, settings);
        let sorter = reader.clone();
        let next;
        (folder, next) =
            spawn_blocking(move || folder.next_file(quiet_time, |bytes| sorter.content_of(bytes))).await?;
        let Some(WholeFile { name, content, bytes }) = next else {
            last_files.retain(|&content, file| file.outcome.is_ok() || folder.has_untaken(content));
            daemon.health().set_last_files(last_files.values().cloned().collect());
            continue;
        };
        // The file stays for the next look if the daemon could not store it.
        let Ok(outcome) = reader.import(content, bytes, daemon).await else { continue };
        match &outcome {
            Ok(summary) => tracing::info!(file = ?name, %content, summary, "imported a file"),
            Err(cause) => tracing::warn!(file = ?name, %content, cause, "refused a file"),
        }
        let was_imported = outcome.is_ok();
        let file = DroppedFile { name: name.display().to_string(), at: now(), outcome };
        daemon.health().count_file(&file);
        last_files.insert(content, file);
        daemon.health().set_last_files(last_files.values().cloned().collect());
        folder = spawn_blocking(move || folder.done_with(&name, content, was_imported)).await?;
    }
}

/// Whether the plant has got what a refused file may have lacked: a layout, a die or a grade.
fn may_take_more(before: &State, after: &State) -> bool {
    let (old, new) = (before.plant(), after.plant());
    before.layouts() != after.layouts() || old.dies.len() != new.dies.len() || old.recipes != new.recipes
}
