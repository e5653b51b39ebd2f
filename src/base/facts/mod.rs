//! The table of facts: what the calls of well-known packages do, where running them cannot show it.
//! Its rows are in instrument/packages/facts, and a project adds its own in `pgraph.toml`.

mod package;
mod pattern;
mod row;
#[cfg(test)]
mod tests;

pub use package::{CallKind, Effect, Package};
pub use row::{Row, WhyReplaced};

use crate::base::{assets, paths};
use anyhow::{Context, Result, ensure};
use row::Words;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::{Arc, LazyLock, OnceLock};

const FOLDER: &str = "packages/facts/";

/// Why some work is known to be I/O, from the weakest reason to the strongest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ts_rs::TS)]
#[serde(rename_all = "lowercase")]
pub enum Evidence {
    /// Only a name suggests it.
    Guessed,
    /// It is a call of a stand-in, and either the package is known or the code treats the function as asynchronous.
    Modelled,
    /// Real code made the request, and the sandbox saw it.
    #[default]
    Observed,
}

/// The built-in rows, and those of one project.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Facts {
    own: Vec<Arc<Entry>>,
}

/// A row, whose patterns are worked out when its package is first met.
#[derive(Debug, Serialize)]
struct Entry {
    row: Row,
    #[serde(skip)]
    names: Vec<String>,
    #[serde(skip)]
    package: OnceLock<Package>,
}

/// One file of built-in rows.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    lists: BTreeMap<String, Words>,
    #[serde(default)]
    packages: Vec<Row>,
}

#[derive(Default)]
struct BuiltIn {
    /// Patterns that several rows share, as `@name`.
    lists: BTreeMap<String, Words>,
    entries: Vec<Arc<Entry>>,
}

static BUILT_IN: LazyLock<BuiltIn> = LazyLock::new(|| {
    let mut table = BuiltIn::default();
    for (name, bytes) in assets::files_in(FOLDER) {
        let file: File = toml::from_slice(&bytes).unwrap_or_else(|error| panic!("{name} is broken: {error}"));
        table.lists.extend(file.lists);
        table.entries.extend(file.packages.into_iter().map(Entry::new));
    }
    table
});

impl Entry {
    fn new(row: Row) -> Arc<Self> {
        Arc::new(Self { names: row.package_names().collect(), row, package: OnceLock::new() })
    }

    fn package(&self) -> &Package {
        self.package.get_or_init(|| {
            let base = self.row.like.as_deref().and_then(|name| find(&BUILT_IN.entries, name));
            Package::new(&self.row, base.map(Entry::package), &BUILT_IN.lists)
        })
    }
}

/// The entry with the longest name that covers `specifier`.
fn find<'e>(entries: &'e [Arc<Entry>], specifier: &str) -> Option<&'e Entry> {
    let covers = |name: &&String| match name.strip_suffix('*') {
        Some(start) => specifier.starts_with(start),
        None => specifier.strip_prefix(name.as_str()).is_some_and(|rest| rest.is_empty() || rest.starts_with('/')),
    };
    let longest = |entry: &'e Arc<Entry>| Some((entry.names.iter().filter(covers).map(String::len).max()?, entry));
    entries.iter().filter_map(longest).max_by_key(|&(length, _)| length).map(|(_, entry)| &**entry)
}

impl Facts {
    /// Adds a project's own row. One for a package that is already known adds to what is known.
    pub fn add(&mut self, mut row: Row) -> Result<()> {
        let first = row.package_names().next().context("`names` must name a package")?;
        let is_known = |name: &str| find(&BUILT_IN.entries, name).is_some();
        ensure!(row.script.is_none() && row.written.is_none(), "`script` and `written` are for built-in rows only");
        match &row.like {
            Some(name) => ensure!(is_known(name), "`like` names `{name}`, which is not a known package"),
            None => row.like = is_known(&first).then_some(first),
        }
        row.patterns().try_for_each(|text| pattern::check(text, &BUILT_IN.lists))?;
        self.own.push(Entry::new(row));
        Ok(())
    }

    /// What is known of the package that an import names, such as `drizzle-orm/d1` or `npm:stripe@17`.
    pub fn package(&self, specifier: &str) -> Option<&Package> {
        let specifier = without_registry(specifier);
        find(&self.own, &specifier).or_else(|| find(&BUILT_IN.entries, &specifier)).map(Entry::package)
    }

    /// Of the packages that got a stand-in, those that are installed for `file`, each with why it cannot run.
    pub fn replaced(&self, stand_ins: &BTreeSet<String>, file: &Path) -> BTreeMap<String, WhyReplaced> {
        let is_installed = |name: &String| file.ancestors().any(|dir| dir.join("node_modules").join(name).is_dir());
        let obstacles = stand_ins.iter().filter_map(|name| Some((name.clone(), self.package(name)?.replaced?)));
        obstacles.filter(|(name, _)| is_installed(name)).collect()
    }

    /// Every built-in row.
    pub fn built_in_rows() -> impl Iterator<Item = &'static Row> {
        BUILT_IN.entries.iter().map(|entry| &entry.row)
    }
}

/// `npm:stripe@17/lib` as `stripe/lib`.
fn without_registry(specifier: &str) -> String {
    let bare = ["npm:", "jsr:"].iter().find_map(|prefix| specifier.strip_prefix(prefix)).unwrap_or(specifier);
    let (name, rest) = paths::split_package(bare);
    let name = name.rfind('@').filter(|&at| at > 0).map_or(name, |at| &name[..at]);
    if rest.is_empty() { name.to_owned() } else { format!("{name}/{rest}") }
}
