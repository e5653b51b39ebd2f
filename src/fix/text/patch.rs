//! A set of edits to one or more files.
//!
//! Inserted code is written with `\n` for a line end, [`END`] for a semicolon, and [`INDENT`] and [`DEDENT`] around
//! lines that go one level deeper, the file's own lines among them. Rendering puts in the file's style.

use super::style::indentation;
use crate::semantic::tree::{Kind, Node, Slot, Tree};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::PathBuf;

pub const INDENT: char = '\u{1}';
pub const DEDENT: char = '\u{2}';
pub const END: char = '\u{3}';

/// `code` as a block.
pub fn braces(code: &str) -> String {
    format!("{{{INDENT}\n{code}{DEDENT}\n}}")
}

/// Of two edits around the same range, that of the later layer goes outside; within a layer, the later edit does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layer {
    Expression,
    Statement,
    Braces,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum TextEdit {
    Replace(String),
    /// Inserted at the start of the range.
    Open(String),
    /// Inserted at the end of the range.
    Close(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub(super) range: Range<usize>,
    pub(super) change: TextEdit,
    pub(super) layer: Layer,
    /// What each inserted line begins with.
    pub(super) margin: String,
}

impl Edit {
    /// The code whose behaviour this edit may change: its statement, the function that gains a statement or `async`,
    /// or the module whose import is replaced.
    pub fn scope<'t>(&self, tree: &'t Tree) -> Option<Node<'t>> {
        let node = tree.around(self.range.clone());
        let statement = node.statement().filter(|_| self.layer == Layer::Expression && !self.range.is_empty());
        let statement = statement.map(|it| if it.is(Kind::Import) { tree.root() } else { it });
        statement.or(Some(node).filter(|node| node.is(Kind::Function))).or(node.function())
    }

    /// Whether the two cannot both be made, or would then depend on their order.
    fn clashes_with(&self, other: &Self) -> bool {
        let removes = |edit: &Self, other: &Self| {
            let is_inside = |at: usize| edit.range.start < at && at < edit.range.end;
            matches!(edit.change, TextEdit::Replace(_)) && (is_inside(other.range.start) || is_inside(other.range.end))
        };
        let is_on_same_expression = self.range == other.range && self.layer.max(other.layer) == Layer::Expression;
        is_on_same_expression || removes(self, other) || removes(other, self)
    }
}

/// A variable that a patch declares.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct NewName {
    pub file: PathBuf,
    pub name: String,
    /// The function or program that it is declared in.
    pub scope: Range<usize>,
}

