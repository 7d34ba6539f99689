//! The commands that call a running daemon, and the connection that they share.

pub mod address;
pub mod blocks;
pub mod capacity;
pub mod changes;
pub mod client;
pub mod correct;
pub mod credentials;
pub mod dies;
pub mod downtime;
pub mod figures;
pub mod history;
pub mod moves;
pub mod orders;
pub mod overtime;
pub mod pin;
mod refused_rows;
pub mod report;
pub mod schedule;
pub mod shown;
pub mod watch;
pub mod what_if;
