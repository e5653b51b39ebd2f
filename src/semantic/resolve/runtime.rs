//! The JavaScript runtime that a function is built for, which decides between the conditions of `exports`.

use crate::base::handler::{Handler, Platform};
use crate::base::sync::Memo;
use crate::base::{input, paths};
use regex::Regex;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

pub const WRANGLER_FILES: [&str; 3] = ["wrangler.json", "wrangler.jsonc", "wrangler.toml"];

static ASKS_FOR_EDGE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?-u)\bruntime\s*[:=]\s*['"](?:experimental-)?edge['"]"#).expect("the pattern is valid")
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Runtime {
    Node,
    /// Cloudflare's.
    Workerd,
    /// That of Vercel's and Next.js's edge functions.
    EdgeLight,
    /// That of Netlify's and Supabase's edge functions.
    Deno,
}

impl Runtime {
    pub(super) const ALL: [Self; 4] = [Self::Node, Self::Workerd, Self::EdgeLight, Self::Deno];

    pub fn conditions(self) -> &'static [&'static str] {
        match self {
            Self::Node => &["node", "module-sync"],
            Self::Workerd => &["workerd", "worker", "browser"],
            Self::EdgeLight => &["edge-light", "worker", "browser"],
            Self::Deno => &["deno", "node"],
        }
    }

    pub fn of(handler: &Handler) -> Self {
        match handler.runtime() {
            Platform::Cloudflare => Self::Workerd,
            Platform::Vercel if ASKS_FOR_EDGE.is_match(&input::skim(&handler.file)) => Self::EdgeLight,
            Platform::Lambda | Platform::OpenWhisk | Platform::Google | Platform::Firebase | Platform::Azure => {
                Self::Node
            }
            _ => Self::of_file(&handler.file),
        }
    }

    /// For when the handler that loads the file is not known.
    pub fn of_file(file: &Path) -> Self {
        static KNOWN: Memo<PathBuf, Runtime> = Memo::new();
        let of_folder = |dir: &Path| match () {
            () if dir.ends_with("edge-functions") || dir.ends_with("supabase/functions") => Some(Self::Deno),
            () if WRANGLER_FILES.iter().any(|name| dir.join(name).is_file()) => Some(Self::Workerd),
            () => None,
        };
        KNOWN.get(paths::folder(file), || paths::folders_above(file).find_map(of_folder).unwrap_or(Self::Node))
    }
}
