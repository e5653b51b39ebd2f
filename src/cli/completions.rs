//! `pgraph completions`.

use super::{Cli, Exit, print};
use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

const EXAMPLES: &str = "\
Examples:
  pgraph completions bash > ~/.local/share/bash-completion/completions/pgraph
  pgraph completions zsh > ~/.zfunc/_pgraph
  pgraph completions fish > ~/.config/fish/completions/pgraph.fish";

/// Print the script that completes pgraph's commands in a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    shell: Shell,
}

pub fn run(args: Args) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "pgraph", &mut script);
    print(script)?;
    Ok(Exit::Clean)
}
