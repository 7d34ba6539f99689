//! `batchline completions`

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use super::Command;
use super::shared::output;

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
pub struct Completions {
    /// The shell that is to load it
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        // The generator would panic on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Command::command(), "batchline", &mut script);
        output::script(&String::from_utf8_lossy(&script))
    }
}
