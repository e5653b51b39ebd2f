//! Asks the project's own TypeScript whether edits bring a new error.

use crate::base::scratch::Process;
use crate::base::{input, paths};
use crate::fix::edits::EditedFiles;
use crate::semantic::syntax;
use anyhow::{Context, Result, bail};
use serde::Deserialize;
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const SCRIPT: &str = include_str!("../../../instrument/typecheck.js");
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

/// The first error in `files` that they did not have before any edit. `Err` means that TypeScript could not be run.
pub fn first_new_error(node: &Path, edits: &EditedFiles, files: &BTreeSet<PathBuf>) -> Result<Option<String>> {
    let mut projects: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for file in files {
        let config = nearest(file, "tsconfig.json").or_else(|| nearest(file, "jsconfig.json"));
        let checks_javascript = || config.as_ref().is_some_and(|config| input::skim(config).contains("checkJs"));
        let compiler = nearest(file, "node_modules/typescript");
        if let Some(compiler) = compiler.filter(|_| syntax::is_typescript(file) || checks_javascript()) {
            projects.entry((compiler, config)).or_default().push(file);
        }
    }
    for ((compiler, config), files) in projects {
        let request = json!({ "compiler": compiler, "config": config, "files": files, "edited": edits.texts() });
        let errors = match ask(node, &request.to_string())? {
            Answer::Errors(errors) => errors,
            Answer::Failed(cause) => bail!("{cause}"),
        };
        // A repair may import a package that the user is told to install, or a module whose types they must generate.
        let is_to_install = |error: &&TypeError| {
            error.code == MODULE_NOT_FOUND && ["'@", "'cloudflare:"].iter().any(|start| error.message.contains(start))
        };
        if let Some(TypeError { file, code, message }) = errors.iter().find(|error| !is_to_install(error)) {
            return Ok(Some(format!("TS{code} in {}: {message}", paths::display(file))));
        }
    }
    Ok(None)
}

fn nearest(file: &Path, name: &str) -> Option<PathBuf> {
    file.ancestors().skip(1).map(|dir| dir.join(name)).find(|path| path.exists())
}

fn ask(node: &Path, request: &str) -> Result<Answer> {
    let mut command = Command::new(node);
    command.args(["--input-type=commonjs", "--eval", SCRIPT]).env_remove("NODE_OPTIONS");
    let process = Process::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()))?;
    let pipes = {
        let mut child = process.child();
        child.stdin.take().zip(child.stdout.take())
    };
    let (mut stdin, stdout) = pipes.context("Node has no pipes")?;
    stdin.write_all(request.as_bytes())?;
    drop(stdin);
    serde_json::from_str(&std::io::read_to_string(stdout)?).context("TypeScript stopped without an answer")
}
