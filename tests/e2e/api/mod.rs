//! The gRPC API, as a client sees it.

mod amending;
mod bad_input;
mod clients;
mod dispatch;
mod early_refusals;
mod events;
mod finding;
mod listing;
mod plain_http;
mod plans;
mod server;
mod submitting;
