//! The command line: one file a command, in a folder for each kind of command.

mod admin;
mod completions;
mod demo;
mod exit;
mod help;
mod init;
mod offline;
mod remote;
mod sample;
mod shared;
mod view;

use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{CommandFactory, FromArgMatches, Parser};
use tokio::runtime::Builder;

use admin::{backup, config_check, reload, serve, tags, token};
use offline::{check, export_lp, plan, simulate, study};
use remote::{
    blocks, capacity, changes, correct, dies, downtime, figures, history, moves, orders, overtime, pin,
    report, schedule, watch, what_if,
};

/// Batches and schedules an aluminium plant's extrusion, transport and aging.
#[derive(Parser)]
#[command(
    name = "batchline",
    version,
    after_help = "New here? `batchline demo` shows a plant at work, and `batchline init` begins your own."
)]
enum Command {
    Init(init::Init),
    Serve(serve::Serve),
    Demo(demo::Demo),
    Plan(plan::Plan),
    Simulate(simulate::Simulate),
    Check(check::Check),
    ExportLp(export_lp::ExportLp),
    Study(study::Study),
    /// Submit, read and change a running daemon's orders
    #[command(subcommand)]
    Orders(Box<orders::Orders>),
    /// Import, find and change a running daemon's dies
    #[command(subcommand)]
    Dies(Box<dies::Dies>),
    Block(blocks::Block),
    Unblock(blocks::Unblock),
    Schedule(schedule::Schedule),
    Changes(changes::Changes),
    /// Fix a batch's orders, its stations and its place on its line
    Pin(pin::Pin),
    /// Leave a pinned or moved batch to the planner again
    Unpin(pin::Pin),
    Move(moves::Move),
    WhatIf(Box<what_if::WhatIf>),
    Watch(watch::Watch),
    Report(report::Report),
    AddRack(report::AddRack),
    Undo(correct::Undo),
    Scrap(correct::Scrap),
    TakeOut(correct::TakeOut),
    Abort(correct::Abort),
    Interrupt(correct::Interrupt),
    #[command(subcommand)]
    Downtime(downtime::Downtime),
    #[command(subcommand)]
    Overtime(overtime::Overtime),
    Figures(figures::Figures),
    Capacity(capacity::Capacity),
    /// Show the record of an oven load: its racks, their orders, and who did what
    Load(history::Load),
    Reload(reload::Reload),
    Backup(backup::Backup),
    Restore(backup::Restore),
    #[command(subcommand)]
    Config(config_check::ConfigCommand),
    Completions(completions::Completions),
    Token(token::Tokens),
    Tags(tags::TryTags),
}

/// Runs the `batchline` command with this process's arguments.
pub fn run() -> ExitCode {
    let arguments = help::grouped(Command::command()).get_matches();
    let command = Command::from_arg_matches(&arguments).unwrap_or_else(|fault| fault.exit());
    exit::conclude(match command {
        Command::Init(command) => command.run(),
        Command::Serve(command) => on_all_cores(command.run()),
        Command::Demo(command) => on_all_cores(command.run()),
        Command::Config(command) => command.run(),
        Command::Completions(command) => command.run(),
        Command::Plan(command) => command.run(),
        Command::Simulate(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::ExportLp(command) => command.run(),
        Command::Study(command) => command.run(),
        Command::Orders(command) => on_this_thread(command.run()),
        Command::Dies(command) => on_this_thread(command.run()),
        Command::Schedule(command) => on_this_thread(command.run()),
        Command::Changes(command) => on_this_thread(command.run()),
        Command::Pin(command) => on_this_thread(command.pin()),
        Command::Unpin(command) => on_this_thread(command.unpin()),
        Command::Watch(command) => on_this_thread(command.run()),
        Command::Report(command) => on_this_thread(command.run()),
        Command::AddRack(command) => on_this_thread(command.run()),
        Command::Undo(command) => on_this_thread(command.run()),
        Command::Scrap(command) => on_this_thread(command.run()),
        Command::TakeOut(command) => on_this_thread(command.run()),
        Command::Abort(command) => on_this_thread(command.run()),
        Command::Interrupt(command) => on_this_thread(command.run()),
        Command::Block(command) => on_this_thread(command.run()),
        Command::Unblock(command) => on_this_thread(command.run()),
        Command::Downtime(command) => on_this_thread(command.run()),
        Command::Move(command) => on_this_thread(command.run()),
        Command::WhatIf(command) => on_this_thread(command.run()),
        Command::Overtime(command) => on_this_thread(command.run()),
        Command::Figures(command) => on_this_thread(command.run()),
        Command::Capacity(command) => on_this_thread(command.run()),
        Command::Load(command) => on_this_thread(command.run()),
        Command::Backup(command) => on_this_thread(command.run()),
        Command::Restore(command) => on_this_thread(command.run()),
        Command::Token(command) => command.run(),
        Command::Tags(command) => on_this_thread(command.run()),
        Command::Reload(command) => on_this_thread(command.run()),
    })
}

fn on_all_cores(command: impl Future<Output = Result<()>>) -> Result<()> {
    block_on(Builder::new_multi_thread(), command)
}

fn on_this_thread(command: impl Future<Output = Result<()>>) -> Result<()> {
    block_on(Builder::new_current_thread(), command)
}

fn block_on(mut builder: Builder, command: impl Future<Output = Result<()>>) -> Result<()> {
    let runtime = builder.enable_all().build().context("cannot start the async runtime")?;
    let outcome = runtime.block_on(command);
    // Dropping the runtime would wait for any search that is still running.
    runtime.shutdown_background();
    outcome
}

#[test]
fn the_flags_of_every_command_are_consistent() {
    Command::command().debug_assert();
}
