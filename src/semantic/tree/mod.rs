//! A file's syntax in a uniform shape, with a link from each node to its parent and from each name to its variable.

mod build;
mod calls;
mod flow;
mod imports;
mod scope;
mod visit;

pub use imports::WHOLE;

use crate::base::lines::Lines;
use crate::base::verdict::Location;
use crate::semantic::syntax::{self, Parsed};
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::path::{Path, PathBuf};
use swc_common::SyntaxContext;

/// How many calls deep a question about a call is followed into the file's own functions.
const CALLS_FOLLOWED: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Program,
    Block,
    Case,
    ExpressionStatement,
    Return,
    Throw,
    /// `break` or `continue`.
    Jump,
    If,
    Loop,
    Try,
    Variables,
    Declarator,
    /// An `import` declaration, named after its module.
    Import,
    /// An `export` statement, named after the module that it exports from, if any.
    Export,
    /// One name in an `import` or `export` list, or a default export: named as other modules know it.
    Specifier,
    /// The statement that declares a function or a class.
    Declaration,
    OtherStatement,
    Function,
    Class,
    Super,
    /// A member of an object literal, a pattern or a class.
    Property,
    Call,
    New,
    /// A tagged template, which calls its tag.
    Tagged,
    /// A JSX element.
    Element,
    Member,
    Identifier,
    This,
    Await,
    Void,
    /// Expressions with commas between them.
    Sequence,
    /// A pattern with a default value.
    Default,
    /// Parentheses or a type assertion.
    Wrapper,
    Array,
    Object,
    Spread,
    Assignment,
    /// `&&`, `||`, `??` or `?:`.
    Choice,
    /// A string, named by its value.
    String,
    Template,
    Literal,
    Type,
    Other,
}

/// What a node is to its parent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Slot {
    Callee,
    Argument,
    Object,
    Parameter,
    Body,
    Target,
    Value,
    Test,
    ReturnType,
    Finalizer,
    /// The `catch` clause of a `try`.
    Catch,
    /// What a class extends.
    Heritage,
    /// The name that a function or class expression gives itself.
    OwnName,
    #[default]
    Other,
}

/// There is one for each node of each module, so it is kept small.
#[derive(Debug)]
struct NodeData {
    kind: Kind,
    slot: Slot,
    range: Range<u32>,
    /// The program is its own parent.
    parent: u32,
    /// Where its children are in [`Tree::children`].
    children: Range<u32>,
    /// The index after that of the last descendant.
    after: u32,
    name: Box<str>,
    /// Tells apart variables of one name.
    context: SyntaxContext,
    is_global: bool,
    /// For an identifier, its index in [`Tree::variables`].
    variable: u32,
    /// The innermost function around it, or 0 for the program.
    scope: u32,
    is_getter: bool,
    /// For an import, an export or a name in one, whether it is marked `type`.
    is_type_only: bool,
    is_async: bool,
    /// Where `async` goes; `None` for a constructor, an accessor or a generator.
    async_at: Option<u32>,
}

fn widen(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

#[derive(Debug)]
pub struct Tree {
    pub path: PathBuf,
    pub text: String,
    /// In source order, each node before its descendants.
    nodes: Vec<NodeData>,
    children: Vec<u32>,
    variables: Vec<Variable>,
    /// The calls, `await`s, loops and functions, by their ranges.
    by_range: FxHashMap<Range<usize>, usize>,
}

#[derive(Debug)]
struct Variable {
    mentions: Vec<usize>,
    /// The function, or else the program, that holds every mention.
    scope: usize,
}

impl Tree {
    pub(super) fn new(path: &Path, text: &str, parsed: &Parsed) -> Self {
        use Kind::*;
        let (mut nodes, children) = build::nodes(parsed, text);
        let variables = build::index_variables(&mut nodes);
        let is_indexed = |kind| matches!(kind, Call | New | Tagged | Await | Loop | Function);
        let indexed = nodes.iter().enumerate().filter(|(_, node)| is_indexed(node.kind));
        let by_range = indexed.map(|(index, node)| (widen(&node.range), index)).collect();
        Self { path: path.into(), text: text.into(), nodes, children, variables, by_range }
    }

    /// The call, `await`, loop or function that has just this range.
    pub fn exactly_at(&self, range: Range<usize>) -> Option<Node<'_>> {
        self.by_range.get(&range).map(|&index| Node { tree: self, index })
    }

    /// The innermost node that holds all of these bytes.
    pub fn around(&self, range: Range<usize>) -> Node<'_> {
        let holds = |node: &Node| node.start() <= range.start && range.end <= node.end();
        std::iter::successors(Some(self.root()), |node| node.children().rfind(holds)).last().unwrap_or(self.root())
    }

    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: 0 }
    }

    pub fn is_typescript(&self) -> bool {
        syntax::is_typescript(&self.path)
    }

    /// The innermost node that holds all of `location`.
    pub fn node_at(&self, location: &Location) -> Node<'_> {
        let lines = Lines::new(&self.text);
        let start = lines.offset(&self.text, location.line, location.column);
        let end = lines.offset(&self.text, location.end_line, location.end_column);
        self.root().walk().rfind(|node| node.start() <= start && end <= node.end()).unwrap_or(self.root())
    }
}

