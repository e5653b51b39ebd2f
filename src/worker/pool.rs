//! The Node processes that the handlers of one command share.

use super::NodeProcess;
use super::confine::Bounds;
use super::reaper::Reaper;
use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::base::scratch::ScratchDir;
use crate::base::sync::lock;
use crate::base::{assets, paths};
use crate::protocol::HandlerSettings;
use crate::semantic::resolve::Runtime;
use anyhow::{Context, Result, anyhow};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

/// What Node needs in order to wait for its first message. The rest is written while it starts.
const BOOT_FILES: [&str; 3] = ["main.js", "package.json", "kernel/channel.js"];
/// What Node needs from the host in order to start at all.
const NODE_NEEDS: &[&str] = &["SystemRoot", "LD_LIBRARY_PATH"];
const CHILDREN_NEED: &[&str] = &["PATH", "HOME", "PATHEXT", "ComSpec"];
/// Each run leaves all its modules behind as garbage, and a larger heap is collected less often. Node starts more
/// slowly with any flag of V8's, so only a lint of many handlers gets them.
const LARGE_HEAP: [&str; 3] = ["--min-semi-space-size=32", "--max-semi-space-size=32", "--initial-old-space-size=192"];
const HANDLERS_FOR_LARGE_HEAP: usize = 12;

pub struct Worker {
    pub node: NodeProcess,
    scratch: PathBuf,
}

pub struct Pool<'a> {
    options: &'a Options,
    pub node: PathBuf,
    /// These two come before `scratch`, so that every process is stopped before it is removed.
    idle: Mutex<Vec<Worker>>,
    reaper: OnceLock<Reaper>,
    /// Made on first use, as a result from the cache needs none.
    scratch: OnceLock<Result<ScratchDir>>,
    unpacked: OnceLock<Result<()>>,
    processes: AtomicUsize,
    /// How many handlers may ask for a process.
    expected: AtomicUsize,
}

impl<'a> Pool<'a> {
    pub fn new(options: &'a Options) -> Result<Self> {
        let node = which::which(&options.node).map_err(|_| {
            anyhow!("cannot find {}; install Node 20 or later, or name it with --node", options.node.display())
        })?;
        Ok(Self {
            options,
            node,
            idle: Mutex::default(),
            reaper: OnceLock::new(),
            scratch: OnceLock::new(),
            unpacked: OnceLock::new(),
            processes: AtomicUsize::new(0),
            expected: AtomicUsize::new(0),
        })
    }

    pub fn expect(&self, handlers: usize) {
        self.expected.store(handlers, Ordering::Relaxed);
    }

    fn scratch(&self) -> Result<&Path> {
        let made = self.scratch.get_or_init(|| {
            let dir = ScratchDir::new()?;
            assets::write_if(&dir.path().join("instrument"), |name| BOOT_FILES.contains(&name))?;
            Ok(dir)
        });
        made.as_ref().map(ScratchDir::path).map_err(|error| anyhow!("{error:#}"))
    }

    fn start(&self) -> Result<Worker> {
        let scratch = self.scratch()?.join(self.processes.fetch_add(1, Ordering::Relaxed).to_string());
        std::fs::create_dir(&scratch).with_context(|| format!("cannot make {}", scratch.display()))?;
        let inherited = NODE_NEEDS.iter().chain(if self.options.allow.run { CHILDREN_NEED } else { &[] });
        let mut command = Command::new(&self.node);
        command.env_clear().envs(inherited.filter_map(|name| Some((name, std::env::var_os(name)?)))).env("TZ", "UTC");
        if self.expected.load(Ordering::Relaxed) >= HANDLERS_FOR_LARGE_HEAP {
            command.args(LARGE_HEAP);
        }
        command.arg(self.scratch()?.join("instrument/main.js")).current_dir(paths::working_dir());
        let bounds = Bounds { allow: self.options.allow, scratch: self.scratch()? };
        self.reaper.get_or_init(|| Reaper::start(bounds.scratch)).adopt(&mut command);
        let node = NodeProcess::start(&mut command, &bounds, self.options.verbose)?;
        self.unpack()?;
        Ok(Worker { node, scratch })
    }

    fn unpack(&self) -> Result<()> {
        let is_needed =
            |name: &str| !BOOT_FILES.contains(&name) && !name.starts_with("deploy/") && !name.ends_with(".d.ts");
        let unpacked = self.unpacked.get_or_init(|| assets::write_if(&self.scratch()?.join("instrument"), is_needed));
        unpacked.as_ref().copied().map_err(|error| anyhow!("{error:#}"))
    }

    /// A process that is ready for the handler's plans. Starting Node costs more than most handlers do, so an
    /// idle one is used again; it forgets between handlers what it forgets between runs.
    pub fn acquire(&self, handler: &Handler) -> Result<Worker> {
        let idle = lock(&self.idle).pop();
        let mut worker = idle.map_or_else(|| self.start(), Ok)?;
        let Options { allow, verbose, env, replies, .. } = self.options;
        let env = handler.known_env().chain(env.iter().map(|(name, value)| (&**name, &**value))).collect();
        let scratch = &worker.scratch;
        worker.node.send(&HandlerSettings {
            target: handler,
            runtime: handler.runtime(),
            keep_alives: handler.honoured_keep_alives(),
            env,
            allow: *allow,
            replies,
            conditions: Runtime::of(handler).conditions(),
            scratch,
            verbose: *verbose,
        })?;
        Ok(worker)
    }

    /// A process that was refused something is not used again. An addon loads once, so what it tried then would be
    /// hidden from the next handler.
    pub fn release(&self, worker: Worker) {
        if worker.node.confinement.refusals().is_empty() {
            lock(&self.idle).push(worker);
        }
    }
}
