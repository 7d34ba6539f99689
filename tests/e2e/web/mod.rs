//! The pages over plain HTTP. What needs a browser is in `tests/browser/`.

mod http;
mod server;
mod terminal;