#[derive(Clone, Copy)]
pub struct Node<'t> {
    pub tree: &'t Tree,
    index: usize,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && std::ptr::eq(self.tree, other.tree)
    }
}

impl Eq for Node<'_> {}

/// The hash differs from one command to the next, so the order of a table of nodes must never show.
impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(std::ptr::from_ref(self.tree) as usize ^ self.index.rotate_left(32));
    }
}

impl<'t> Node<'t> {
    fn data(self) -> &'t NodeData {
        &self.tree.nodes[self.index]
    }

    /// The index after that of the last descendant.
    fn after(self) -> usize {
        self.data().after as usize
    }

    fn at(self, index: usize) -> Self {
        Self { tree: self.tree, index }
    }

    pub fn kind(self) -> Kind {
        self.data().kind
    }

    pub fn is(self, kind: Kind) -> bool {
        self.kind() == kind
    }

    pub fn slot(self) -> Slot {
        self.data().slot
    }

    /// The name of an identifier, member or property, the operator of an assignment, or as [`Kind`] says.
    pub fn name(self) -> &'t str {
        &self.data().name
    }

    pub fn range(self) -> Range<usize> {
        widen(&self.data().range)
    }

    pub fn start(self) -> usize {
        self.data().range.start as usize
    }

    pub fn end(self) -> usize {
        self.data().range.end as usize
    }

    pub fn text(self) -> &'t str {
        &self.tree.text[self.range()]
    }

    pub fn is_async(self) -> bool {
        self.data().is_async
    }

    pub fn is_getter(self) -> bool {
        self.data().is_getter
    }

    pub fn is_type_only(self) -> bool {
        self.data().is_type_only
    }

    pub fn async_at(self) -> Option<usize> {
        self.data().async_at.map(|at| at as usize)
    }

    pub fn parent(self) -> Option<Self> {
        (self.index > 0).then(|| self.at(self.data().parent as usize))
    }

    /// The parent, if it is of this kind.
    pub fn within(self, kind: Kind) -> Option<Self> {
        self.parent().filter(|parent| parent.is(kind))
    }

    /// From the parent outwards.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        self.tree.children[widen(&self.data().children)].iter().map(move |&index| self.at(index as usize))
    }

    pub fn children_in(self, slot: Slot) -> impl DoubleEndedIterator<Item = Self> {
        self.children().filter(move |child| child.slot() == slot)
    }

    pub fn child(self, slot: Slot) -> Option<Self> {
        self.children_in(slot).next()
    }

    /// This node and all its descendants.
    pub fn walk(self) -> impl DoubleEndedIterator<Item = Self> {
        (self.index..self.after()).map(move |index| self.at(index))
    }

    /// Whether `other` is this node or one of its descendants.
    pub fn holds(self, other: Self) -> bool {
        self.same_file(other) && (self.index..self.after()).contains(&other.index)
    }

    pub fn same_file(self, other: Self) -> bool {
        std::ptr::eq(self.tree, other.tree)
    }

    pub fn is_multiline_literal(self) -> bool {
        matches!(self.kind(), Kind::Template | Kind::String) && self.text().contains('\n')
    }

    /// The variable or pattern of the declaration whose value this is.
    pub fn declared_as(self) -> Option<Self> {
        self.within(Kind::Declarator)?.child(Slot::Target)
    }

    /// The expression inside any parentheses and type assertions.
    pub fn bare(self) -> Self {
        self.child(Slot::Value).filter(|_| self.is(Kind::Wrapper)).map_or(self, Self::bare)
    }

    /// The expression with any parentheses and type assertions around it.
    pub fn wrapped(self) -> Self {
        self.within(Kind::Wrapper).map_or(self, Self::wrapped)
    }
}
