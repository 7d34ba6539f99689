//! The checks that every request passes before its handler sees it.

use std::future::pending;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::Request;
use axum::http::HeaderMap;
use axum::middleware::Next;
use axum::response::Response;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::rules::{Load, rule_for};
use super::stream::Watched;
use super::{Caller, Denial, Keyring, Link, Right, intake, keyring, origin};

/// All that a caller without a token may send: a sign-in form, or a health check.
const STRANGER_BYTES: usize = 4096;

/// How much the daemon takes on, as `[limits]` in the config has it.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub message_bytes: usize,
    pub connections: usize,
    pub streams: usize,
    pub solves: usize,
    pub idle_timeout: Duration,
}

pub struct Gate {
    /// Absent if the daemon asks for no tokens.
    pub keyring: Option<Keyring>,
    pub limits: Limits,
    hosts: Vec<String>,
    streams: Arc<Semaphore>,
    solves: Arc<Semaphore>,
}

impl Gate {
    /// `hosts` are the names by which browsers may know the daemon, besides `localhost` and IP addresses.
    pub fn new(keyring: Option<Keyring>, hosts: Vec<String>, limits: Limits) -> Self {
        let places = |most: usize| Arc::new(Semaphore::new(most.min(Semaphore::MAX_PERMITS)));
        Self { keyring, limits, hosts, streams: places(limits.streams), solves: places(limits.solves) }
    }

    /// Hands a request on, if the rule for `action` and the limits allow. It and its response get the [`Caller`].
    /// `last_words` gives the trailers of a stream whose token has lapsed.
    pub async fn pass(
        &self,
        action: &str,
        mut request: Request,
        next: Next,
        last_words: fn(Denial) -> Option<HeaderMap>,
    ) -> Result<Response, Denial> {
        let link = request.extensions().get::<Link>().cloned().ok_or(Denial::NoRule)?;
        origin::check_host(&request, &link, &self.hosts)?;
        origin::check_site(&request)?;
        let (right, load) = rule_for(action).ok_or(Denial::NoRule)?;
        let caller = match self.identify(&request, &link) {
            Ok(caller) if caller.role.holds(right) => caller,
            Ok(Caller { name, role, .. }) => {
                return Err(Denial::WrongRole { name, role, right });
            }
            Err(_) if right == Right::Enter => return self.run(request, STRANGER_BYTES, next).await,
            Err(denial) => return Err(denial),
        };

        let place = (self.take_place(load)?, link.begin_use());
        let lapse = (load == Load::Stream).then(|| self.lapse(&request, &caller));
        request.extensions_mut().insert(caller.clone());
        let mut response = self.run(request, self.limits.message_bytes, next).await?;
        response.extensions_mut().insert(caller);
        let Some(lapse) = lapse else { return Ok(response) };
        let cut = lapse.map(last_words).boxed();
        Ok(response.map(|body| Body::new(Watched { open: Some((body, cut)), _place: place })))
    }

    /// Keeps the tokens up to date. Never returns.
    pub async fn follow_tokens(&self) {
        match &self.keyring {
            Some(keyring) => keyring.follow_file().await,
            None => pending().await,
        }
    }

    fn identify(&self, request: &Request, link: &Link) -> Result<Caller, Denial> {
        match &self.keyring {
            _ if link.is_surplus => Err(Denial::Full { key: "connections", most: self.limits.connections }),
            Some(keyring) => keyring.identify(keyring::shown(request.headers()).ok_or(Denial::NoToken)?),
            None => Ok(Caller::trusted(link.peer)),
        }
    }

    fn lapse(&self, request: &Request, caller: &Caller) -> BoxFuture<'static, Denial> {
        match self.keyring.as_ref().zip(keyring::shown(request.headers())) {
            Some((keyring, secret)) => keyring.lapse(secret, caller.clone()).boxed(),
            None => pending().boxed(),
        }
    }

    fn take_place(&self, load: Load) -> Result<Option<OwnedSemaphorePermit>, Denial> {
        let (places, key, most) = match load {
            Load::Brief => return Ok(None),
            Load::Stream => (&self.streams, "streams", self.limits.streams),
            Load::Search => (&self.solves, "solves", self.limits.solves),
        };
        Arc::clone(places).try_acquire_owned().map(Some).map_err(|_| Denial::Full { key, most })
    }

    async fn run(&self, request: Request, most_bytes: usize, next: Next) -> Result<Response, Denial> {
        let (request, mut breach) = intake::bound(request, most_bytes, self.limits.idle_timeout)?;
        let response = next.run(request).await;
        breach.try_recv().map_or(Ok(response), Err)
    }
}
