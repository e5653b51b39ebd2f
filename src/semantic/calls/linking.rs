//! How values pass between modules.

use super::flow::{At, Body, BodyId, Cell, Flow, NOTHING, Shape, Use};
use super::{Origin, Syntax};
use crate::semantic::tree::{Kind, Slot};
use crate::semantic::{Import, Imported, Module};

impl Flow {
    /// The body of a module and the cell of its exports. It is evaluated the first time that it is asked for.
    pub(super) fn module(&mut self, module: &'static Module) -> (BodyId, Cell) {
        if let Some(&known) = self.modules.get(&*module.tree.path) {
            return known;
        }
        let (object, exports) = (self.value(Shape::Object), self.value(Shape::Object));
        let exported = self.property(object, "exports");
        self.add(exported, exports);
        // A module's one argument is CommonJS's `module`, and its `this` is its first `exports`.
        let (node, arguments, this) = (module.tree.root(), self.holding(object), self.holding(exports));
        let body = self.enter(Body { arguments, this, ..Body::new(node, module) });
        self.modules.insert(&module.tree.path, (body, exported));
        self.evaluate(node, body);
        (body, exported)
    }

    /// All that an import gives.
    pub(super) fn imported(&mut self, import: &'static Import, at: At) -> Cell {
        let origin = match import.target() {
            Imported::Data(_) => return NOTHING,
            Imported::Package(specifier) => Origin::Package(specifier),
            Imported::Unknown => Origin::Missing,
            Imported::Own(path) => match Module::load(path, &self.edits) {
                // On the server, such a module is only a reference to code that the browser runs.
                Ok(module) if module.has_directive("use client") && !self.modules.contains_key(path) => return NOTHING,
                Ok(module) => {
                    let (body, exports) = self.module(module);
                    self.bodies[at.body].loads.push((at.node, body));
                    return exports;
                }
                Err(_) => Origin::Missing,
            },
        };
        let value = self.coming_from(origin, at, None);
        self.holding(value)
    }

    /// One name from a module. The default import of a package or of CommonJS is all of it.
    fn take(&mut self, exports: Cell, import: &'static Import, name: &'static str, at: At) -> Cell {
        let has_no_export = |module: &'static Module| !module.tree.root().children().any(is_es_export);
        match (name, import.target()) {
            ("*", _) | ("default", Imported::Package(_)) => exports,
            ("default", Imported::Own(path)) if Module::load(path, &self.edits).is_ok_and(has_no_export) => {
                let named = self.read(exports, name, at);
                self.union([named, exports])
            }
            _ => self.read(exports, name, at),
        }
    }

    pub(super) fn import_or_export(&mut self, at @ At { node, body }: At) -> Cell {
        let own = self.bodies[body].this;
        if node.name().is_empty() {
            node.children().for_each(|exported| self.export(exported, body));
            return NOTHING;
        }
        let Some(import) = self.bodies[body].module.import_at(node) else { return NOTHING };
        let exports = self.imported(import, at);
        let specifiers: Vec<_> = node.children().filter(|it| it.is(Kind::Specifier)).collect();
        if specifiers.is_empty() && node.is(Kind::Export) {
            self.watch(own, Use::InheritsFrom(exports));
        }
        for specifier in specifiers {
            let at = At { node: specifier, body };
            if let Some(local) = specifier.child(Slot::Target) {
                let value = self.take(exports, import, specifier.name(), at);
                self.bind(local, value, body);
            } else {
                let from = self.take(exports, import, specifier.child(Slot::Value).map_or("*", Syntax::name), at);
                self.watch(own, Use::Write { name: specifier.name(), from });
            }
        }
        NOTHING
    }

    fn export(&mut self, exported: Syntax, body: BodyId) {
        let Body { this: own, arguments: module, .. } = self.bodies[body];
        if exported.is(Kind::Specifier) {
            let from = self.evaluate_in(exported, Slot::Value, body);
            return match exported.name() {
                "=" => self.watch(module, Use::Write { name: "exports", from }),
                name => self.watch(own, Use::Write { name, from }),
            };
        }
        self.evaluate(exported, body);
        for name in exported.declared_names() {
            let from = self.variable(name, body);
            self.watch(own, Use::Write { name: name.name(), from });
        }
    }
}

fn is_es_export(statement: Syntax) -> bool {
    statement.is(Kind::Export) && !statement.children().any(|it| it.is(Kind::Specifier) && it.name() == "=")
}
