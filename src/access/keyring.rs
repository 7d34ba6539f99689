//! The tokens in force, which follow the token file while the daemon runs.

use std::collections::HashMap;
use std::fs;
use std::time::{Duration, SystemTime};

use axum::http::HeaderMap;
use axum::http::header::AUTHORIZATION;
use jiff::Timestamp;
use tokio::sync::watch;

use super::tokens::digest;
use super::{Caller, Denial, Token, TokenFile, cookie};

/// How long an open stream may outlive its token. A new request never does.
const REREAD_INTERVAL: Duration = Duration::from_secs(1);

pub struct Keyring {
    file: TokenFile,
    known: watch::Sender<Known>,
}

#[derive(PartialEq)]
struct Known {
    stamp: Stamp,
    /// By the hash of the secret, so the time that a look-up takes tells nothing of any secret.
    tokens: Result<HashMap<String, Token>, String>,
    /// How many had expired when they were read. One more ends streams, as a revocation does.
    expired: usize,
}

/// The time and length of the file, if it is there.
type Stamp = Option<(SystemTime, u64)>;

impl Keyring {
    pub fn open(file: TokenFile) -> anyhow::Result<Self> {
        if file.read()?.is_empty() {
            tracing::warn!("there are no tokens, so nobody is admitted; `batchline token create` makes one");
        }
        Ok(Self { known: watch::Sender::new(Known::read(&file)), file })
    }

    pub fn identify(&self, secret: &str) -> Result<Caller, Denial> {
        let stamp = stamp(&self.file);
        if self.known.borrow().stamp != stamp {
            self.reread();
        }
        self.known.borrow().find(&digest(secret))
    }

    /// Waits until a token no longer stands for this caller.
    pub(super) fn lapse(&self, secret: &str, caller: Caller) -> impl Future<Output = Denial> + use<> {
        let digest = digest(secret);
        let mut changes = self.known.subscribe();
        async move {
            let known = changes.wait_for(|known| known.find(&digest).as_ref() != Ok(&caller)).await;
            known.ok().and_then(|known| known.find(&digest).err()).unwrap_or(Denial::UnknownToken)
        }
    }

    /// Never returns.
    pub(super) async fn follow_file(&self) {
        loop {
            tokio::time::sleep(REREAD_INTERVAL).await;
            self.reread();
        }
    }

    /// Reads under the lock, so that an older reading cannot replace a newer one.
    fn reread(&self) {
        self.known.send_if_modified(|known| {
            let old = std::mem::replace(known, Known::read(&self.file));
            let has_changed = (&old.tokens, old.expired) != (&known.tokens, known.expired);
            match &known.tokens {
                _ if !has_changed => {}
                Ok(tokens) => {
                    tracing::info!(count = tokens.len(), expired = known.expired, "the tokens have changed")
                }
                Err(error) => tracing::error!(error, "nobody is admitted until the token file is mended"),
            }
            has_changed
        });
    }
}

impl Known {
    fn read(file: &TokenFile) -> Self {
        let stamp = stamp(file);
        let tokens = file.read().map_err(|error| format!("{error:#}"));
        let expired = tokens.iter().flatten().filter(|token| token.has_expired(Timestamp::now())).count();
        Self {
            stamp,
            expired,
            tokens: tokens.map(|all| all.into_iter().map(|it| (it.sha256.clone(), it)).collect()),
        }
    }

    fn find(&self, digest: &str) -> Result<Caller, Denial> {
        match self.tokens.as_ref().map_err(|_| Denial::TokensUnreadable)?.get(digest) {
            Some(token) if token.has_expired(Timestamp::now()) => {
                Err(Denial::ExpiredToken(token.name.as_str().into()))
            }
            Some(token) => Ok(token.caller()),
            None => Err(Denial::UnknownToken),
        }
    }
}

fn stamp(file: &TokenFile) -> Stamp {
    let metadata = fs::metadata(&file.0).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// The token that a request shows: a program's header, or else a browser's cookie.
pub(super) fn shown(headers: &HeaderMap) -> Option<&str> {
    let bearer = headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
    let bearer = bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
    bearer.map(|(_, secret)| secret.trim()).or_else(|| cookie::read(headers))
}
