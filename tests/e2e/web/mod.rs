//! The pages over plain HTTP. What needs a browser is in `tests/browser/`.

mod board;
pub mod http;
mod server;
mod terminal;
