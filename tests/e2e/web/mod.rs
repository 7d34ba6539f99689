//! The pages over plain HTTP. What needs a browser is in `tests/browser/`.

mod board;
mod corrections;
mod forms;
pub mod http;
mod server;
mod terminal;
