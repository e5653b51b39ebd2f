//! The commands with which a Dockerfile, a Procfile or a `start` script starts a project.

use crate::base::{input, paths};
use crate::discover::dockerfile::{self, Image};
use crate::discover::entry;
use crate::semantic::resolve::{package_json, sources};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The programs that start the file that they are given.
const RUNNERS: [&str; 10] =
    ["node", "tsx", "ts-node", "bun", "pm2", "pm2-runtime", "nodemon", "forever", "nest", "babel-node"];
/// These names mark a Dockerfile as one for working on the project.
const NOT_DEPLOYED: [&str; 6] = ["dev", "development", "local", "test", "e2e", "ci"];
const MAX_SCRIPT_DEPTH: usize = 4;

/// A command that starts a project as a server.
pub struct Launch {
    /// The Dockerfile, Procfile or package.json that has it.
    pub file: PathBuf,
    /// The folder in which it runs.
    pub dir: PathBuf,
    /// With the commands of the scripts that it calls.
    pub command: String,
    /// Whether its image holds the standalone build of Next.js.
    pub is_standalone: bool,
}

/// The command with which `file` starts a project.
pub fn launch_in(file: &Path, files: &BTreeSet<PathBuf>) -> Option<Launch> {
    let dir = paths::folder(file);
    let launch = |dir: &Path, command: &str, is_standalone| {
        let command = with_scripts(command, dir, 0);
        Some(Launch { file: file.into(), dir: dir.into(), command, is_standalone })
    };
    match paths::name(file) {
        "package.json" if !has_web_adapter(dir, files) => {
            launch(dir, package_json(dir)["scripts"]["start"].as_str()?, false)
        }
        "Procfile" => launch(dir, input::skim(file).lines().find_map(|line| line.strip_prefix("web:"))?, false),
        name if dockerfile::is_dockerfile(file) => {
            let is_deployed = !name.to_lowercase().split(['.', '-', '_']).any(|part| NOT_DEPLOYED.contains(&part));
            let image = Image::read(file).ok().filter(|image| is_deployed && !image.is_lambda_for_node())?;
            let dir = paths::package_dir(file).unwrap_or(dir);
            let standalone = image.copies.iter().find_map(|(source, _)| source.split_once(".next/standalone"));
            // In a monorepo, the build that is copied tells which application it is.
            let app = standalone.and_then(|(above, _)| {
                within(dir, above.trim_end_matches('/'), |it| it.join("package.json").is_file())
            });
            let command = [&image.entrypoint[..], &image.command].concat().join(" ");
            launch(app.as_deref().unwrap_or(dir), &command, standalone.is_some())
                .filter(|_| !has_web_adapter(dir, files))
        }
        _ => None,
    }
}

fn has_web_adapter(dir: &Path, files: &BTreeSet<PathBuf>) -> bool {
    let beside = files.range(dir.to_owned()..).take_while(|file| file.starts_with(dir));
    let mut own = beside.filter(|file| dockerfile::is_dockerfile(file) && paths::package_dir(file) == Some(dir));
    own.any(|file| Image::read(file).is_ok_and(|image| image.has_web_adapter))
}

/// A path inside an image, such as `/app/src/index.js`, as one under `dir`: its longest ending that `exists`.
fn within(dir: &Path, path: &str, exists: impl Fn(&Path) -> bool) -> Option<PathBuf> {
    let starts = [0].into_iter().chain(path.match_indices('/').map(|(at, _)| at + 1).filter(|_| path.starts_with('/')));
    starts.map(|start| paths::join(dir, path[start..].trim_start_matches('/'))).find(|path| exists(path))
}

/// `command`, followed by the scripts of package.json and the shell scripts that it runs.
fn with_scripts(command: &str, dir: &Path, depth: usize) -> String {
    let (package, words) = (package_json(dir), command.split_whitespace().collect::<Vec<_>>());
    let has_runner = words.iter().any(|word| matches!(*word, "npm" | "pnpm" | "yarn" | "bun" | "run-s" | "run-p"));
    let called = words.iter().filter(|_| depth < MAX_SCRIPT_DEPTH).filter_map(|word| match word.ends_with(".sh") {
        true => within(dir, word, Path::is_file).map(|script| input::skim(&script)),
        false => package["scripts"][word].as_str().filter(|it| has_runner && *it != command).map(String::from),
    });
    called
        .take(MAX_SCRIPT_DEPTH)
        .fold(command.into(), |all, script| all + " ; " + &with_scripts(&script, dir, depth + 1))
}

impl Launch {
    /// The project's own files that the command may start.
    pub fn entries(&self) -> impl Iterator<Item = PathBuf> {
        let words = self.command.split([' ', '\t', '\n', ';', '&']).map(|word| word.trim_matches(['"', '\'']));
        let is_runner = |word: &&str| RUNNERS.contains(&paths::name(Path::new(word)));
        let is_nest = self.command.contains("nest start");
        let given = words.skip_while(move |word| !is_runner(word)).skip(1).chain(is_nest.then_some("src/main"));
        given.filter(|word| !word.is_empty() && !word.starts_with('-')).filter_map(|word| {
            // Express's template starts `bin/www`, which has no extension.
            let source = |path: &Path| sources::source_of(path).or_else(|| path.is_file().then(|| path.into()));
            match word {
                "." => Some(entry::package_main(&self.dir)),
                _ => source(&within(&self.dir, word, |path| source(path).is_some())?),
            }
        })
    }
}
