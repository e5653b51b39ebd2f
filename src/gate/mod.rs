//! What a team configures: settings, baselines, ignore comments, and which handlers a run covers.

mod baseline;
mod changes;
mod config;
mod ignores;
mod policy;
mod reach;
mod selection;
mod settings;
mod shard;

pub use baseline::Baseline;
pub use changes::Changes;
pub use config::Config;
pub use ignores::add_unused_ignores;
pub use policy::{Applied, Policy};
pub use selection::Selection;
pub use shard::parse_shard;

use crate::paths;
use std::path::{Component, Path, PathBuf};

/// `path` from the working directory, with `.` and `..` worked out. The file need not exist.
fn absolute(path: &Path) -> PathBuf {
    let mut absolute = PathBuf::new();
    for part in paths::working_dir().join(path).components() {
        match part {
            Component::ParentDir => drop(absolute.pop()),
            part => absolute.push(part),
        }
    }
    absolute
}

/// `path` as seen from the folder `base`, with `/` between its parts.
pub fn relative_to(base: &Path, path: &Path) -> String {
    let path = absolute(path);
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    let up = base.components().skip(shared).map(|_| Component::ParentDir);
    let parts = up.chain(path.components().skip(shared)).map(|part| part.as_os_str().to_string_lossy());
    parts.collect::<Vec<_>>().join("/")
}

/// `did you mean …?` if one of `known` is close to `given`.
fn suggestion<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let scored = known.into_iter().map(|name| (strsim::jaro_winkler(&given.to_lowercase(), name), name));
    let (score, name) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (score > 0.75).then(|| format!("did you mean `{name}`?"))
}
