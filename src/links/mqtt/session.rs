//! The broker keeps the daemon's messages while it is away, and each until the daemon has stored what it means.

use futures_util::future::{BoxFuture, FutureExt, ok};
use rumqttc::{
    AckMode, MqttOptions, PersistedAckMode, PersistedSession, SessionStore, SessionStoreError,
    SessionStoreKey,
};

/// Longer than a weekend.
const EXPIRY_SECONDS: u32 = 4 * 24 * 60 * 60;
/// The most messages that the broker sends ahead of their acknowledgements.
const MOST_UNACKNOWLEDGED: u16 = 64;

/// The client resumes a session only if it has its own half of it. That half is always empty here, because the
/// lists and the events that were on their way are published again from the state and the log.
#[derive(Debug)]
struct NothingInFlight;

pub(super) fn keep(options: &mut MqttOptions) {
    options
        .set_clean_start(false)
        .set_session_expiry_interval(Some(EXPIRY_SECONDS))
        .set_receive_maximum(Some(MOST_UNACKNOWLEDGED))
        .set_ack_mode(AckMode::Manual)
        .set_session_store(NothingInFlight);
}

type Stored<'a, T> = BoxFuture<'a, Result<T, SessionStoreError>>;

impl SessionStore for NothingInFlight {
    fn load<'a>(&'a self, key: &'a SessionStoreKey) -> Stored<'a, Option<PersistedSession>> {
        let session = PersistedSession {
            format_version: 1,
            client_id: key.client_id().to_owned(),
            clean_start: false,
            session_expiry_interval: Some(EXPIRY_SECONDS),
            outgoing_inflight_upper_limit: None,
            ack_mode: PersistedAckMode::Manual,
            last_pkid: 0,
            last_puback: 0,
            replay: Vec::new(),
            incoming_qos2: Vec::new(),
        };
        ok(Some(session)).boxed()
    }

    fn save<'a>(&'a self, _: &'a SessionStoreKey, _: &'a PersistedSession) -> Stored<'a, ()> {
        ok(()).boxed()
    }

    fn clear<'a>(&'a self, _: &'a SessionStoreKey) -> Stored<'a, ()> {
        ok(()).boxed()
    }
}
