//! `pgraph serve`.

use super::Exit;
use crate::base::assets;
use crate::base::scratch::{Process, ScratchDir};
use crate::deploy::{SERVER_ENTRY, SERVER_FILES};
use crate::worker::Reaper;
use anyhow::{Context, Result, bail};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

const OLDEST_NODE: u32 = 20;
const POLL: Duration = Duration::from_millis(100);

const EXAMPLES: &str = "\
Examples:
  pgraph serve                               /run answers at once; /await answers after end()
  pgraph serve --semantics drain --port 0    /run answers once nothing is pending; any free port";

/// Serve one OpenWhisk action over HTTP, with `end()` and `/await`; real network, no sandbox
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The address to listen on. Whoever can reach it can run code
    #[arg(long, default_value = "127.0.0.1")]
    host: String,
    /// The port to listen on; 0 takes a free one
    #[arg(long, default_value_t = 8080)]
    port: u16,
    /// When an invocation terminates
    #[arg(long, value_enum, default_value_t = ServeSemantics::End)]
    semantics: ServeSemantics,
    /// Make /run itself wait for end(), for a caller that does not post /await
    #[arg(long)]
    wait_in_run: bool,
    /// The Node to run
    #[arg(long, value_name = "PATH", default_value = "node")]
    node: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ServeSemantics {
    /// After the response and end()
    End,
    /// Once nothing is pending; the response waits too
    Drain,
    /// At the response; pending work runs on into the next invocation
    Reuse,
}

pub fn run(args: Args) -> Result<Exit> {
    let node = find_node(&args.node)?;
    let scratch = ScratchDir::new()?;
    assets::write(scratch.path(), SERVER_FILES)?;
    let semantics = match args.semantics {
        ServeSemantics::End => "end",
        ServeSemantics::Drain => "drain",
        ServeSemantics::Reuse => "reuse",
    };
    let mut command = Command::new(&node);
    command
        .arg("--expose-gc")
        .arg(scratch.path().join(SERVER_ENTRY))
        .args([format!("--host={}", args.host), format!("--port={}", args.port), format!("--semantics={semantics}")])
        .args(args.wait_in_run.then_some("--wait-in-run"))
        .arg("--scratch")
        .arg(scratch.path())
        // The server leaves when this pipe closes.
        .stdin(Stdio::piped());
    let reaper = Reaper::start(scratch.path());
    reaper.adopt(&mut command);
    let server = Process::spawn(&mut command).with_context(|| format!("cannot start {}", node.display()))?;
    bail!("the server stopped ({})", wait(&server)?)
}

fn find_node(given: &Path) -> Result<PathBuf> {
    let advice = format!("install Node {OLDEST_NODE} or later, or name it with --node");
    let node = which::which(given).with_context(|| format!("cannot find {}; {advice}", given.display()))?;
    let output =
        Command::new(&node).arg("--version").output().with_context(|| format!("cannot start {}", node.display()))?;
    let version = String::from_utf8_lossy(&output.stdout);
    match version.strip_prefix('v').and_then(|rest| rest.split('.').next()?.parse::<u32>().ok()) {
        Some(major) if major >= OLDEST_NODE => Ok(node),
        Some(major) => bail!("{} is Node {major}; {advice}", node.display()),
        None => bail!("{} is not Node; {advice}", node.display()),
    }
}

/// Polls, because Ctrl-C needs the child while this waits.
fn wait(server: &Process) -> Result<ExitStatus> {
    loop {
        let status = server.child().try_wait()?;
        // Also gives a Ctrl-C that reached Node first the time to end this process quietly.
        std::thread::sleep(POLL);
        if let Some(status) = status {
            return Ok(status);
        }
    }
}
