//! What is kept of a module for reading it without running it: its values and calls, with no control flow.

use crate::semantic::{Import, Module};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// How far back an export or field is looked for when it is set again; more would take quadratic time on huge ones.
pub const REDEFINITION_REACH: usize = 512;

/// Numbers the variables of a module.
pub type VariableId = usize;

/// Numbers the functions of a module; the module's own body is [`TOP`].
pub type FunctionId = usize;
pub const TOP: FunctionId = 0;

#[derive(Clone, Default)]
pub enum Term {
    #[default]
    Unknown,
    Literal(serde_json::Value),
    Concat(Arc<[Term]>),
    List(Arc<[Term]>),
    /// Keys and values. A spread is a value with no key.
    Object(Arc<[(Term, Term)]>),
    Spread(Arc<Term>),
    Function(Arc<Function>),
    Class(Arc<Class>),
    Import(&'static Import),
    /// The module's own `exports`.
    Exports,
    Global(Arc<str>),
    Variable(VariableId),
    Member(Arc<(Term, Term)>),
    Call(Arc<CallTerm>),
    /// `a || b` and `c ? a : b`.
    Either(Arc<(Term, Term)>),
}

impl Term {
    pub fn text(text: &str) -> Self {
        Self::Literal(text.into())
    }

    pub fn member(self, name: &str) -> Self {
        Self::Member(Arc::new((self, Self::text(name))))
    }

    pub fn as_text(&self) -> Option<&str> {
        if let Self::Literal(literal) = self { literal.as_str() } else { None }
    }
}

/// A call, with or without `new`.
pub struct CallTerm {
    pub callee: Term,
    pub arguments: Vec<Term>,
    pub owner: FunctionId,
    pub range: Range<usize>,
}

#[derive(Default)]
pub struct Function {
    pub id: FunctionId,
    pub parameters: Vec<Parameter>,
    pub calls: Vec<Arc<CallTerm>>,
    /// What its last `return` gives.
    pub returns: Term,
    pub range: Range<usize>,
}

pub struct Parameter {
    pub variable: VariableId,
    /// Empty for a destructuring pattern.
    pub name: String,
    /// Covers its type too.
    pub range: Range<usize>,
}

pub struct Class {
    pub extends: Term,
    pub constructor: Option<Arc<Function>>,
    /// Its methods, and what it assigns to `this`.
    pub members: Vec<(String, VariableId)>,
}

#[derive(Default)]
pub struct Definition {
    pub value: Term,
    pub owner: FunctionId,
    /// What is assigned to its fields later.
    pub fields: Vec<(String, Term)>,
    /// Whether it may be given other fields too.
    pub is_open: bool,
}

#[derive(Default)]
pub struct Exports {
    /// What `module.exports` is set to.
    pub whole: Option<Term>,
    pub named: Vec<(String, Term)>,
    /// The modules of `export *`.
    pub stars: Vec<Term>,
    /// Whether there may be more, made in ways that only running it would show.
    pub is_open: bool,
}

pub struct ModuleOutline {
    pub model: &'static Module,
    pub path: &'static Path,
    pub text: &'static str,
    pub body: Function,
    pub functions: Vec<Arc<Function>>,
    pub variables: Vec<Definition>,
    pub exports: Exports,
    /// The top-level variables and functions.
    pub locals: FxHashMap<String, VariableId>,
    /// Where the types of top-level variables are written.
    pub types: FxHashMap<String, Range<usize>>,
    /// For each import with a computed name, the part that is written out: `./jobs/` in `require('./jobs/' + name)`.
    pub import_prefixes: Vec<String>,
    /// The top-level names and exports that it calls or passes to a call, outside their own bodies.
    pub used_within: FxHashSet<String>,
}

impl ModuleOutline {
    pub fn new(model: &'static Module) -> Self {
        let (path, text) = (&*model.tree.path, &*model.tree.text);
        let (body, functions, variables, exports, locals, types, import_prefixes, used_within) = Default::default();
        Self { model, path, text, body, functions, variables, exports, locals, types, import_prefixes, used_within }
    }

    pub fn specifiers(&self) -> impl Iterator<Item = &'static str> {
        self.model.imports().iter().filter_map(Import::specifier)
    }

    pub fn imports_any(&self, prefixes: &[&str]) -> bool {
        self.specifiers().any(|specifier| prefixes.iter().any(|prefix| specifier.starts_with(prefix)))
    }

    /// The user's files that it imports.
    pub fn imported_files(&self) -> impl Iterator<Item = &'static Path> {
        self.model.imports().iter().filter_map(Import::own_file)
    }

    /// Whether a top-level variable is given the result of a call.
    pub fn is_made_by_call(&self, name: &str) -> bool {
        self.locals.get(name).is_some_and(|&variable| matches!(self.variables[variable].value, Term::Call(_)))
    }

    pub fn source(&self, range: &Range<usize>) -> &str {
        self.text.get(range.clone()).unwrap_or("")
    }
}
