//! Results of earlier runs, kept outside the project and used while nothing that they depended on has changed.

use super::Checked;
use super::events::Events;
use crate::base::handler::Handler;
use crate::base::paths;
use crate::explore::{Engine, Session};
use crate::protocol::Lookup;
use crate::semantic::resolve;
use serde::{Deserialize, Serialize};
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

const KEPT_FOR: Duration = Duration::from_hours(30 * 24);
const SWEPT_EVERY: Duration = Duration::from_hours(24);
const MAX_HASHED_BYTES: u64 = 1 << 20;
/// These say how the modules below them are rewritten and linked, though no run reads them.
const BUILD_SETTINGS: [&str; 2] = ["package.json", "tsconfig.json"];

/// What a handler's runs read.
#[derive(Serialize, Deserialize)]
pub struct Inputs {
    /// Each path with its [`stamp`].
    files: Vec<(PathBuf, String)>,
    /// Each import with what it led to, as a new file or package can change that.
    lookups: Vec<(Lookup, Option<PathBuf>)>,
    #[serde(skip)]
    changed_meanwhile: bool,
}

impl Inputs {
    pub fn of(session: &Session, began: SystemTime) -> Self {
        let folders = session.code.modules.iter().flat_map(|(_, module)| module.path.ancestors().skip(1));
        let mut paths = session.reads.clone();
        paths.extend(folders.flat_map(|folder| BUILD_SETTINGS.map(|name| folder.join(name))));
        let now = SystemTime::now();
        Self {
            changed_meanwhile: paths.iter().filter_map(|path| modified(path)).any(|time| began < time && time <= now),
            files: paths.iter().map(|path| (path.clone(), stamp(path))).collect(),
            lookups: session.code.resolved.clone().into_iter().collect(),
        }
    }

    fn are_unchanged(&self) -> bool {
        self.files.iter().all(|(path, was)| stamp(path) == *was)
            && self.lookups.iter().all(|(lookup, found)| resolve(lookup) == *found)
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).ok()?.modified().ok()
}

/// Size and times, for files that are too many or too large to read.
fn outward_stamp(path: &Path) -> String {
    let Ok(metadata) = fs::metadata(path) else { return "absent".into() };
    // npm gives every file of a package the same time of modification, so the time of creation counts too.
    format!("{} {:?} {:?}", metadata.len(), metadata.modified().ok(), metadata.created().ok())
}

fn stamp(path: &Path) -> String {
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => {
            let mut names: Vec<_> =
                fs::read_dir(path).into_iter().flatten().flatten().map(|entry| entry.file_name()).collect();
            names.sort();
            blake3::hash(format!("{names:?}").as_bytes()).to_string()
        }
        Ok(metadata) if metadata.is_file() && metadata.len() < MAX_HASHED_BYTES && !paths::is_package(path) => {
            fs::read(path).map_or_else(|error| error.to_string(), |bytes| blake3::hash(&bytes).to_string())
        }
        _ => outward_stamp(path),
    }
}

pub struct Cache {
    dir: PathBuf,
    /// What is the same for every handler.
    setting: String,
}

impl Cache {
    /// `None` if the results are not to be kept, or cannot be.
    pub fn open(engine: &Engine) -> Option<Self> {
        let options = engine.options;
        let reaches_out = options.allow.net || options.allow.run || options.allow.write;
        if !options.use_cache
            || options.verbose
            || reaches_out
            || !options.edited.is_empty()
            || crate::explore::is_debugging()
        {
            return None;
        }
        let dir = std::env::var_os("PGRAPH_CACHE_DIR")
            .map(PathBuf::from)
            .or_else(|| Some(dirs::cache_dir()?.join("pgraph")))?;
        let dir = dir.join("results");
        fs::create_dir_all(&dir).ok()?;
        let programs = [std::env::current_exe().ok()?, engine.pool.node.clone()].map(|program| outward_stamp(&program));
        // A debug build reads its JavaScript from the checkout, so the binary's stamp does not cover it.
        let scripts = cfg!(debug_assertions).then(crate::base::assets::fingerprint);
        let setting = (programs, scripts, paths::working_dir(), &options.env, &options.replies, &options.facts);
        let cache = Self { dir, setting: serde_json::to_string(&setting).ok()? };
        cache.sweep();
        Some(cache)
    }

    /// Removes old entries.
    fn sweep(&self) {
        let age = |path: &Path| modified(path)?.elapsed().ok();
        let marker = self.dir.with_file_name("swept");
        if age(&marker).is_none_or(|age| age > SWEPT_EVERY) && fs::write(marker, "").is_ok() {
            let entries = fs::read_dir(&self.dir).into_iter().flatten().flatten().map(|entry| entry.path());
            let is_ours = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "result");
            entries
                .filter(is_ours)
                .filter(|path| age(path) > Some(KEPT_FOR))
                .for_each(|path| drop(fs::remove_file(path)));
        }
    }

    pub fn entry(&self, handler: &Handler, events: &Events) -> CacheFile {
        let key =
            serde_json::to_vec(&(&self.setting, handler, events)).unwrap_or_else(|_| format!("{handler:?}").into());
        CacheFile { path: self.dir.join(format!("{}.result", blake3::hash(&key))) }
    }
}

/// A file that holds a checksum and then JSON, so that a damaged one is never believed.
pub struct CacheFile {
    path: PathBuf,
}

impl CacheFile {
    pub fn load(&self) -> Option<Checked> {
        let bytes = fs::read(&self.path).ok()?;
        let (checksum, json) = bytes.split_at_checked(blake3::OUT_LEN)?;
        if blake3::hash(json) != *checksum {
            return None;
        }
        let (checked, inputs): (Checked, Inputs) = serde_json::from_slice(json).ok()?;
        inputs.are_unchanged().then_some(checked)
    }

    /// A result that cannot be stored is only worked out again.
    pub fn store(&self, checked: &Checked, inputs: &Inputs) {
        let write = || -> anyhow::Result<()> {
            let json = serde_json::to_vec(&(checked, inputs))?;
            let mut file = tempfile::NamedTempFile::new_in(self.path.parent().unwrap_or(&self.path))?;
            file.write_all(&[blake3::hash(&json).as_bytes(), &json[..]].concat())?;
            file.persist(&self.path)?;
            Ok(())
        };
        if !inputs.changed_meanwhile {
            drop(crate::base::scratch::uninterrupted(write));
        }
    }
}
