//! The functions that a handler can reach, by the names that it mentions and by what has been seen to run.

use crate::base::handler::{Handler, Platform};
use crate::rewrite::{Code, Extent, Name, Scope, ScopeKind};
use rustc_hash::{FxHashMap, FxHashSet};

/// A module's index and a scope's index in it.
type ScopeId = (usize, usize);
/// A name, with the module in which it has its meaning unless that is the same everywhere.
type Qualified = (Option<usize>, Name);

pub struct Reachable<'a> {
    code: &'a Code,
    hits: &'a [u8],
    handler: &'a Handler,
    named: FxHashMap<Qualified, Vec<ScopeId>>,
    children: FxHashMap<ScopeId, Vec<usize>>,
    said: FxHashSet<(Qualified, bool)>,
    /// Each scope that is mentioned, and whether it is handed on whole.
    mentioned: FxHashMap<ScopeId, bool>,
    reached: FxHashSet<(ScopeId, bool)>,
    open: Vec<(ScopeId, bool)>,
}

impl<'a> Reachable<'a> {
    pub fn before_running(code: &'a Code, handler: &'a Handler) -> Self {
        Self::new(code, handler, &[])
    }

    pub fn new(code: &'a Code, handler: &'a Handler, hits: &'a [u8]) -> Self {
        let (named, children, said, mentioned, reached) = Default::default();
        let mut reach = Self { code, hits, handler, named, children, said, mentioned, reached, open: Vec::new() };
        let entry = code.index_of(&handler.file);
        for (module, (_, source)) in code.modules.iter().enumerate() {
            reach.index(module, &source.scopes, Some(module) == entry);
            let ran = code.sites_of(module).filter(|(id, _)| hits.get(*id as usize).is_some_and(|&bits| bits != 0));
            reach
                .open
                .extend(ran.map(|(_, site)| site.function).chain([0]).map(|function| ((module, function), false)));
        }
        entry.into_iter().for_each(|entry| reach.mention_export(entry));
        while let Some((scope, escapes)) = reach.open.pop() {
            if reach.reached.insert((scope, escapes)) {
                reach.enter(scope, escapes);
            }
        }
        reach
    }

    pub fn has(&self, module: usize, scope: usize) -> bool {
        [false, true].iter().any(|&escapes| self.reached.contains(&((module, scope), escapes)))
    }

    /// The first place at which the handler refers to the global `end`: its module, scope and extent.
    pub fn mentions_end(&self) -> Option<(usize, usize, Extent)> {
        let mentions =
            self.reached.iter().flat_map(|&(id, _)| self.scope(id).mentions.iter().map(move |mention| (id, mention)));
        mentions
            .filter(|(_, mention)| mention.name == Name::GlobalEnd)
            .map(|(id, mention)| (id.0, id.1, mention.extent))
            .min()
    }

