//! `GetPlan`: pages that all belong to one revision, however often the plan changes meanwhile.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use tonic::{Code, Status};

use super::page::{Room, Token};
use super::request::read_count;
use super::status::{invalid, status};
use crate::live::State;
use crate::model::Violations;
use crate::wire::v1;

/// Enough for several readers at once. Revisions share their unchanged records.
const REVISIONS_KEPT: usize = 8;
/// One slip leaves nothing to share. Of a larger plan than this, only what is still being read is kept.
const LARGE_PLAN: usize = 5_000;
const LARGE_REVISIONS_KEPT: usize = 3;

/// The revisions for which a page token was given out, the most recently read last.
#[derive(Default)]
pub(super) struct PlanPages(Mutex<VecDeque<Kept>>);

struct Kept {
    state: Arc<State>,
    /// Those who have had its first page, but not its last.
    readers: usize,
}

impl PlanPages {
    pub fn page(
        &self,
        newest: Arc<State>,
        request: &v1::GetPlanRequest,
    ) -> Result<v1::GetPlanResponse, Status> {
        let mut found = Violations::default();
        let size = read_count(&mut found, "page_size", request.page_size, usize::MAX, usize::MAX);
        let token = Token::read(&mut found, &request.page_token);
        found.into_result(()).map_err(invalid)?;
        let state = match token {
            Some(token) if token.scope != newest.header().revision => self.recall(token.scope)?,
            _ => newest,
        };

        let skip = token.map_or(0, |token| usize::try_from(token.position).unwrap_or(usize::MAX));
        let header = state.header();
        let batches = state.batches();
        let mut room = Room::for_entries(size);
        let plan = v1::Plan {
            batches: room.fill(batches.clone().skip(skip).map(|record| v1::Batch::from(record.as_ref()))),
            unplanned: room
                .fill(header.unplanned.iter().skip(skip.saturating_sub(batches.len())).map(Into::into)),
            ..header.into()
        };

        let position = skip.saturating_add(plan.batches.len() + plan.unplanned.len());
        let mut next_page_token = String::new();
        if position < batches.len() + header.unplanned.len() {
            next_page_token = Token { scope: header.revision, position: position as u64 }.text();
        }
        self.keep(&state, token.is_some(), !next_page_token.is_empty());
        Ok(v1::GetPlanResponse { plan: Some(plan), next_page_token })
    }

    fn keep(&self, state: &Arc<State>, was_reading: bool, reads_on: bool) {
        if !was_reading && !reads_on {
            return;
        }
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let place = kept.iter().position(|other| other.state.header().revision == state.header().revision);
        let readers = place.and_then(|place| kept.remove(place)).map_or(0, |known| known.readers);
        let readers = readers.saturating_sub(was_reading.into()) + usize::from(reads_on);
        let is_large = state.batches().len() > LARGE_PLAN;
        if readers > 0 || !is_large {
            kept.push_back(Kept { state: Arc::clone(state), readers });
        }
        let excess = kept.len().saturating_sub(if is_large { LARGE_REVISIONS_KEPT } else { REVISIONS_KEPT });
        kept.drain(..excess);
    }

    fn recall(&self, revision: u64) -> Result<Arc<State>, Status> {
        let kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut states = kept.iter().map(|kept| &kept.state);
        states.find(|state| state.header().revision == revision).cloned().ok_or_else(|| {
            let message =
                format!("revision {revision} of the plan is no longer kept; begin again at the first page");
            status(Code::Aborted, "PAGE_EXPIRED", &message)
        })
    }
}
