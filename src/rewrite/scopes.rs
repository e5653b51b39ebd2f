//! A module's functions and named values, and the names that each mentions, from which follows what a handler
//! can reach.

use super::sites::{Extent, Site};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    /// A binding of this module, with a number that tells equal names apart.
    Local(String, u32),
    /// A property, method or export of any object.
    Member(String),
    /// An export of this module.
    Export(String),
    /// `module.exports` as a whole.
    Exports,
    /// The default export, or all exports, of the module with this specifier.
    Module(String),
    /// The name under which a platform's SDK is handed a function.
    Registered(String),
    GlobalEnd,
}

#[derive(Clone, Debug)]
pub struct Mention {
    pub name: Name,
    /// What a member is taken from, if that is a variable or a module.
    pub owner: Option<Name>,
    pub extent: Extent,
    /// Whether the value is handed on whole, so that any of its members may be called.
    pub escapes: bool,
    /// The site that calls it, if it is called here.
    pub called_at: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeKind {
    /// A function or the module. It can run if the scope around it can.
    Function,
    /// A value that is reached only through one of its names.
    Named,
    /// A member of a class. Handing the class on does not run it.
    Method,
}

#[derive(Clone, Debug)]
pub struct Scope {
    pub kind: ScopeKind,
    pub extent: Extent,
    pub parent: usize,
    pub names: Vec<Name>,
    pub mentions: Vec<Mention>,
}

/// Gives each site its function, and each mention the site that calls it.
pub fn place_sites(scopes: &mut [Scope], sites: &mut [Site]) {
    let mut functions: Vec<_> = (0..scopes.len()).filter(|&at| scopes[at].kind == ScopeKind::Function).collect();
    functions.sort_by_key(|&at| scopes[at].extent.start);
    let mut calls = FxHashMap::default();
    for (number, site) in sites.iter_mut().enumerate() {
        // The last function to start before the site is either around it, or inside the one that is.
        let mut at = functions[functions.partition_point(|&at| scopes[at].extent.start <= site.extent.start) - 1];
        while scopes[at].kind != ScopeKind::Function || !scopes[at].extent.contains(site.extent) {
            at = scopes[at].parent;
        }
        site.function = at;
        calls.extend(site.call().map(|call| (call.name_at, number as u32)));
    }
    for mention in scopes.iter_mut().flat_map(|scope| &mut scope.mentions) {
        mention.called_at = calls.get(&mention.extent.start).copied();
    }
}