    fn scope(&self, (module, scope): ScopeId) -> &'a Scope {
        &self.code.modules[module].1.scopes[scope]
    }

    /// Whether each function that the file registers is a handler of its own.
    fn registers_by_name(&self) -> bool {
        matches!(self.handler.platform, Platform::Azure | Platform::Google)
    }

    fn index(&mut self, module: usize, scopes: &[Scope], is_entry: bool) {
        for (index, scope) in scopes.iter().enumerate().skip(1) {
            self.children.entry((module, scope.parent)).or_default().push(index);
            let registered = self.registers_by_name() && matches!(scope.names.first(), Some(Name::Registered(_)));
            for name in scope.names.iter().filter(|_| !registered) {
                let mut known_as = |name: Qualified| self.named.entry(name).or_default().push((module, index));
                match name {
                    Name::Member(_) => {
                        known_as((None, name.clone()));
                        known_as((Some(module), name.clone()));
                    }
                    // The other exports of the handler's own file are other handlers.
                    Name::Export(export) if !is_entry => {
                        known_as((None, Name::Member(export.clone())));
                        known_as((Some(module), name.clone()));
                    }
                    _ => known_as((Some(module), name.clone())),
                }
            }
        }
    }

    fn mention_export(&mut self, entry: usize) {
        let export = &self.handler.export;
        self.mention(&(Some(entry), Name::Exports), export == "default");
        for part in export.split('.') {
            let own = (Some(entry), Name::Export(part.into()));
            self.mention(&own, export.ends_with(part));
            if !self.named.contains_key(&own) {
                self.mention(&(None, Name::Member(part.into())), false);
                let declares = |name: &&Qualified| {
                    name.0 == Some(entry) && matches!(&name.1, Name::Local(local, _) if local == part)
                };
                let locals: Vec<_> = self.named.keys().filter(declares).cloned().collect();
                locals.iter().for_each(|local| self.mention(local, false));
            }
        }
    }

    fn mention(&mut self, name: &Qualified, escapes: bool) {
        if !self.said.insert((name.clone(), escapes)) {
            return;
        }
        for &id in self.named.get(name).into_iter().flatten() {
            *self.mentioned.entry(id).or_default() |= escapes;
            if self.has(id.0, self.scope(id).parent) {
                self.open.push((id, escapes));
            }
        }
    }

    /// The module that `name` stands for in the module `within`, as a specifier or a variable that only ever holds it.
    fn module_named(&self, within: usize, name: &Name) -> Option<usize> {
        let imported = match (name, self.named.get(&(Some(within), name.clone())).map(Vec::as_slice)) {
            (Name::Local(..), Some(&[only])) => match &self.scope(only).mentions[..] {
                [mention] => &mention.name,
                _ => return None,
            },
            _ => name,
        };
        let Name::Module(specifier) = imported else { return None };
        self.code.index_of(self.code.target(&self.code.modules[within].1, specifier)?.as_ref()?)
    }

    fn enter(&mut self, id @ (module, _): ScopeId, escapes: bool) {
        let (base, _) = &self.code.modules[module];
        for &child in self.children.get(&id).into_iter().flatten() {
            let scope = self.scope((module, child));
            let follows = match (scope.kind, scope.names.first()) {
                (ScopeKind::Function, _) => Some(false),
                (_, Some(Name::Registered(name))) if self.registers_by_name() => {
                    (*name == self.handler.export).then_some(false)
                }
                (_, Some(Name::Registered(_))) if scope.names.len() == 1 => Some(false),
                (ScopeKind::Named, Some(Name::Member(_) | Name::Export(_))) if escapes => Some(true),
                _ => self.mentioned.get(&(module, child)).copied(),
            };
            self.open.extend(follows.map(|escapes| ((module, child), escapes)));
        }
        for mention in &self.scope(id).mentions {
            let escapes = mention.escapes || (escapes && id.1 != 0 && mention.called_at.is_none());
            // What a call that has run leads to has been seen, so its name need not be guessed at.
            let has_run = mention
                .called_at
                .is_some_and(|site| self.hits.get((base + site) as usize).is_some_and(|&bits| bits != 0));
            match &mention.name {
                Name::Member(_) if has_run => {}
                Name::Member(member) => {
                    let export = Name::Export(member.clone());
                    let owner = mention.owner.as_ref().and_then(|owner| self.module_named(module, owner));
                    // If it is not plainly an export of one module, it may be any member of that name.
                    let exporter = owner.filter(|&owner| self.named.contains_key(&(Some(owner), export.clone())));
                    self.mention(&(exporter, export), escapes);
                    self.mention(&(exporter, mention.name.clone()), escapes);
                }
                Name::Module(_) => {
                    let target = self.module_named(module, &mention.name);
                    self.mention(&(target, Name::Exports), escapes);
                    self.mention(&(target, Name::Export("default".into())), escapes);
                    self.open.extend(target.filter(|_| escapes).map(|target| ((target, 0), true)));
                }
                name => self.mention(&(Some(module), name.clone()), escapes),
            }
        }
    }
}
