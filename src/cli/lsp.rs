//! `pgraph lsp`.

use super::Exit;
use anyhow::Result;
use std::ffi::OsString;

const EXAMPLES: &str = "\
Examples:
  pgraph lsp
  pgraph lsp -- --node /opt/node22/bin/node

Linting runs the project's code, so enable this only in folders that you trust.";

/// Show findings and offer repairs in an editor, as a language server on stdin and stdout
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Some editors pass this to every server
    #[arg(long = "stdio", hide = true)]
    _stdio: bool,
    /// Flags for running handlers, as `lint` and `fix` take them
    #[arg(last = true, value_name = "FLAG")]
    flags: Vec<OsString>,
}

pub fn run(args: Args) -> Result<Exit> {
    crate::lsp::serve(args.flags)?;
    Ok(Exit::Clean)
}
