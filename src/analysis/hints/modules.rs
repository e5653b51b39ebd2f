//! Imports and exports, and whether a name stands for the user's code or a package's.

use super::Collector;
use super::graph::{Address, FunctionSlot, NodeId, Operand};
use crate::semantic::Imported;
use crate::semantic::ast::{bare, call_of, is_environment, key_of, member_of, name_of, root_of};
use crate::semantic::tree::{Kind, WHOLE};
use swc_ecma_ast::{ArrowExpr, ArrowFunctionBody, Expr, Id, ObjectPatProp, Pat};

/// Where an imported binding comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum ImportOrigin {
    Package,
    /// Another of the user's modules, which exports it under this name.
    Project(String),
}

fn innermost(arrow: &ArrowExpr) -> &ArrowExpr {
    match &*arrow.body {
        ArrowFunctionBody::Expr(body) => bare(body).as_arrow().map_or(arrow, innermost),
        ArrowFunctionBody::FunctionBody(_) => arrow,
    }
}

/// The key and variable of `{ key }` or `{ key: variable }`.
fn taken_name(property: &ObjectPatProp) -> Option<(String, Id)> {
    match property {
        ObjectPatProp::Assign(short) => Some((short.key.sym.to_string(), short.key.to_id())),
        ObjectPatProp::KeyValue(pair) => Some((key_of(&pair.key)?, pair.value.as_ident()?.to_id())),
        ObjectPatProp::Rest(_) => None,
    }
}

impl Collector {
    pub(super) fn link_imports(&mut self) {
        for import in self.module.imports() {
            for (variable, export) in import.node.imported_variables() {
                self.link_import(variable.id(), import.target(), if export == WHOLE { "default" } else { export });
            }
            for (name, export) in import.node.reexports().filter(|_| import.node.is(Kind::Export)) {
                self.reexport(name, export);
            }
        }
    }

    fn link_import(&mut self, id: Id, target: Imported, export: &str) {
        let Imported::Package(package) = target else {
            let (shared, binding) = (self.graph.exported(export), self.graph.binding(id.clone()));
            self.graph.flow(shared, binding);
            self.origins.insert(id, ImportOrigin::Project(export.to_owned()));
            return;
        };
        if export != "default" {
            self.package_exports.insert(id.clone(), (package.trim_start_matches("node:").into(), export.into()));
        }
        self.origins.insert(id, ImportOrigin::Package);
    }

    /// All exports of one name count as one, so only a change of name needs a link.
    fn reexport(&mut self, name: &str, export: &str) {
        if name != export && export != WHOLE {
            let signature = self.signature_at(&Address::Shared(export.to_owned()));
            self.publish(&signature, &Address::Shared(name.to_owned()));
            let (from, to) = (self.graph.exported(export), self.graph.exported(name));
            self.graph.flow(from, to);
        }
    }

    /// Notes what `const pattern = value` makes from a package, or reads from the environment.
    pub(super) fn note_origins(&mut self, pattern: &Pat, value: &Expr) {
        match pattern {
            Pat::Ident(name) if bare(value).is_new() && self.is_foreign(value) => {
                self.origins.insert(name.to_id(), ImportOrigin::Package);
            }
            Pat::Object(object) if is_environment(value) => {
                for (key, id) in object.props.iter().filter_map(taken_name) {
                    self.graph.constant(&id.0, Operand::Env(key));
                }
            }
            _ => {}
        }
    }

    /// Whether `expr` begins with a global or with something from a package.
    pub(super) fn is_foreign(&self, expr: &Expr) -> bool {
        root_of(expr).as_ident().is_some_and(|root| {
            let is_own_export = matches!(&*root.sym, "module" | "exports");
            (self.is_global(root) && !is_own_export) || self.origins.get(&root.to_id()) == Some(&ImportOrigin::Package)
        })
    }

    /// Where a call of `callee` may go, in the user's own code.
    pub(super) fn address_of(&self, callee: &Expr) -> Option<Address> {
        match bare(callee) {
            Expr::Ident(name) if !self.is_global(name) => Some(match self.origins.get(&name.to_id()) {
                Some(ImportOrigin::Project(export)) => Address::Shared(export.clone()),
                // What is taken for a package may be an alias that no setting declares.
                Some(ImportOrigin::Package) => Address::Shared(name.sym.to_string()),
                None => Address::Binding(name.to_id()),
            }),
            other if self.is_foreign(other) => None,
            other => name_of(other).map(Address::Shared),
        }
    }

    /// Makes a binding known to other modules under `name`, whether it is a function or a value.
    pub(super) fn export(&mut self, id: Id, name: &str) {
        let signature = self.signature_at(&Address::Binding(id.clone()));
        self.publish(&signature, &Address::Shared(name.to_owned()));
        let (shared, binding) = (self.graph.exported(name), self.graph.binding(id));
        self.graph.flow(binding, shared);
    }

    /// `module.exports.name = value`, and `export default value`.
    pub(super) fn export_value(&mut self, name: &str, value: &Expr) -> Option<NodeId> {
        let address = Address::Shared(name.to_owned());
        self.remember(name, value);
        self.remember_entries(value);
        self.declare_schema(name, &address, value);
        self.unwrap_export(value, &address);
        let (node, shared) = (self.named_value(value, &address), self.graph.exported(name));
        self.graph.flow(node, shared);
        if name != "default" {
            let module = self.graph.exported("default");
            self.graph.store(node, module, name);
        }
        node
    }

    /// For `exports.handler = middy(main)`: the event that the export gets is also the wrapped function's.
    pub(super) fn unwrap_export(&mut self, value: &Expr, address: &Address) {
        let Some((callee, arguments)) = call_of(value) else { return };
        let event = self.graph.slot(address, FunctionSlot::Parameter(0));
        for argument in arguments {
            let first = match bare(&argument.expr) {
                Expr::Ident(name) => Some(self.graph.slot(&Address::Binding(name.to_id()), FunctionSlot::Parameter(0))),
                // `metricScope((metrics) => (event) => …)` gives the event to the inner function.
                Expr::Arrow(arrow) => innermost(arrow).params.first().map(|first| self.pattern(first)),
                Expr::Fn(written) => written.function.params.first().map(|first| self.pattern(&first.pat)),
                _ => None,
            };
            if let Some(first) = first {
                self.graph.flow(event, first);
            }
            self.unwrap_export(&argument.expr, address);
        }
        self.unwrap_export(member_of(callee).map_or(callee, |(receiver, _)| receiver), address);
    }
}
