//! The watched folder: each file that an ERP drops there updates the order book, once it is whole.

mod folder;

use std::time::Duration;

use crate::config::ImportSection;
use crate::daemon::{DroppedFile, Error, Handle, now};
use crate::live::{Command, Refusal};
use crate::model::limits::ORDERS_PER_CALL;
use crate::sheet::{self, Destination, Faults, Layout};

pub use folder::Folder;

/// Looking works on a network share too, which tells of no changes.
const LOOK_INTERVAL: Duration = Duration::from_secs(1);
const ACTOR: &str = "import folder";
const FAULTS_SHOWN: usize = 10;

/// Never returns.
pub async fn watch(mut folder: Folder, settings: &ImportSection, daemon: &Handle) {
    let mut layouts = daemon.snapshot().layouts().clone();
    loop {
        tokio::time::sleep(LOOK_INTERVAL.min(settings.quiet_time).max(Duration::from_millis(10))).await;
        if *daemon.snapshot().layouts() != layouts {
            layouts.clone_from(daemon.snapshot().layouts());
            folder.try_refused_again();
        }
        let quiet_time = settings.quiet_time;
        let Ok((kept, next)) = tokio::task::spawn_blocking(move || folder.next_file(quiet_time)).await else {
            return std::future::pending().await;
        };
        folder = kept;
        let Some((name, bytes)) = next else {
            if !folder.has_refused() && daemon.health().last_file().is_some_and(|file| file.outcome.is_err())
            {
                daemon.health().note_file(None);
            }
            continue;
        };
        let outcome = match bytes {
            Ok(bytes) => import(bytes, settings, daemon).await,
            Err(cause) => Ok(Err(format!("it cannot be read ({cause}); check its permissions"))),
        };
        // The file stays for the next look if the daemon could not store it.
        let Ok(outcome) = outcome else { continue };
        match &outcome {
            Ok(summary) => tracing::info!(file = ?name, summary, "imported a file"),
            Err(cause) => tracing::warn!(file = ?name, cause, "refused a file"),
        }
        daemon.health().note_file(Some(DroppedFile {
            name: name.display().to_string(),
            at: now(),
            outcome: outcome.clone(),
        }));
        let Ok(kept) = tokio::task::spawn_blocking(move || folder.done_with(&name, outcome.is_ok())).await
        else {
            return std::future::pending().await;
        };
        folder = kept;
    }
}

/// What a file changed, or why it is refused.
async fn import(
    bytes: Vec<u8>,
    settings: &ImportSection,
    daemon: &Handle,
) -> Result<Result<String, String>, Error> {
    let (state, name) = (daemon.snapshot(), settings.layout.clone());
    let read = tokio::task::spawn_blocking(move || {
        let saved =
            name.map(|name| state.layout(&name)).transpose().map_err(|refusal| refusal.to_string())?;
        let options = Layout::read(saved.unwrap_or_default().to_vec())
            .and_then(|layout| layout.options())
            .map_err(|why| why.to_string())?;
        sheet::read(&bytes, &options, Destination::plant(state.plant(), ORDERS_PER_CALL)).map_err(first_of)
    });
    let import = match read.await.unwrap_or_else(|fault| Err(fault.to_string())) {
        Ok(import) => import,
        Err(cause) => return Ok(Err(cause)),
    };
    match daemon
        .carry_out(Command::Import(import.update(settings.hold, settings.missing)), ACTOR.into())
        .await
    {
        Ok((_, outcome)) => Ok(Ok(outcome.import.summary(settings.missing))),
        Err(Error::Refused(Refusal::Invalid(found))) => Ok(Err(first_of(import.locate_all(&found)))),
        Err(error @ (Error::Store(_) | Error::ShuttingDown)) => Err(error),
        Err(error) => Ok(Err(error.to_string())),
    }
}

fn first_of(Faults(mut faults): Faults) -> String {
    let more = faults.drain(faults.len().min(FAULTS_SHOWN)..).count();
    Faults(faults).to_string() + &if more > 0 { format!("\nand {more} more") } else { String::new() }
}
