//! Making a change with the plan that was shown for it.

use anyhow::{Context, Result};
use tonic::{Request, Status};
use tonic_types::StatusExt;

use crate::cli::shared::output;
use crate::wire::{PREVIEW_HEADER, v1};

#[derive(clap::Args)]
pub struct Shown {
    /// Install the plan of this preview, such as P-5f3a09c1. If it can no longer be had, change nothing
    #[arg(long, value_name = "ID")]
    preview: Option<String>,
}

impl Shown {
    pub fn request<T>(&self, message: T) -> Result<Request<T>> {
        match &self.preview {
            Some(id) => request_for(message, id),
            None => Ok(Request::new(message)),
        }
    }
}

/// A call that installs the plan of a preview, or else changes nothing.
pub fn request_for<T>(message: T, preview_id: &str) -> Result<Request<T>> {
    let not_an_id = || format!("{preview_id:?} is not a preview's id; copy that from its output");
    let mut request = Request::new(message);
    request.metadata_mut().insert(PREVIEW_HEADER, preview_id.parse().with_context(not_an_id)?);
    Ok(request)
}

pub fn is_outdated(status: &Status) -> bool {
    status.get_details_error_info().is_some_and(|info| info.reason == "PREVIEW_OUTDATED")
}

/// Says how to get the plan of a preview.
pub fn offer(forecast: &v1::Forecast, how_to_make: &str) -> Result<()> {
    output::line(format_args!(
        "Nothing was changed. For this plan, {how_to_make} --preview {}.",
        forecast.preview_id
    ))
}

/// Says that a change is made, and if so that its plan is not the one that was shown.
pub fn confirm(forecast: &v1::Forecast, done: &str) -> Result<()> {
    if forecast.preview_was_outdated {
        output::line("The plant has changed too much since the preview, so the plan is the one above.")?;
    }
    output::line(done)
}

/// The forecast of a change, or the new one if its preview is outdated. The refusal is then to be returned after it.
pub async fn make_or_ask_again(
    make: impl Future<Output = Result<Option<v1::Forecast>, Status>>,
    ask: impl Future<Output = Result<Option<v1::Forecast>, Status>>,
) -> Result<(v1::Forecast, Result<()>)> {
    match make.await {
        Err(refusal) if is_outdated(&refusal) => Ok((ask.await?.unwrap_or_default(), Err(refusal.into()))),
        made => Ok((made?.unwrap_or_default(), Ok(()))),
    }
}
