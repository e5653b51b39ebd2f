//! What gives a deployed function `end()`: the files, and the steps to switch them on.

mod instructions;

pub use instructions::end_step;

use crate::base::{assets, paths};
use anyhow::{Context, Result, bail};
use std::fs;
use std::path::{Path, PathBuf};

/// The embedded files that make up the action server.
pub const SERVER_FILES: &[&str] = &["package.json", "lifecycle/", "deploy/openwhisk/"];
pub const SERVER_ENTRY: &str = "deploy/openwhisk/index.js";
const LAYER_FILES: &[&str] = &["package.json", "lifecycle/chains.js", "deploy/lambda/"];
/// The layer's folder below `/opt`, which all of a function's layers share.
const LAYER_FOLDER: &str = "pgraph";
const DECLARATION: &str = "deploy/end.d.ts";
const DOCKERFILE: &str = "deploy/openwhisk/Dockerfile";

/// The files of one runtime, ready to be written.
pub struct Bundle {
    files: Vec<(PathBuf, Vec<u8>)>,
    /// What the user does next.
    pub instructions: String,
}

impl Bundle {
    pub fn openwhisk(dir: &Path, wait_in_run: bool) -> Self {
        let mut dockerfile = text_of(DOCKERFILE);
        if wait_in_run {
            dockerfile = dockerfile.replace(r#""--host""#, r#""--wait-in-run", "--host""#);
        }
        let mut files = copies(SERVER_FILES, dir);
        files.retain(|(path, _)| !path.ends_with("Dockerfile"));
        // Users' own images start this file, so it stays put whatever moves behind it.
        files.push((dir.join("server/index.js"), format!("require('../{SERVER_ENTRY}');\n").into()));
        files.push((dir.join("Dockerfile"), dockerfile.into()));
        files.push((dir.join("end.d.ts"), text_of(DECLARATION).into()));
        Self { files, instructions: instructions::openwhisk(&paths::display(dir), wait_in_run) }
    }

    pub fn lambda(dir: &Path) -> Self {
        let folder = dir.join(LAYER_FOLDER);
        let mut files = copies(LAYER_FILES, &folder);
        // Deployed configuration names this file, so it stays put whatever moves behind it.
        files.push((folder.join("end.js"), "require('./deploy/lambda');\n".into()));
        files.push((dir.join("end.d.ts"), text_of(DECLARATION).into()));
        let preload = format!("/opt/{LAYER_FOLDER}/end.js");
        Self { files, instructions: instructions::lambda(&paths::display(dir), &preload) }
    }

    /// Writes nothing if that would replace a file with other content, unless `force` is set.
    pub fn write(&self, force: bool) -> Result<()> {
        let differs = |(path, content): &&(PathBuf, Vec<u8>)| fs::read(path).is_ok_and(|found| found != *content);
        if !force && let Some((path, _)) = self.files.iter().find(differs) {
            bail!("{} exists and differs; choose another folder, or pass --force to replace it", paths::display(path));
        }
        for (path, content) in &self.files {
            path.parent()
                .map_or(Ok(()), fs::create_dir_all)
                .and_then(|()| fs::write(path, content))
                .with_context(|| format!("cannot write {}", paths::display(path)))?;
        }
        Ok(())
    }
}

fn copies(prefixes: &[&str], dir: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    assets::files()
        .filter(|(name, _)| prefixes.iter().any(|prefix| name.starts_with(prefix)))
        .map(|(name, content)| (dir.join(name), content.into_owned()))
        .collect()
}

fn text_of(asset: &str) -> String {
    let (_, content) = assets::files().find(|(name, _)| name == asset).expect("the file is embedded");
    String::from_utf8_lossy(&content).into_owned()
}
