//! Finds the code of a handler's export, and the user's function behind any wrappers.

use super::context::FixContext;
use crate::base::framework::FunctionRole;
use crate::semantic::Module;
use crate::semantic::calls::{How, Syntax};
use crate::semantic::tree::{Kind, Slot};
use std::iter::successors;

/// How many wrappers or re-exports are followed in search of a function, so that a cycle of them ends.
const MOST_HOPS: usize = 8;

impl FixContext<'_> {
    /// What the handler's export is: a function, an object of them, or a call that makes one.
    pub fn export(&self) -> Option<Syntax> {
        let written = self.written_export(self.project.module(&self.handler.file)?, &self.handler.export, MOST_HOPS);
        let is_made_here = |value: &Syntax| match value.kind() {
            Kind::Call => value.required().is_none(),
            kind => matches!(kind, Kind::Function | Kind::Object),
        };
        written.filter(is_made_here).or_else(|| self.only_entry().filter(|it| it.function().is_none())).or(written)
    }

    fn only_entry(&self) -> Option<Syntax> {
        if let [entry] = self.calls().entries() { Some(*entry) } else { None }
    }

    /// The user's function that the platform calls, directly or through wrappers such as middy.
    pub fn function(&self) -> Option<Syntax> {
        let mut functions = self.handler.framework.iter().flat_map(|framework| &framework.functions);
        let is_unnamed = functions.any(|it| it.role == FunctionRole::Handler && it.offset.is_some());
        let unnamed = is_unnamed.then(|| self.calls().entries().last().copied()).flatten();
        let export = || self.export().map(|export| member(export, "fetch").unwrap_or(export));
        unnamed.or_else(|| self.wrapped_function(export()?, MOST_HOPS)).or_else(|| self.only_entry())
    }

    /// Whether the platform, or a package that stands in for it, calls this function and waits for its promise.
    pub fn is_entry(&self, function: Syntax) -> bool {
        self.function() == Some(function) || self.calls().entries().contains(&function)
    }

    fn wrapped_function(&self, value: Syntax, hops: usize) -> Option<Syntax> {
        if value.is(Kind::Function) {
            return Some(value);
        }
        let hops = hops.checked_sub(1)?;
        let mut wrappers =
            value.links().filter(|link| !matches!(link.called(), "use" | "before" | "after" | "onError"));
        wrappers.find_map(|wrapper| {
            let arguments = wrapper.children_in(Slot::Argument).rev().map(Syntax::value);
            let written = arguments.map(|it| member(it, "handler").unwrap_or(it));
            let given = self.calls().callees(wrapper).iter().filter(|edge| edge.how == How::Given);
            let imported = given.map(|edge| edge.function).filter(|function| function.passed_to().is_none());
            written.filter_map(|argument| self.wrapped_function(argument, hops)).chain(imported).next()
        })
    }

    /// The expression that a module exports or registers under a name, which has dots if it is nested.
    fn written_export(&self, module: &'static Module, path: &str, hops: usize) -> Option<Syntax> {
        let (name, inner) = path.split_once('.').map_or((path, None), |(name, inner)| (name, Some(inner)));
        // In `exports.a = exports.b = f`, the value is the last.
        let next = |node: &Syntax| node.child(Slot::Value).map(Syntax::value);
        let value = |node: Syntax| successors(next(&node), next).take(MOST_HOPS).find(|it| !it.is(Kind::Assignment));
        let target = |node: Syntax| node.child(Slot::Target).map_or("", Syntax::text);
        let of_default = |default: Syntax| member(default, name).or(Some(default).filter(|_| name == "default"));
        let nodes: Vec<_> = module.tree.root().own_nodes().collect();
        let exported = nodes.iter().rev().find_map(|&node| match (node.kind(), node.within(Kind::Export)) {
            (Kind::Specifier, Some(export)) if !export.name().is_empty() => {
                let from = self.project.module(module.import_at(export)?.file.as_ref()?)?;
                let local = node.child(Slot::Value).filter(|_| node.name() == name)?.name();
                self.written_export(from, local, hops.checked_sub(1)?)
            }
            (Kind::Specifier, Some(_)) if node.name() == name => value(node),
            (Kind::Specifier, Some(_)) if node.name() == "default" => of_default(value(node)?),
            (Kind::Assignment, _) => match target(node).trim_start_matches("module.").strip_prefix("exports")? {
                "" => of_default(value(node)?),
                member => value(node).filter(|_| member.trim_matches(['.', '[', ']', '\'', '"']) == name),
            },
            _ => None,
        });
        let declares = |node: &&Syntax| matches!(node.kind(), Kind::Declarator | Kind::Declaration);
        let declared = || value(*nodes.iter().rev().filter(declares).find(|&&node| target(node) == name)?);
        let members = inner.into_iter().flat_map(|inner| inner.split('.'));
        let found = exported.or_else(declared).and_then(|first| members.clone().try_fold(first, member));
        let is_its_name = |first: Syntax| first.is(Kind::String) && first.name() == path;
        found.or_else(|| nodes.iter().copied().find(|call| call.child(Slot::Argument).is_some_and(is_its_name)))
    }
}

fn member(owner: Syntax, name: &str) -> Option<Syntax> {
    let property = owner.children().find(|it| it.is(Kind::Property) && it.name() == name)?;
    Some(property.child(Slot::Value)?.value())
}
