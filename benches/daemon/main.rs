//! The daemon under load against its targets: `cargo bench --bench daemon [-- NAME...]`.
//!
//! It runs the real binary over loopback. Memory and CPU time are read from Linux's `/proc`.
#![allow(clippy::unwrap_used, reason = "a benchmark fails by panicking")]

#[path = "../common/mod.rs"]
mod common;
mod extruder;
mod figures;
mod footprint;
mod history;
mod links;
mod moves;
mod plants;
mod previews;
mod process;
mod racks;
mod reports;
mod settling;
mod sheets;
mod submits;
mod watchers;
mod writes;

fn main() {
    common::run(&[
        ("submits", submits::measure),
        ("watchers", watchers::measure),
        ("reports", reports::measure),
        ("previews", previews::measure),
        ("moves", moves::measure),
        ("settling", settling::measure),
        ("sheets", sheets::measure),
        ("idle", footprint::idle),
        ("memory", footprint::full),
        ("racks", racks::measure),
        ("extruder", extruder::measure),
        ("links", links::measure),
        ("history", history::measure),
        ("figures", figures::measure),
        ("writes", writes::measure),
    ]);
}
