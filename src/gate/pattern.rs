//! A glob that picks handlers, as `exclude`, `--exclude` and the keys of `[handlers]` are.

use crate::base::handler::Handler;
use crate::base::paths::relative_to;
use globset::{GlobBuilder, GlobSet};
use std::path::{Path, PathBuf};

/// Matches files, folders or `FILE#export`. As in `.gitignore`, it covers what is under it, and one with no `/` inside
/// applies at any depth.
#[derive(Clone, Debug)]
pub struct HandlerPattern {
    /// The folder that it starts from.
    base: PathBuf,
    forms: GlobSet,
}

impl HandlerPattern {
    pub fn new(base: &Path, pattern: &str) -> Result<Self, globset::Error> {
        let pattern = with_forward_slashes(pattern);
        let pattern = pattern.trim_end_matches('/');
        let anywhere = if pattern.contains('/') { "" } else { "**/" };
        let pattern = format!("{anywhere}{}", pattern.trim_start_matches("./").trim_start_matches('/'));
        // Routes have folders such as `[id]`, which nobody means as "an i or a d".
        let plain_brackets = pattern.replace(r"\[", "[").replace(r"\]", "]").replace('[', r"\[").replace(']', r"\]");
        let mut forms = GlobSet::builder();
        for form in [format!("{pattern}/**"), pattern, format!("{plain_brackets}/**"), plain_brackets] {
            forms.add(GlobBuilder::new(&form).literal_separator(true).backslash_escape(true).build()?);
        }
        Ok(Self { base: base.into(), forms: forms.build()? })
    }

    pub fn matches(&self, handler: &Handler) -> bool {
        let file = relative_to(&self.base, &handler.file);
        self.forms.is_match(&file) || self.forms.is_match(format!("{file}#{}", handler.export))
    }
}

/// A backslash before a bracket or a brace is an escape, as in `app/\[id\]`. Any other is Windows' separator.
fn with_forward_slashes(pattern: &str) -> String {
    let is_separator =
        |at: usize| pattern[at..].strip_prefix('\\').is_some_and(|rest| !rest.starts_with(['[', ']', '{', '}']));
    pattern.char_indices().map(|(at, character)| if is_separator(at) { '/' } else { character }).collect()
}
