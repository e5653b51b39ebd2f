//! Asks the project's own TypeScript whether edits bring a new error.

use crate::base::options::Allow;
use crate::base::scratch::{Process, ScratchDir};
use crate::base::{input, paths};
use crate::fix::edits::EditedFiles;
use crate::semantic::syntax;
use crate::worker::confine::{self, Bounds};
use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};

const SCRIPT: &str = include_str!("../../../instrument/typecheck.js");
/// What Node, or a version manager that stands in for it, needs from the host in order to start.
const NODE_NEEDS: [&str; 4] = ["SystemRoot", "LD_LIBRARY_PATH", "PATH", "HOME"];
const MODULE_NOT_FOUND: u32 = 2307;

/// What instrument/typecheck.js prints.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Answer {
    Errors(Vec<TypeError>),
    Failed(String),
}

#[derive(Deserialize)]
struct TypeError {
    file: PathBuf,
    code: u32,
    message: String,
}

pub struct TypeChecker {
    node: PathBuf,
    /// Started on first use, and kept, as TypeScript spends most of its time in reading the types of packages.
    server: Option<TypeServer>,
}

impl TypeChecker {
    pub fn new(node: &Path) -> Self {
        Self { node: node.into(), server: None }
    }

    /// The first error in `files` that they did not have before any edit. `Err` means that TypeScript could not be run.
    pub fn first_new_error(&mut self, edits: &EditedFiles, files: &BTreeSet<PathBuf>) -> Result<Option<String>> {
        for ((compiler, config), files) in by_project(files) {
            let request = json!({ "compiler": compiler, "config": config, "files": files, "edited": edits.texts() });
            let mut server = self.server.take().map_or_else(|| TypeServer::start(&self.node), Ok)?;
            let answer = server.ask(&request.to_string())?;
            self.server = Some(server);
            let errors = match answer {
                Answer::Errors(errors) => errors,
                Answer::Failed(cause) => bail!("{cause}"),
            };
            if let Some(TypeError { file, code, message }) = errors.iter().find(|error| !is_to_install(error)) {
                return Ok(Some(format!("TS{code} in {}: {message}", paths::display(file))));
            }
        }
        Ok(None)
    }
}

/// A repair may import a package that the user is told to install, or a module whose types they must generate.
fn is_to_install(error: &TypeError) -> bool {
    error.code == MODULE_NOT_FOUND && ["'@", "'cloudflare:"].iter().any(|start| error.message.contains(start))
}

/// The files that an installed TypeScript checks, by the folder of that compiler and their config.
fn by_project(files: &BTreeSet<PathBuf>) -> BTreeMap<(PathBuf, Option<PathBuf>), Vec<&PathBuf>> {
    let mut projects: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for file in files {
        let nearest = |name| file.ancestors().skip(1).map(|dir| dir.join(name)).find(|path| path.exists());
        let config = nearest("tsconfig.json").or_else(|| nearest("jsconfig.json"));
        let checks_javascript = || config.as_ref().is_some_and(|config| input::skim(config).contains("checkJs"));
        let compiler = nearest("node_modules/typescript");
        if let Some(compiler) = compiler.filter(|_| syntax::is_typescript(file) || checks_javascript()) {
            projects.entry((compiler, config)).or_default().push(file);
        }
    }
    projects
}

/// The Node process of instrument/typecheck.js.
struct TypeServer {
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
    /// Dropped in this order, which stops the process and then removes its folder.
    _owned: (Process, ScratchDir),
}

impl TypeServer {
    fn start(node: &Path) -> Result<Self> {
        let scratch = ScratchDir::new()?;
        let mut command = Command::new(node);
        command.args(["--input-type=commonjs", "--eval", SCRIPT]).env_clear().env("TMPDIR", scratch.path());
        command.envs(NODE_NEEDS.iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        // From version 7, the compiler is a program of its own, which is bound by the same rules.
        let bounds = Bounds { allow: Allow { run: true, ..Allow::default() }, scratch: scratch.path() };
        let (process, _) = confine::spawn(&mut command, &bounds)?;
        let pipes = {
            let mut child = process.child();
            child.stdin.take().zip(child.stdout.take())
        };
        let (requests, answers) = pipes.context("Node has no pipes")?;
        Ok(Self { requests, answers: BufReader::new(answers), _owned: (process, scratch) })
    }

    fn ask(&mut self, request: &str) -> Result<Answer> {
        let mut answer = String::new();
        writeln!(self.requests, "{request}")?;
        self.answers.read_line(&mut answer)?;
        serde_json::from_str(&answer).context("TypeScript stopped without an answer")
    }
}
