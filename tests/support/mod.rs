//! What the integration tests share: a scratch project, the real binary and real npm packages.
#![allow(dead_code, reason = "each test binary uses its own part")]

pub mod marks;

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// One line that defines `post(path)`, for the top of a test's handler.
pub const POST: &str = "const post = (path) => fetch('https://api.example.com' + path, { method: 'POST' });\n";

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The `node_modules` of `tests/packages/<set>/package.json`, installed on first use.
pub fn packages(set: &str) -> PathBuf {
    let manifest = fs::read(repository().join("tests/packages").join(set).join("package.json")).unwrap();
    let dir = Path::new(env!("CARGO_TARGET_TMPDIR")).join("npm").join(set);
    fs::create_dir_all(&dir).unwrap();
    let lock = fs::File::create(dir.join("lock")).unwrap();
    lock.lock().unwrap();
    if fs::read(dir.join("installed")).ok().as_ref() != Some(&manifest) {
        fs::write(dir.join("package.json"), &manifest).unwrap();
        if let Ok(settings) = fs::read(repository().join("tests/packages").join(set).join(".npmrc")) {
            fs::write(dir.join(".npmrc"), settings).unwrap();
        }
        let npm = Command::new(which::which("npm").expect("npm is not on PATH"))
            .args(["install", "--no-audit", "--no-fund", "--loglevel=error"])
            .current_dir(&dir)
            .output()
            .unwrap();
        assert!(npm.status.success(), "npm install failed: {}", String::from_utf8_lossy(&npm.stderr));
        fs::write(dir.join("installed"), manifest).unwrap();
    }
    dir.join("node_modules")
}

/// The binary of Node 20, 22 or 24, installed on first use.
pub fn node(major: u32) -> PathBuf {
    packages(&format!("node{major}")).join("node/bin/node")
}

#[derive(Debug)]
pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// A temporary project.
pub struct Project {
    root: tempfile::TempDir,
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let project = Self { root: tempfile::tempdir().unwrap() };
        fs::create_dir(project.dir()).unwrap();
        files.iter().for_each(|(name, content)| project.write(name, content));
        project
    }

    /// A project whose `handler.js` has [`POST`] on line 1 and `code` from line 2.
    pub fn handler(code: &str) -> Self {
        Self::new(&[("handler.js", &format!("{POST}{code}"))])
    }

    /// A copy of a folder under `fixtures/`.
    pub fn fixture(name: &str) -> Self {
        let project = Self::new(&[]);
        let from = repository().join("fixtures").join(name);
        for entry in ignore::WalkBuilder::new(&from).standard_filters(false).build().map(Result::unwrap) {
            if entry.path().is_file() {
                project.write(entry.path().strip_prefix(&from).unwrap(), fs::read(entry.path()).unwrap());
            }
        }
        project
    }

    /// Links in the packages of `tests/packages/<set>`.
    pub fn with_packages(self, set: &str) -> Self {
        #[cfg(unix)]
        use std::os::unix::fs::symlink;
        #[cfg(windows)]
        use std::os::windows::fs::symlink_dir as symlink;
        symlink(packages(set), self.dir().join("node_modules")).unwrap();
        self
    }

    pub fn dir(&self) -> PathBuf {
        dunce::canonicalize(self.root.path()).unwrap().join("project")
    }

    /// The cache folder of this project's runs, beside the project.
    pub fn cache_dir(&self) -> PathBuf {
        self.root.path().join("cache")
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.dir().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.dir().join(name)).unwrap()
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pgraph"));
        command.args(args).current_dir(self.dir()).env("PGRAPH_CACHE_DIR", self.cache_dir());
        command
    }

    pub fn run(&self, args: &[&str]) -> Output {
        let output = self.command(args).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        assert!(!stderr.contains("panicked at"), "{stderr}");
        Output { code: output.status.code().expect("pgraph was killed"), stdout, stderr }
    }

    /// The report of `lint --format json`, with any further arguments.
    pub fn lint(&self, args: &[&str]) -> Value {
        self.run(&[&["lint", "--format", "json"], args].concat()).json()
    }
}

/// The rule and first line of each finding of a report with the given severity.
pub fn findings(report: &Value, severity: &str) -> Vec<(String, u64)> {
    let all = report["findings"].as_array().unwrap().iter();
    all.filter(|finding| finding["severity"] == severity)
        .map(|finding| (finding["rule"].as_str().unwrap().to_owned(), finding["line"].as_u64().unwrap()))
        .collect()
}

/// The first line of each error of a report in which every handler ran.
pub fn error_lines(report: &Value) -> Vec<u64> {
    let handlers = report["handlers"].as_array().unwrap();
    assert!(handlers.iter().all(|handler| handler["status"] != "error"), "{report:#}");
    findings(report, "error").into_iter().map(|(_, line)| line).collect()
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}
