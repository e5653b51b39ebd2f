//! A tsconfig.json or jsconfig.json, merged with those that it extends.

use super::workspace;
use crate::base::input::json::read_with_comments;
use crate::base::paths::{self, folder};
use crate::base::sync::Memo;
use anyhow::{Result, bail};
use serde_json::{Map, Value};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The options that name a folder, relative to the file that sets them.
const FOLDER_OPTIONS: [&str; 4] = ["baseUrl", "outDir", "rootDir", "declarationDir"];
const MAX_EXTENDED_FILES: usize = 64;

/// A file that cannot be read gives the cause.
type Read = Result<Arc<TsConfig>, String>;

#[derive(Default)]
pub struct TsConfig {
    /// The `compilerOptions`, with absolute folders.
    options: Map<String, Value>,
    /// The folder of the file that sets `paths`.
    paths_dir: PathBuf,
    /// The folders in which the patterns of `include` start.
    pub included: Vec<PathBuf>,
    references: Vec<PathBuf>,
    /// This file and those that it extends.
    pub files: Vec<PathBuf>,
    /// Whether it extends a file that is not there, as one of a package that is not installed.
    pub is_incomplete: bool,
}

impl TsConfig {
    /// `None` if there is no such file.
    pub fn at(path: &Path) -> Option<Read> {
        static KNOWN: Memo<PathBuf, Option<Read>> = Memo::new();
        let read = || {
            let mut config = Self::default();
            config.add(path, folder(path)).map(|()| Arc::new(config)).map_err(|error| format!("{error:#}"))
        };
        KNOWN.get(path, || path.is_file().then(read))
    }

    /// The settings by which `file` is compiled: the nearest, or those of the project that they refer to for it.
    pub fn governing(file: &Path) -> Option<Read> {
        let mut near =
            file.ancestors().skip(1).flat_map(|dir| ["tsconfig.json", "jsconfig.json"].map(|it| dir.join(it)));
        let nearest = near.find_map(|path| Self::at(&path))?;
        let Ok(config) = &nearest else { return Some(nearest) };
        let includes_file = |config: &Self| config.included.iter().any(|dir| file.starts_with(dir));
        let mut referred = config.references.iter().filter(|_| !includes_file(config)).filter_map(|it| Self::at(it));
        Some(referred.find(|read| read.as_deref().map_or(true, includes_file)).unwrap_or(nearest.clone()))
    }

    /// One of the `compilerOptions`; null if it is not set.
    pub fn option(&self, name: &str) -> &Value {
        self.options.get(name).unwrap_or(&Value::Null)
    }

    pub fn folder(&self, name: &str) -> Option<&Path> {
        self.option(name).as_str().map(Path::new)
    }

    /// Where `paths` says that a specifier may be, by its most exact pattern first. `is_wanted` sifts the patterns.
    pub(super) fn mapped(&self, specifier: &str, is_wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        let base = self.folder("baseUrl").unwrap_or(&self.paths_dir);
        let patterns = self.option("paths").as_object().into_iter().flatten().filter(|(key, _)| is_wanted(key));
        let targets = super::package_map::matching(patterns, specifier).flat_map(|(targets, star)| {
            let targets = targets.as_array().into_iter().flatten().filter_map(Value::as_str);
            targets.map(move |target| target.replace('*', star))
        });
        let top = self.files.first().map_or(base, |first| folder(first));
        targets.map(|target| located(base, top, &target)).collect()
    }

    /// Lays the file at `path` over what it extends. `top` is the folder of the file that is being read.
    fn add(&mut self, path: &Path, top: &Path) -> Result<()> {
        self.files.push(path.into());
        if self.files.len() > MAX_EXTENDED_FILES {
            bail!("{} extends itself", paths::display(path));
        }
        let (is_first, json, dir) = (self.files.len() == 1, read_with_comments(path)?, folder(path));
        let list = |key: &str| json[key].as_array().map_or(std::slice::from_ref(&json[key]), Vec::as_slice);
        for name in list("extends").iter().filter_map(Value::as_str) {
            match extended(name, path) {
                Some(base) => self.add(&base, top)?,
                None => self.is_incomplete = true,
            }
        }
        for (name, value) in json["compilerOptions"].as_object().into_iter().flatten() {
            let place = value.as_str().filter(|_| FOLDER_OPTIONS.contains(&name.as_str()));
            let place = place.map(|place| located(dir, top, place).to_string_lossy().into());
            self.options.insert(name.clone(), place.unwrap_or_else(|| value.clone()));
            if name == "paths" {
                self.paths_dir = dir.into();
            }
        }
        if json["include"].is_array() {
            let starts = list("include").iter().filter_map(|glob| glob.as_str()?.split('*').next());
            self.included = starts.map(|start| located(dir, top, start)).collect();
        }
        if is_first {
            let referred = list("references").iter().filter_map(|it| Some(paths::join(dir, it["path"].as_str()?)));
            self.references = referred.map(|it| if it.is_dir() { it.join("tsconfig.json") } else { it }).collect();
        }
        Ok(())
    }
}

fn located(dir: &Path, top: &Path, written: &str) -> PathBuf {
    match written.strip_prefix("${configDir}") {
        Some(rest) => paths::join(top, rest.trim_start_matches('/')),
        None => paths::join(dir, written),
    }
}

/// The file that an entry of `extends` names: by a path, or in a package that is installed or in the workspace.
fn extended(name: &str, from: &Path) -> Option<PathBuf> {
    let (package, rest) = paths::split_package(name);
    let places: Vec<_> = if name.starts_with('.') || Path::new(name).is_absolute() {
        vec![paths::join(folder(from), name)]
    } else {
        let installed = from.ancestors().skip(1).map(|dir| dir.join("node_modules").join(name));
        installed.chain(workspace::package_folder(package, from).map(|dir| dir.join(rest))).collect()
    };
    let spellings = |place: PathBuf| [place.with_added_extension("json"), place.join("tsconfig.json"), place];
    dunce::canonicalize(places.into_iter().flat_map(spellings).find(|file| file.is_file())?).ok()
}
