//! The first page of `--help`, with the commands grouped by who uses them.

use clap::Command;

const GROUPS: &[(&str, &[&str])] = &[
    ("Getting started", &["demo", "init", "serve"]),
    (
        "For planners",
        &[
            "orders", "dies", "schedule", "changes", "move", "pin", "unpin", "block", "unblock", "overtime",
            "what-if", "capacity", "figures", "load",
        ],
    ),
    (
        "For the floor",
        &["watch", "report", "add-rack", "undo", "scrap", "take-out", "abort", "interrupt", "downtime"],
    ),
    ("For administrators", &["config", "reload", "token", "tags", "backup", "restore", "completions"]),
    ("On files, with no daemon", &["plan", "simulate", "check"]),
    ("From the paper", &["study", "export-lp"]),
];

/// clap has one heading for all subcommands, so it lays out each group as the help of a command of its own.
pub(super) fn grouped(root: Command) -> Command {
    let group = |&(heading, names): &(&str, &[&'static str])| {
        let entry = |&name: &&'static str| {
            Some(Command::new(name).about(root.find_subcommand(name)?.get_about()?.clone()))
        };
        let list = Command::new("").disable_help_subcommand(true).subcommands(names.iter().filter_map(entry));
        let style = root.get_styles().get_header();
        format!("{style}{heading}:{style:#}\n{}\n", list.help_template("{subcommands}").render_help().ansi())
    };
    let groups: String = GROUPS.iter().map(group).collect();
    let style = *root.get_styles().get_header();
    root.help_template(format!(
        "{{about-with-newline}}\n{{usage-heading}} {{usage}}\n\n{groups}{style}Options:{style:#}\n{{options}}{{after-help}}"
    ))
}

#[test]
fn every_command_is_in_one_group() {
    let root = <super::Command as clap::CommandFactory>::command();
    let mut commands: Vec<_> = root.get_subcommands().map(Command::get_name).collect();
    let mut grouped: Vec<_> = GROUPS.iter().flat_map(|(_, names)| names.iter().copied()).collect();
    commands.sort_unstable();
    grouped.sort_unstable();
    assert_eq!(commands, grouped);

    let help = self::grouped(root.clone()).render_help().to_string();
    assert!(commands.iter().all(|name| help.contains(&format!("\n  {name} "))), "{help}");
}
