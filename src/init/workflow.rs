//! A CI job that runs the gate, for the service and the package manager that the repository uses.

use crate::base::words::shell_word;
use crate::base::{input, paths};
use serde_json::json;
use std::path::{Path, PathBuf};

/// The CI variable that says where pgraph's own repository is kept.
const SOURCE_VARIABLE: &str = "PGRAPH_GIT_URL";
const NODE_MAJOR: u32 = 22;

/// Each lock file, with the command that installs from it and runs no package's scripts.
const INSTALLERS: [(&str, &str); 5] = [
    ("pnpm-lock.yaml", "corepack enable && pnpm install --frozen-lockfile --ignore-scripts"),
    ("bun.lock", "npx --yes bun install --frozen-lockfile --ignore-scripts"),
    (".yarnrc.yml", "corepack enable && yarn install --immutable --mode=skip-build"),
    ("yarn.lock", "yarn install --frozen-lockfile --ignore-scripts"),
    ("package-lock.json", "npm ci --ignore-scripts"),
];

pub struct Workflow {
    pub path: PathBuf,
    pub text: String,
    /// What the user must still do before it runs.
    pub to_do: Vec<String>,
}

/// What the job does, as shell commands that start at the top of the repository.
struct Job {
    /// Installs the project's packages.
    packages: Option<String>,
    /// Whether pgraph is among those packages; otherwise it is built with Cargo.
    is_dependency: bool,
    lint: String,
}

impl Workflow {
    /// `dir` is the project's folder, and `flags` are what `lint` needs beyond the settings.
    pub fn new(dir: &Path, flags: &str) -> Self {
        let top = paths::project_top(dir);
        let job = Job::new(dir, top, flags);
        let remotes = input::read_text(&top.join(".git/config")).unwrap_or_default();
        let has_gitlab_ci = top.join(".gitlab-ci.yml").exists();
        let is_gitlab = !top.join(".github/workflows").exists() && (has_gitlab_ci || remotes.contains("gitlab"));
        let (name, text) = match (is_gitlab, has_gitlab_ci) {
            (false, _) => (".github/workflows/pgraph.yml", job.for_github()),
            (true, false) => (".gitlab-ci.yml", job.for_gitlab()),
            (true, true) => (".gitlab/pgraph.yml", job.for_gitlab()),
        };
        let source = format!("Set the CI variable {SOURCE_VARIABLE} to the Git address that pgraph is installed from.");
        let include = format!("Add `- local: {name}` under `include:` in .gitlab-ci.yml.");
        let to_do = [(!job.is_dependency).then_some(source), (is_gitlab && has_gitlab_ci).then_some(include)];
        Self { path: top.join(name), text, to_do: to_do.into_iter().flatten().collect() }
    }
}

impl Job {
    fn new(dir: &Path, top: &Path, flags: &str) -> Self {
        let within = |dir: &Path, command: &str| match paths::relative_to(top, dir) {
            relative if relative.is_empty() => command.to_owned(),
            relative => format!("cd {} && {command}", shell_word(&relative)),
        };
        let above = || dir.ancestors().take_while(|dir| dir.starts_with(top));
        // The job must see what the baseline saw, so it installs packages only if they are installed here.
        let installed = above().filter(|dir| dir.join("node_modules").is_dir()).collect::<Vec<_>>();
        let from_lock = installed.iter().find_map(|dir| {
            INSTALLERS.iter().find(|(lock, _)| dir.join(lock).is_file()).map(|(_, command)| within(dir, command))
        });
        let packages = from_lock.or_else(|| Some(within(installed.first()?, "npm install --ignore-scripts")));
        let is_dependency = installed.iter().any(|dir| dir.join("node_modules/.bin/pgraph").exists());
        let program = if is_dependency { "npx --no pgraph" } else { "pgraph" };
        Self { packages, is_dependency, lint: within(dir, &format!("{program} lint{flags}")) }
    }

    fn for_github(&self) -> String {
        let install = if self.is_dependency { "" } else { include_str!("github-install.yml.in") };
        let packages = self.packages.iter().map(|command| format!("      - run: {}\n", scalar(command)));
        let lint = scalar(&format!("{} --format github", self.lint));
        let packages: String = packages.collect();
        format!(include_str!("github.yml.in"), node = NODE_MAJOR, install = install, packages = packages, lint = lint)
    }

    fn for_gitlab(&self) -> String {
        let install = if self.is_dependency { "" } else { include_str!("gitlab-install.yml.in") };
        let packages = self.packages.iter().map(|command| format!("    - {}\n", scalar(&format!("({command})"))));
        let output = r#"--output "$CI_PROJECT_DIR/pgraph-quality.json""#;
        let lint = scalar(&format!("{} --format gitlab {output}", self.lint));
        let packages: String = packages.collect();
        format!(include_str!("gitlab.yml.in"), node = NODE_MAJOR, install = install, packages = packages, lint = lint)
    }
}

/// A command as a YAML value. A folder's name may hold anything, even what GitHub would take for an expression.
fn scalar(command: &str) -> String {
    let command = command.replace("${{", "$''{{");
    let is_plain = command.chars().all(|character| character.is_alphanumeric() || " &-./=()$\"_".contains(character));
    if is_plain { command } else { json!(command).to_string() }
}
