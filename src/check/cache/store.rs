//! The cache's folder. Each file holds a checksum and then JSON, so that a damaged one is never believed.

use super::fingerprint::modified;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

const KEPT_UNUSED_FOR: Duration = Duration::from_hours(14 * 24);
const SWEPT_EVERY: Duration = Duration::from_hours(24);
const EXTENSION: &str = "result";

pub struct Store {
    dir: PathBuf,
}

fn age(path: &Path) -> Option<Duration> {
    modified(path)?.elapsed().ok()
}

impl Store {
    pub fn open() -> Option<Self> {
        let named = std::env::var_os("PGRAPH_CACHE_DIR").map(PathBuf::from);
        let store = Self { dir: named.or_else(|| Some(dirs::cache_dir()?.join("pgraph")))?.join("results") };
        fs::create_dir_all(&store.dir).ok()?;
        store.sweep();
        Some(store)
    }

    /// Removes the entries that have not been used for long.
    fn sweep(&self) {
        let marker = self.dir.with_file_name("swept");
        if age(&marker).is_none_or(|age| age > SWEPT_EVERY) && fs::write(marker, "").is_ok() {
            let entries = fs::read_dir(&self.dir).into_iter().flatten().flatten().map(|entry| entry.path());
            entries
                .filter(|path| path.extension().is_some_and(|it| it == EXTENSION) && age(path) > Some(KEPT_UNUSED_FOR))
                .for_each(|path| drop(fs::remove_file(path)));
        }
    }

    fn path(&self, key: blake3::Hash) -> PathBuf {
        self.dir.join(format!("{key}.{EXTENSION}"))
    }

    pub fn read<T: DeserializeOwned>(&self, key: blake3::Hash) -> Option<T> {
        let path = self.path(key);
        let bytes = fs::read(&path).ok()?;
        if age(&path) > Some(SWEPT_EVERY) {
            drop(fs::File::options().append(true).open(&path).and_then(|file| file.set_modified(SystemTime::now())));
        }
        let (checksum, json) = bytes.split_at_checked(blake3::OUT_LEN)?;
        (blake3::hash(json) == *checksum).then(|| serde_json::from_slice(json).ok())?
    }

    /// An entry that cannot be written is only worked out again.
    pub fn write(&self, key: blake3::Hash, entry: &impl Serialize) {
        let write = || -> anyhow::Result<()> {
            let json = serde_json::to_vec(entry)?;
            let mut file = tempfile::NamedTempFile::new_in(&self.dir)?;
            file.write_all(&[blake3::hash(&json).as_bytes(), &json[..]].concat())?;
            file.persist(self.path(key))?;
            Ok(())
        };
        drop(crate::base::scratch::uninterrupted(write));
    }
}
