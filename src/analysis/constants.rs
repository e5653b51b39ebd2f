//! Conditions that only the program's own literals flow into, so that no request, reply or setting can change them.

use crate::semantic::calls::{How, Syntax};
use crate::semantic::tree::{Kind, Slot};
use crate::semantic::{CallGraph, Imported};

/// How many variables, fields and calls a value is followed back through.
const MAX_STEPS: usize = 400;
/// In a path, the field that a literal picks from a table.
const ANY_FIELD: &str = "*";

struct Tracer<'a> {
    graph: &'a CallGraph,
    steps: usize,
    suppliers: Vec<Syntax>,
}

/// If only literals flow into `condition`, the calls that pass them. Until all have run, it may yet go either way.
pub fn suppliers(condition: Syntax, graph: &CallGraph) -> Option<Vec<Syntax>> {
    let mut tracer = Tracer { graph, steps: 0, suppliers: Vec::new() };
    tracer.is_literal(condition, &[]).then_some(tracer.suppliers)
}

impl Tracer<'_> {
    /// Whether the field of `node` at `path` is a literal or absent.
    fn is_literal(&mut self, node: Syntax, path: &[&str]) -> bool {
        self.steps += 1;
        let node = node.bare();
        match node.kind() {
            _ if self.steps > MAX_STEPS => false,
            Kind::Literal | Kind::String => true,
            Kind::Function => path.is_empty(),
            Kind::Identifier if node.is_global() => node.name() == "undefined",
            Kind::Identifier => !node.mentions().any(Syntax::is_changed_here) && self.is_declared_literal(node, path),
            Kind::Member if !node.name().is_empty() => {
                node.child(Slot::Object).is_some_and(|owner| self.is_literal(owner, &[&[node.name()], path].concat()))
            }
            Kind::Member => {
                node.children_in(Slot::Other).all(|key| self.is_literal(key, &[]))
                    && node
                        .child(Slot::Object)
                        .is_some_and(|table| self.is_literal(table, &[&[ANY_FIELD], path].concat()))
            }
            Kind::Object if path.first() == Some(&ANY_FIELD) => {
                let mut values = node.children().map(|it| it.child(Slot::Value).filter(|_| it.is(Kind::Property)));
                node.children().next().is_some()
                    && values.all(|it| it.is_some_and(|it| self.is_literal(it, &path[1..])))
            }
            Kind::Object => {
                let Some((key, rest)) = path.split_first() else { return false };
                let is_plain =
                    node.children().all(|it| it.is(Kind::Property) && !it.name().is_empty() && !it.is_getter());
                let field =
                    node.children().rfind(|property| property.name() == *key).and_then(|it| it.child(Slot::Value));
                is_plain && field.is_none_or(|value| self.is_literal(value, rest))
            }
            Kind::Choice => node.children().all(|part| {
                self.is_literal(
                    part,
                    if part.slot() == Slot::Test && node.children().count() == 3 { &[] } else { path },
                )
            }),
            Kind::Other if path.is_empty() && node.children().next().is_some() && !node.text().starts_with("yield") => {
                node.children().all(|operand| self.is_literal(operand, &[]))
            }
            _ => false,
        }
    }

    fn is_declared_literal(&mut self, name: Syntax, path: &[&str]) -> bool {
        let declares = |it: &Syntax| matches!(it.slot(), Slot::Target | Slot::Parameter);
        let mut declarations = name.mentions().filter(declares);
        let (Some(mut pattern), None) = (declarations.next(), declarations.next()) else { return false };
        let mut path = path.to_vec();
        loop {
            let Some(parent) = pattern.parent() else { return false };
            let value = parent.child(Slot::Value);
            match parent.kind() {
                Kind::Default | Kind::Property if value.is_some_and(|default| !self.is_literal(default, &path)) => {
                    return false;
                }
                Kind::Property if parent.name().is_empty() => return false,
                Kind::Property => path.insert(0, parent.name()),
                Kind::Default | Kind::Object => {}
                Kind::Declarator => return value.is_some_and(|value| self.is_literal(value, &path)),
                Kind::Declaration => return path.is_empty() && value.is_some_and(|value| value.is(Kind::Function)),
                Kind::Function => return self.is_always_given_literal(parent, pattern, &path),
                Kind::Specifier => return self.exported(parent).is_some_and(|it| self.is_literal(it, &path)),
                _ => return false,
            }
            pattern = parent;
        }
    }

    fn is_always_given_literal(&mut self, function: Syntax, parameter: Syntax, path: &[&str]) -> bool {
        let position = function.children_in(Slot::Parameter).take_while(|&it| it != parameter).count();
        let callers = self.graph.callers(function);
        self.suppliers.extend(callers.iter().map(|edge| edge.call));
        !callers.is_empty()
            && !self.graph.entries().contains(&function)
            && callers.iter().all(|edge| {
                let arguments = edge.call.arguments();
                let is_plain = edge.how == How::Called && !matches!(edge.call.called(), "call" | "apply");
                is_plain
                    && !arguments.iter().any(|it| it.is(Kind::Spread))
                    && arguments.get(position).is_none_or(|&argument| self.is_literal(argument, path))
            })
    }

    /// The name under which another module of the user's declares what this specifier imports.
    fn exported(&self, specifier: Syntax) -> Option<Syntax> {
        let module = |path| self.graph.modules().iter().find(|module| module.tree.path == path);
        let import = module(&*specifier.tree.path)?.import_at(specifier.parent()?)?;
        let Imported::Own(path) = import.target() else { return None };
        let exports = module(path)?.tree.root().children().filter(|it| it.is(Kind::Export)).flat_map(Syntax::children);
        exports.flat_map(Syntax::declared_names).find(|name| name.name() == specifier.name())
    }
}
