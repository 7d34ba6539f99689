//! Tests of the real binary, over real sockets and a real database file.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "a test fails by panicking")]

mod access;
mod api;
mod check;
mod cli;
mod clock_changes;
mod config;
mod die_floor;
mod die_plans;
mod dies;
mod faults;
mod files;
mod harness;
mod imports;
mod links;
mod office;
mod operation;
mod paper;
mod planning;
mod plant;
mod press_shop;
mod press_shop_live;
mod renamed_station;
mod restart;
mod running_orders;
mod search;
mod shell;
mod shift;
mod shown;
mod simulate;
mod spreadsheets;
mod steering;
mod web;
