//! The command line: one file for each command.

mod completions;
mod explain;
mod fix;
mod graph;
mod init;
mod instrument;
mod invoke;
mod lint;
mod list;
mod lsp;
mod merge;
mod output;
mod progress;
mod run_args;
mod runtime;
mod schema;
mod serve;
mod watch;

use crate::semantic::syntax::STACK_BYTES;
use clap::{Parser, Subcommand};
use std::io::Write;
use std::process::ExitCode;

/// How a command ends; the numbers are the exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Clean = 0,
    Findings = 1,
    Failure = 2,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum TextOrJson {
    Text,
    Json,
}

const EXAMPLES: &str = "\
Examples:
  pgraph lint src/                       find the handlers under src/ and check them
  pgraph graph handler.js --format svg   draw what a handler waits for
  pgraph fix src/                        say which kind of repair suits their platform
  pgraph fix --await src/                make each response wait for its work
  pgraph init                            set up a baseline and a CI job
  pgraph explain broken-promise          read about a rule

Settings come from pgraph.toml. NO_COLOR turns colours off.";

/// Finds the work that a serverless function loses when its platform freezes it.
#[derive(Parser)]
#[command(name = "pgraph", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Lint(lint::Args),
    List(list::Args),
    Fix(fix::Args),
    Graph(graph::Args),
    Invoke(invoke::Args),
    Explain(explain::Args),
    Init(init::Args),
    Lsp(lsp::Args),
    Serve(serve::Args),
    Runtime(runtime::Args),
    Instrument(instrument::Args),
    Merge(merge::Args),
    Schema(schema::Args),
    Completions(completions::Args),
}

fn run(command: Command) -> anyhow::Result<Exit> {
    match command {
        Command::Lint(args) => lint::run(args),
        Command::List(args) => list::run(args),
        Command::Fix(args) => fix::run(args),
        Command::Graph(args) => graph::run(args),
        Command::Invoke(args) => invoke::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Init(args) => init::run(args),
        Command::Lsp(args) => lsp::run(args),
        Command::Serve(args) => serve::run(args),
        Command::Runtime(args) => runtime::run(args),
        Command::Instrument(args) => instrument::run(args),
        Command::Merge(args) => merge::run(args),
        Command::Schema(args) => schema::run(args),
        Command::Completions(args) => completions::run(args),
    }
}

pub fn main() -> ExitCode {
    let spawn = |stack| std::thread::Builder::new().stack_size(stack).spawn(|| run(Cli::parse().command));
    // The stack is only reserved, but a cap on address space counts that too.
    let worker = spawn(STACK_BYTES).or_else(|_| spawn(STACK_BYTES / 4)).or_else(|_| spawn(STACK_BYTES / 16));
    let exit = match worker.map(|worker| worker.join()) {
        Ok(Ok(Ok(exit))) => exit,
        Ok(Ok(Err(error))) => fail(&format!("{error:#}")),
        Ok(Err(_)) => fail("this is a bug in pgraph; nothing was checked"),
        Err(error) => fail(&format!("cannot start a thread: {error}")),
    };
    ExitCode::from(exit as u8)
}

fn fail(message: &str) -> Exit {
    inform(&format!("pgraph: {message}"));
    Exit::Failure
}

/// Writes a line to stderr, if anyone still reads it.
fn inform(message: &str) {
    drop(writeln!(std::io::stderr(), "{message}"));
}

/// Writes a result to stdout. A reader that has gone away is no error.
fn print(output: impl AsRef<[u8]>) -> anyhow::Result<()> {
    match std::io::stdout().write_all(output.as_ref()).and_then(|()| std::io::stdout().flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(anyhow::Error::new(error).context("cannot write to stdout"))
        }
        _ => Ok(()),
    }
}
