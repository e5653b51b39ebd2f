//! What a handler's result depends on: its module graph, and what its runs read.

use super::fingerprint;
use crate::base::paths;
use crate::base::sync::lock;
use crate::explore::Session;
use crate::protocol::Lookup;
use crate::semantic::resolve::{resolve, settings_in};
use crate::semantic::{ModuleGraph, build};
use blake3::{Hash, Hasher};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

/// Paths are as [`portable`] gives them. Many handlers have the same inputs, and each is looked at once.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Input {
    /// What these entries of a folder hold, or that they are absent. `/` stands between the names.
    Files { folder: String, names: String },
    /// The files that say how the modules in a folder are built, though no run reads them.
    BuildSettings { folder: String },
    /// Where a file's imports lead, which a new file or package can change. Each says whether it is no `require`.
    Imports { from: String, specifiers: Vec<(String, bool)> },
}

#[derive(Serialize, Deserialize)]
pub struct Inputs(Vec<Input>);

/// Relative to the working directory, unless it has only the root in common with that, as a file of the system has.
fn portable(path: &Path) -> String {
    let is_near = path.components().zip(paths::working_dir().components()).take(2).all(|(a, b)| a == b);
    if is_near { paths::display(path) } else { path.to_string_lossy().into() }
}

impl Inputs {
    pub fn of(session: &Session) -> Self {
        // A verdict also rests on modules that no run loaded.
        let graph = ModuleGraph::of(session.handler.entry_files().map(PathBuf::as_path), &session.options().edited);
        let mut names: BTreeMap<&Path, BTreeSet<_>> = BTreeMap::new();
        for path in session.reads.iter().chain(&graph.files) {
            let (folder, name) = path.parent().zip(path.file_name()).unwrap_or((path, ".".as_ref()));
            names.entry(folder).or_default().insert(name.to_string_lossy());
        }
        let files = names.into_iter().map(|(folder, names)| {
            let names = Vec::from_iter(names).join("/");
            Input::Files { folder: portable(folder), names }
        });

        let mut specifiers: BTreeMap<&Path, BTreeSet<_>> = BTreeMap::new();
        let written = graph.modules.iter().flat_map(|module| module.imports()).flat_map(|import| &import.lookup);
        // For a package's imports, the runs have named the paths that decide them.
        for lookup in written.chain(session.code.resolved.keys()).filter(|lookup| !paths::is_package(&lookup.from)) {
            specifiers.entry(&lookup.from).or_default().insert((lookup.specifier.clone(), lookup.is_import));
        }
        let imports = specifiers
            .into_iter()
            .map(|(from, specifiers)| Input::Imports { from: portable(from), specifiers: Vec::from_iter(specifiers) });

        let own = graph.files.iter().chain(session.code.modules.iter().map(|(_, module)| &module.path));
        let folders: BTreeSet<_> = own.flat_map(|file| file.ancestors().skip(1)).collect();
        let settings = folders.into_iter().map(|folder| Input::BuildSettings { folder: portable(folder) });
        Self(files.chain(imports).chain(settings).collect())
    }
}

impl Input {
    /// `None` if a file has changed since `began`, as it is then unknown which version a run saw.
    fn fingerprint(&self, began: SystemTime) -> Option<Hash> {
        let located = |path: &str| paths::absolute(Path::new(path));
        let mut hasher = Hasher::new();
        let files: Vec<PathBuf> = match self {
            Self::Files { folder, names } => {
                let folder = located(folder);
                names.split('/').map(|name| folder.join(name)).collect()
            }
            Self::BuildSettings { folder } => {
                let files = settings_in(&located(folder));
                let named = files.iter().map(|file| (String::new(), file.clone()));
                for (name, file) in named.chain(build::auto_imported(&located(folder))) {
                    hasher.update(format!("{name} {}\0", portable(&file)).as_bytes());
                }
                files
            }
            Self::Imports { from, specifiers } => {
                for (specifier, is_import) in specifiers.iter().cloned() {
                    let found = resolve(&Lookup { specifier, from: located(from), is_import });
                    hasher.update(found.as_deref().map(portable).unwrap_or_default().as_bytes()).update(b"\0");
                }
                Vec::new()
            }
        };
        for file in files {
            hasher.update(fingerprint::of_path(&file).as_bytes());
            if fingerprint::modified(&file).is_some_and(|time| began < time && time <= SystemTime::now()) {
                return None;
            }
        }
        Some(hasher.finalize())
    }

    fn is_of_users_files(&self) -> bool {
        matches!(self, Self::Files { folder, .. } if !paths::is_package(Path::new(folder)))
    }
}

/// The fingerprints that one command has taken.
pub struct Fingerprints {
    began: SystemTime,
    known: Mutex<FxHashMap<Input, Option<Hash>>>,
}

impl Fingerprints {
    /// `began` is a time before any run.
    pub fn new(began: SystemTime) -> Self {
        Self { began, known: Mutex::default() }
    }

    pub fn at_start(&self, inputs: &Inputs) -> Option<Hash> {
        combined(inputs, |input| self.once(input))
    }

    /// The user may have saved a file while the handler ran, so those are looked at again.
    pub fn after_runs(&self, inputs: &Inputs) -> Option<Hash> {
        combined(
            inputs,
            |input| if input.is_of_users_files() { input.fingerprint(self.began) } else { self.once(input) },
        )
    }

    fn once(&self, input: &Input) -> Option<Hash> {
        if let Some(&known) = lock(&self.known).get(input) {
            return known;
        }
        let hash = input.fingerprint(self.began);
        lock(&self.known).insert(input.clone(), hash);
        hash
    }
}

fn combined(inputs: &Inputs, fingerprint: impl Fn(&Input) -> Option<Hash>) -> Option<Hash> {
    let mut hasher = Hasher::new();
    for input in &inputs.0 {
        hasher.update(fingerprint(input)?.as_bytes());
    }
    Some(hasher.finalize())
}
