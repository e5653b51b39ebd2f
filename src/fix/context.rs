//! What a repair is planned from: a handler's files, and its findings as places in them.

use crate::base::handler::Handler;
use crate::base::paths;
use crate::base::verdict::Location;
use crate::protocol::Lookup;
use crate::rules::{Finding, Role};
use crate::semantic::resolve;
use crate::semantic::tree::{Kind, Node, Slot, Tree};
use std::cell::OnceCell;

/// How many names and modules are followed in search of a function, so that a cycle of them ends.
const MOST_HOPS: usize = 8;

/// A finding in the syntax tree.
#[derive(Clone)]
pub struct DropSite<'t> {
    pub finding: &'t Finding,
    /// The expression whose work is dropped, or else what the finding points at.
    pub handle: Node<'t>,
    /// The calls from the handle down to the operation.
    pub starts: Vec<Node<'t>>,
    pub terminates: Option<Node<'t>>,
}

/// Whether the handler calls the global `end()`.
#[derive(Clone, Copy, PartialEq)]
pub enum EndUse {
    None,
    /// It did before the repair began.
    Own,
    /// An earlier patch of this repair added the call.
    Inserted,
}

pub struct FixContext<'t> {
    pub handler: &'t Handler,
    trees: &'t [Tree],
    /// What the handler's export is: a function, or a call that makes one.
    pub export: Option<Node<'t>>,
    pub end: EndUse,
    obstacle: OnceCell<String>,
}

impl<'t> FixContext<'t> {
    pub fn new(handler: &'t Handler, trees: &'t [Tree], end: EndUse) -> Self {
        let mut context = Self { handler, trees, export: None, end, obstacle: OnceCell::new() };
        let file = trees.iter().find(|tree| tree.path == handler.file);
        context.export = file.and_then(|tree| context.find_export(tree, &handler.export));
        context
    }

    /// Gives up a candidate for a reason that the user should hear. The first such reason is kept.
    pub fn refuse<T>(&self, reason: String) -> Option<T> {
        self.obstacle.get_or_init(|| reason);
        None
    }

    pub fn obstacle(&self) -> Option<String> {
        self.obstacle.get().cloned()
    }

    pub fn site(&self, finding: &'t Finding) -> Option<DropSite<'t>> {
        let related = |role| finding.related.iter().filter(move |it| it.role == role).map(|it| &it.location);
        Some(DropSite {
            finding,
            handle: self.node_at(related(Role::Handle).next().unwrap_or(&finding.location))?,
            starts: related(Role::Starts).filter_map(|location| self.node_at(location)).collect(),
            terminates: related(Role::Terminates).find_map(|location| self.node_at(location)),
        })
    }

    fn node_at(&self, location: &Location) -> Option<Node<'t>> {
        Some(self.trees.iter().find(|tree| paths::display(&tree.path) == location.file)?.node_at(location))
    }

    /// The user's function that the platform calls, directly or through wrappers such as middy.
    pub fn function(&self) -> Option<Node<'t>> {
        let export = self.export?;
        self.wrapped_function(self.member(export, "fetch", MOST_HOPS).unwrap_or(export), MOST_HOPS)
    }

    fn wrapped_function(&self, value: Node<'t>, hops: usize) -> Option<Node<'t>> {
        if value.is(Kind::Function) {
            return Some(value);
        }
        let is_wrapper = |link: &Node| !matches!(link.called(), "use" | "before" | "after" | "onError");
        let hops = hops.checked_sub(1)?;
        let mut arguments = value.links().filter(is_wrapper).flat_map(|link| link.arguments().into_iter().rev());
        arguments.find_map(|argument| {
            let argument = self.resolve(argument, hops);
            self.wrapped_function(self.member(argument, "handler", hops).unwrap_or(argument), hops)
        })
    }

    fn find_export(&self, tree: &'t Tree, path: &str) -> Option<Node<'t>> {
        let mut names = path.split('.');
        let first = self.exported(tree, names.next()?, MOST_HOPS);
        let exported = first.and_then(|first| names.try_fold(first, |it, name| self.member(it, name, MOST_HOPS)));
        let registers = |call: &Node| {
            call.is(Kind::Call) && call.child(Slot::Argument).is_some_and(|it| it.is(Kind::String) && it.name() == path)
        };
        exported.or_else(|| tree.root().own_nodes().find(registers))
    }

    fn exported(&self, tree: &'t Tree, name: &str, hops: usize) -> Option<Node<'t>> {
        let hops = hops.checked_sub(1)?;
        let value = |node: Node<'t>| node.child(Slot::Value).map(|value| self.resolve(value, hops));
        let target = |node: Node<'t>| node.child(Slot::Target).map_or("", Node::text);
        let of_default = |default: Node<'t>| match self.member(default, name, hops) {
            None if name == "default" => Some(default),
            member => member,
        };
        let nodes = || tree.root().own_nodes().collect::<Vec<_>>().into_iter().rev();
        let explicit = nodes().find_map(|node| match (node.kind(), node.within(Kind::Export).map(Node::name)) {
            (Kind::Specifier, Some("")) if node.name() == name => value(node),
            (Kind::Specifier, Some("")) if node.name() == "default" => of_default(value(node)?),
            (Kind::Specifier, Some(from)) if node.name() == name => {
                self.exported(self.imported(tree, from)?, node.child(Slot::Value)?.name(), hops)
            }
            (Kind::Export, _) if node.text().starts_with("export *") => {
                self.exported(self.imported(tree, node.name())?, name, hops)
            }
            (Kind::Assignment, _) => match target(node).trim_start_matches("module.").strip_prefix("exports")? {
                "" => of_default(value(node)?),
                member => value(node).filter(|_| member.trim_matches(['.', '[', ']', '\'', '"']) == name),
            },
            _ => None,
        });
        let declares = |node: &Node<'t>| matches!(node.kind(), Kind::Declarator | Kind::Declaration);
        explicit.or_else(|| nodes().filter(declares).find(|&node| target(node) == name).and_then(value))
    }

    /// What an expression stands for, through variables, members and the user's other modules.
    fn resolve(&self, expression: Node<'t>, hops: usize) -> Node<'t> {
        let value = expression.value();
        let elsewhere = |hops: usize| {
            let module = |node: Node<'t>| self.imported(node.tree, node.module().or(node.required())?);
            match value.kind() {
                Kind::Assignment => Some(self.resolve(value.child(Slot::Value)?, hops)),
                Kind::Identifier => self.exported(module(value)?, value.declaration()?.parent()?.name(), hops),
                Kind::Member => {
                    let object = value.child(Slot::Object)?;
                    match module(object) {
                        Some(tree) => self.exported(tree, value.name(), hops),
                        None => self.member(self.resolve(object, hops), value.name(), hops),
                    }
                }
                Kind::Call if value.called() == "require" => self.exported(module(value)?, "default", hops),
                _ => None,
            }
        };
        hops.checked_sub(1).and_then(elsewhere).unwrap_or(value)
    }

    fn member(&self, owner: Node<'t>, name: &str, hops: usize) -> Option<Node<'t>> {
        let mut members = owner.children().filter(|it| it.is(Kind::Property) && it.name() == name);
        Some(self.resolve(members.next()?.child(Slot::Value)?, hops))
    }

    /// The loaded module that a specifier names.
    pub fn imported(&self, from: &Tree, specifier: &str) -> Option<&'t Tree> {
        let path = resolve(&Lookup { specifier: specifier.into(), from: from.path.clone(), is_import: true })?;
        self.trees.iter().find(|tree| tree.path == path)
    }
}