impl NewName {
    /// Two patches that each keep promises in one function would be better as one.
    fn clashes_with(&self, other: &Self) -> bool {
        let overlap = self.scope.start < other.scope.end && other.scope.start < self.scope.end;
        self.file == other.file && (self.scope == other.scope || (overlap && self.name == other.name))
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Patch {
    pub edits: BTreeMap<PathBuf, Vec<Edit>>,
    /// What the user should know about the repaired work.
    pub notes: Vec<String>,
    /// What the user should know about the project. Many patches may have the same one, and it is told once.
    pub general_notes: BTreeSet<String>,
    /// Whether it only makes room for the next patch, and so leaves the finding where it is.
    pub prepares: bool,
    /// Whether it is meant to keep some work from starting.
    pub skips_work: bool,
    pub(super) names: Vec<NewName>,
}

impl Patch {
    pub fn preparation() -> Self {
        Self { prepares: true, ..Self::default() }
    }

    /// Adds an edit whose lines align with the line of `aligned`. The same edit twice counts once.
    pub(super) fn add(&mut self, aligned: Node, range: Range<usize>, layer: Layer, change: TextEdit) {
        let Tree { path, text, .. } = aligned.tree;
        let edit = Edit { range, change, layer, margin: indentation(text, aligned.start()).into() };
        let edits = self.edits.entry(path.clone()).or_default();
        if !edits.contains(&edit) {
            edits.push(edit);
        }
    }

    pub fn include(&mut self, other: &Self) {
        for (path, added) in &other.edits {
            let edits = self.edits.entry(path.clone()).or_default();
            let new: Vec<_> = added.iter().filter(|edit| !edits.contains(edit)).cloned().collect();
            edits.extend(new);
        }
        self.notes.extend(other.notes.iter().cloned());
        self.general_notes.extend(other.general_notes.iter().cloned());
    }

    /// Takes in a patch that was planned without regard to this one, unless they clash.
    pub fn merge(&mut self, other: &Self) -> bool {
        let edits_clash = other.edits.iter().any(|(path, theirs)| {
            let ours = self.edits.get(path).map_or(&[][..], Vec::as_slice);
            let mut new = theirs.iter().filter(|edit| !ours.contains(edit));
            new.any(|edit| ours.iter().any(|own| own.clashes_with(edit) && !theirs.contains(own)))
        });
        if edits_clash || other.names.iter().any(|name| self.names.iter().any(|own| own.clashes_with(name))) {
            return false;
        }
        self.include(other);
        self.skips_work |= other.skips_work;
        self.names.extend(other.names.iter().cloned());
        true
    }

    pub fn declares_anything(&self) -> bool {
        !self.names.is_empty()
    }

    pub fn inserts(&self, text: &str) -> bool {
        self.edits.values().flatten().any(|edit| {
            let (TextEdit::Replace(code) | TextEdit::Open(code) | TextEdit::Close(code)) = &edit.change;
            code.contains(text)
        })
    }

    pub fn wrap(&mut self, expression: Node, open: &str, close: &str) {
        let Tree { path, text, .. } = expression.tree;
        let margin = indentation(text, expression.start());
        let edit = |change| Edit { range: expression.range(), change, layer: Layer::Expression, margin: margin.into() };
        let edits = [TextEdit::Open(open.into()), TextEdit::Close(close.into())].map(edit);
        self.edits.entry(path.clone()).or_default().extend(edits);
    }

    /// Awaits the expression, put between `open` and `close`, with the parentheses that its place needs.
    pub fn add_await(&mut self, expression: Node, open: &str, close: &str) {
        let (before, after) = match expression.slot() {
            _ if expression.is(Kind::Choice) => ("await (", ")"),
            Slot::Object | Slot::Callee => ("(await ", ")"),
            _ => ("await ", ""),
        };
        self.wrap(expression, &format!("{before}{open}"), &format!("{close}{after}"));
    }

    /// Whether the patch puts code in front of exactly this expression.
    pub fn wraps(&self, expression: Node) -> bool {
        let mut edits = self.edits.get(&expression.tree.path).into_iter().flatten();
        edits.any(|edit| edit.range == expression.range() && matches!(edit.change, TextEdit::Open(_)))
    }

    /// Returns whether the patch had not done so already.
    pub fn add_async(&mut self, function: Node, at: usize) -> bool {
        let count = |patch: &Self| patch.edits.get(&function.tree.path).map_or(0, Vec::len);
        let before = count(self);
        self.replace_in(function, at..at, "async ");
        count(self) > before
    }

    pub fn remove_async(&mut self, function: Node) {
        if let Some(rest) = function.text().strip_prefix("async") {
            self.replace_in(function, function.start()..function.end() - rest.trim_start().len(), "");
        }
    }

    pub fn replace(&mut self, node: Node, code: &str) {
        self.replace_in(node, node.range(), code);
    }

    /// Replaces a range of the file that holds `node`; an empty range inserts.
    pub fn replace_in(&mut self, node: Node, range: Range<usize>, code: &str) {
        self.add(node, range, Layer::Expression, TextEdit::Replace(code.into()));
    }

    /// Removes what `outer` has around `inner`, as the `void` of `void work()`.
    pub fn unwrap(&mut self, outer: Node, inner: Node) {
        for range in [outer.start()..inner.start(), inner.end()..outer.end()] {
            if !range.is_empty() {
                self.replace_in(outer, range, "");
            }
        }
    }

    /// Makes a call of a method call another.
    pub fn rename_method(&mut self, call: Node, name: &str) {
        if let Some(callee) = call.callee() {
            self.replace_in(call, callee.end() - callee.name().len()..callee.end(), name);
        }
    }

    /// Adds `.link` to a chain of calls, on a line of its own if the last link has one.
    pub fn chain(&mut self, chain: Node, link: &str) {
        let text = &chain.tree.text;
        let gap = chain.receiver().zip(chain.callee()).map(|(receiver, callee)| receiver.end()..callee.end());
        let margin = gap.clone().filter(|gap| text[gap.clone()].contains('\n')).map(|gap| indentation(text, gap.end));
        let code = if margin.is_some() { format!("\n.{link}") } else { format!(".{link}") };
        let margin = margin.unwrap_or(indentation(text, chain.end())).into();
        let edit = Edit { range: chain.range(), change: TextEdit::Close(code), layer: Layer::Expression, margin };
        self.edits.entry(chain.tree.path.clone()).or_default().push(edit);
    }
}
