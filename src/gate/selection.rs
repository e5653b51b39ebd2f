//! Which of the handlers that were found a run covers, and so what it can say of the rest.

use super::changes::Changes;
use super::reach::Reach;
use super::shard::take_shard;
use crate::base::handler::Handler;
use crate::base::options::Options;
use crate::report::Shard;
use std::path::{Path, PathBuf};

pub struct Selection {
    /// Those to run.
    pub handlers: Vec<Handler>,
    left_out: Vec<Handler>,
    /// The files and folders in which every handler was looked for.
    searched: Vec<PathBuf>,
}

impl Selection {
    /// All of `handlers`, which were found under `paths`.
    pub fn new(paths: &[String], handlers: Vec<Handler>) -> Self {
        let searched = paths.iter().filter_map(|path| dunce::canonicalize(path).ok()).collect();
        Self { handlers, left_out: Vec::new(), searched }
    }

    /// Keeps the handlers that the changes can reach. `settings` are files that bear on every handler.
    pub fn keep_changed(&mut self, changes: &Changes, options: &Options, mut settings: impl Iterator<Item = PathBuf>) {
        if !settings.any(|file| changes.include(&file)) {
            let is_untouched = |handler: &mut Handler| !changes.reach(handler, options);
            self.left_out.extend(self.handlers.extract_if(.., is_untouched));
        }
    }

    pub fn keep_shard(&mut self, shard: Shard) {
        let (taken, others) = take_shard(std::mem::take(&mut self.handlers), shard);
        self.handlers = taken;
        self.left_out.extend(others);
    }

    /// Whether every handler that may load `file` was run. `failed` are those that were selected but could not be.
    pub(super) fn ran_all_users_of(&self, file: &Path, failed: &[&Handler]) -> bool {
        let mut not_run = self.left_out.iter().chain(failed.iter().copied());
        self.was_searched(file) && !not_run.any(|handler| Reach::of(handler).may_load(file))
    }

    /// Whether a handler that was not run no longer exists, as opposed to lying outside this run.
    pub(super) fn is_gone(&self, file: &Path, export: &str) -> bool {
        let is_left_out = || self.left_out.iter().any(|handler| handler.file == file && handler.export == export);
        !file.exists() || (self.was_searched(file) && !is_left_out())
    }

    fn was_searched(&self, file: &Path) -> bool {
        self.searched.iter().any(|root| file.starts_with(root))
    }
}
