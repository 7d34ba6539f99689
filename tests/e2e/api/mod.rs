//! The gRPC API, as a client sees it.

mod amending;
mod bad_input;
mod dispatch;
mod events;
mod listing;
mod plain_http;
mod plans;
mod server;
mod submitting;
