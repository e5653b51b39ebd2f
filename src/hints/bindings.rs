//! Patterns, functions and imports: how a value gets a name.

use super::conditions::Wish;
use super::graph::{ANY, Address, ITEM, NodeId, Operand, Slot, Use};
use super::{
    Collector, Continuation, Origin, bare, call_of, key_of, member_of, name_of, property_of, root_of, text_of,
};
use swc_ecma_ast::{
    ArrayPat, ArrowExpr, ArrowFunctionBody, Class, ClassMember, Expr, Function, Id, ObjectPat, ObjectPatProp,
    ParamOrTsParamProp, Pat, TsParamPropParam,
};
use swc_ecma_visit::VisitWith;

/// How many parameters are followed through an alias of a function.
const ALIASED_PARAMETERS: usize = 3;

pub struct Signature {
    pub parameters: Vec<NodeId>,
    pub result: NodeId,
}

pub fn is_error_name(name: &str) -> bool {
    let name = name.trim_start_matches('_').to_ascii_lowercase();
    name == "e" || name == "ex" || name.starts_with("err") || name.ends_with("err") || name.ends_with("error")
}

fn is_callback_name(name: &str) -> bool {
    matches!(name, "cb" | "done" | "next") || name.ends_with("allback")
}

fn origin_of(specifier: &str, export: &str) -> Origin {
    let is_alias = ["@/", "~", "#", "src/", "@lib", "@functions"].iter().any(|prefix| specifier.starts_with(prefix));
    if specifier.starts_with(['.', '/']) || is_alias { Origin::Project(export.to_owned()) } else { Origin::Package }
}

impl Collector {
    /// The node that a value which is assigned to `pattern` goes to.
    pub(super) fn pattern(&mut self, pattern: &Pat) -> NodeId {
        match pattern {
            Pat::Ident(name) => {
                let node = self.graph.binding(name.to_id());
                self.annotate(node, name.type_ann.as_deref());
                node
            }
            Pat::Assign(defaulted) => {
                let node = self.pattern(&defaulted.left);
                self.graph.mark(node, Use::Defaulted);
                self.resembles(Some(node), &defaulted.right);
                let fallback = self.value(&defaulted.right);
                self.graph.flow(fallback, node);
                node
            }
            Pat::Object(object) => self.object_pattern(object),
            Pat::Array(list) => self.list_pattern(list),
            Pat::Rest(rest) => {
                let (item, list) = (self.graph.fresh(), self.pattern(&rest.arg));
                self.graph.store(item, list, ITEM);
                item
            }
            Pat::Expr(target) => self.value(target).unwrap_or_else(|| self.graph.fresh()),
            Pat::Invalid(_) => self.graph.fresh(),
        }
    }

    pub(super) fn object_pattern(&mut self, object: &ObjectPat) -> NodeId {
        let node = self.graph.fresh();
        self.annotate(node, object.type_ann.as_deref());
        for property in &object.props {
            let (from, to) = match property {
                ObjectPatProp::KeyValue(pair) => {
                    let key = key_of(&pair.key).unwrap_or_else(|| ANY.to_owned());
                    (self.graph.field(node, &key), self.pattern(&pair.value))
                }
                ObjectPatProp::Assign(short) => {
                    let variable = self.graph.binding(short.key.to_id());
                    if let Some(fallback) = &short.value {
                        self.graph.mark(variable, Use::Defaulted);
                        self.resembles(Some(variable), fallback);
                        self.value(fallback);
                    }
                    (self.graph.field(node, &short.key.sym), variable)
                }
                ObjectPatProp::Rest(rest) => (node, self.pattern(&rest.arg)),
            };
            self.graph.flow(from, to);
        }
        node
    }

    pub(super) fn list_pattern(&mut self, list: &ArrayPat) -> NodeId {
        let node = self.graph.fresh();
        self.graph.mark(node, Use::List);
        for (index, element) in list.elems.iter().enumerate() {
            let Some(element) = element else { continue };
            let (item, target) = (self.graph.field(node, &index.to_string()), self.pattern(element));
            self.graph.flow(item, target);
        }
        node
    }

    fn signature<'a>(&mut self, patterns: impl Iterator<Item = &'a Pat>, body: impl FnOnce(&mut Self)) -> Signature {
        let (mut parameters, result) = (Vec::new(), self.graph.fresh());
        for pattern in patterns {
            let node = self.pattern(pattern);
            if let Some(callback) = pattern.as_ident().filter(|name| is_callback_name(&name.sym)) {
                self.continuations.insert(callback.to_id(), Continuation { position: 1, result });
            }
            if parameters.is_empty() && pattern.as_ident().is_some_and(|name| is_error_name(&name.sym)) {
                self.receives_errors(node);
            }
            parameters.push(node);
        }
        self.functions.push(result);
        body(self);
        self.functions.pop();
        Signature { parameters, result }
    }

    pub(super) fn receives_errors(&mut self, node: NodeId) {
        let errors = self.graph.shared("<error>");
        self.graph.flow(errors, node);
    }

    pub(super) fn function(&mut self, function: &Function) -> Signature {
        let patterns = function.params.iter().map(|parameter| &parameter.pat);
        let signature = self.signature(patterns, |this| function.body.visit_with(this));
        self.annotate(signature.result, function.return_type.as_deref());
        signature
    }

    /// Walks `expr` if it is written as a function.
    pub(super) fn written_function(&mut self, expr: &Expr) -> Option<Signature> {
        match bare(expr) {
            Expr::Fn(written) => Some(self.function(&written.function)),
            Expr::Arrow(arrow) => Some(self.signature(arrow.params.iter(), |this| match &*arrow.body {
                ArrowFunctionBody::FunctionBody(body) => body.visit_with(this),
                ArrowFunctionBody::Expr(asked) if this.predicates.contains(&arrow.span) => {
                    this.condition(asked, Wish::TRUE);
                }
                ArrowFunctionBody::Expr(returned) => this.returns(returned),
            })),
            _ => None,
        }
    }

    pub(super) fn returns(&mut self, returned: &Expr) {
        let value = self.value(returned);
        if let Some(&result) = self.functions.last() {
            self.graph.flow(value, result);
        }
    }

    /// Walks an expression that should be a function, written in place or named.
    pub(super) fn callback(&mut self, expr: &Expr) -> Option<Signature> {
        if let Some(signature) = self.written_function(expr) {
            return Some(signature);
        }
        match call_of(expr) {
            Some((callee, _)) if name_of(callee).as_deref() == Some("bind") => self.callback(member_of(callee)?.0),
            _ => {
                self.value(expr);
                self.address_of(expr).map(|address| self.signature_at(&address))
            }
        }
    }

    pub(super) fn signature_at(&mut self, address: &Address) -> Signature {
        let positions = 0..ALIASED_PARAMETERS;
        let parameters = positions.map(|position| self.graph.slot(address, Slot::Parameter(position))).collect();
        Signature { parameters, result: self.graph.slot(address, Slot::Result) }
    }

    /// Makes calls to `address` reach the function.
    pub(super) fn publish(&mut self, signature: &Signature, address: &Address) {
        for (position, &parameter) in signature.parameters.iter().enumerate() {
            let slot = self.graph.slot(address, Slot::Parameter(position));
            self.graph.flow(slot, parameter);
        }
        let result = self.graph.slot(address, Slot::Result);
        self.graph.flow(signature.result, result);
    }

    /// Makes a binding known to other modules under `name`, whether it is a function or a value.
    pub(super) fn export(&mut self, id: Id, name: &str) {
        let signature = self.signature_at(&Address::Binding(id.clone()));
        self.publish(&signature, &Address::Shared(name.to_owned()));
        let (shared, binding) = (self.graph.shared(&format!("={name}")), self.graph.binding(id));
        self.graph.flow(binding, shared);
    }

    /// Walks a value that is given the name `address`, and returns its node.
    pub(super) fn named_value(&mut self, value: &Expr, address: &Address) -> Option<NodeId> {
        if let Some(signature) = self.written_function(value) {
            self.publish(&signature, address);
            return None;
        }
        match bare(value) {
            Expr::Class(class) => self.class(&class.class, address),
            Expr::Ident(_) if matches!(address, Address::Shared(_)) => {
                let signature = self.address_of(value).map(|aliased| self.signature_at(&aliased))?;
                self.publish(&signature, address);
            }
            _ => {}
        }
        if bare(value).is_class() { None } else { self.value(value) }
    }

    /// For `exports.handler = middy(main)`: the event that the export gets is also the wrapped function's.
    pub(super) fn unwrap_export(&mut self, value: &Expr, address: &Address) {
        let Some((callee, arguments)) = call_of(value) else { return };
        let event = self.graph.slot(address, Slot::Parameter(0));
        for argument in arguments {
            let first = match bare(&argument.expr) {
                Expr::Ident(name) => Some(self.graph.slot(&Address::Binding(name.to_id()), Slot::Parameter(0))),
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

    pub(super) fn class(&mut self, class: &Class, address: &Address) {
        for member in &class.body {
            match member {
                ClassMember::Constructor(constructor) => {
                    let patterns: Vec<Pat> = constructor.params.iter().map(|own| self.own_field(own)).collect();
                    let signature = self.signature(patterns.iter(), |this| constructor.body.visit_with(this));
                    self.publish(&signature, address);
                }
                ClassMember::Method(method) => self.method(key_of(&method.key), &method.function),
                ClassMember::PrivateMethod(method) => self.method(Some(method.key.name.to_string()), &method.function),
                ClassMember::ClassProp(field) => self.class_field(key_of(&field.key), field.value.as_deref()),
                ClassMember::PrivateProp(field) => {
                    self.class_field(Some(field.key.name.to_string()), field.value.as_deref());
                }
                other => other.visit_children_with(self),
            }
        }
    }

    /// The pattern of a constructor's parameter, which in TypeScript may also declare a field.
    fn own_field(&mut self, parameter: &ParamOrTsParamProp) -> Pat {
        match parameter {
            ParamOrTsParamProp::Param(plain) => plain.pat.clone(),
            ParamOrTsParamProp::TsParamProp(property) => match &property.param {
                TsParamPropParam::Ident(name) => {
                    let (value, this) = (self.graph.binding(name.to_id()), self.graph.shared("<this>"));
                    self.graph.store(value, this, &name.sym);
                    Pat::Ident(name.clone())
                }
                TsParamPropParam::Assign(defaulted) => Pat::Assign(defaulted.clone()),
            },
        }
    }

    pub(super) fn method(&mut self, name: Option<String>, function: &Function) {
        let signature = self.function(function);
        if let Some(name) = name {
            self.publish(&signature, &Address::Shared(name));
        }
    }

    fn class_field(&mut self, name: Option<String>, value: Option<&Expr>) {
        let (Some(name), Some(value)) = (name, value) else { return };
        self.remember(&name, value);
        let (value, this) = (self.named_value(value, &Address::Shared(name.clone())), self.graph.shared("<this>"));
        self.graph.store(value, this, &name);
    }

    pub(super) fn import(&mut self, id: Id, specifier: &str, export: &str) {
        let origin = origin_of(specifier, export);
        if let Origin::Project(name) = &origin {
            let (shared, binding) = (self.graph.shared(&format!("={name}")), self.graph.binding(id.clone()));
            self.graph.flow(shared, binding);
        } else if export != "default" {
            let package = specifier.trim_start_matches("node:");
            self.package_exports.insert(id.clone(), (package.to_owned(), export.to_owned()));
        }
        self.origins.insert(id, origin);
    }

    /// Notes what `const pattern = value` imports, makes from a package, or reads from the environment.
    pub(super) fn note_origins(&mut self, pattern: &Pat, value: &Expr) {
        let required = member_of(value).map_or(value, |(module, _)| module);
        let specifier = match call_of(required) {
            Some((callee, [argument])) if name_of(callee).as_deref() == Some("require") => text_of(&argument.expr),
            _ => None,
        };
        match (pattern, specifier) {
            (Pat::Ident(name), Some(specifier)) => {
                let export = member_of(value).and_then(|(_, property)| property_of(property));
                self.import(name.to_id(), &specifier, export.as_deref().unwrap_or("default"));
            }
            (Pat::Ident(name), None) if bare(value).is_new() && self.is_foreign(value) => {
                self.origins.insert(name.to_id(), Origin::Package);
            }
            (Pat::Object(object), specifier) => {
                for (key, id) in object.props.iter().filter_map(taken_name) {
                    if let Some(specifier) = &specifier {
                        self.import(id, specifier, &key);
                    } else if self.is_environment(value) {
                        self.graph.constant(&id.0, Operand::Env(key));
                    }
                }
            }
            _ => {}
        }
    }

    /// Whether `expr` begins with a global or with something from a package.
    pub(super) fn is_foreign(&self, expr: &Expr) -> bool {
        root_of(expr).as_ident().is_some_and(|root| {
            let is_own_export = matches!(&*root.sym, "module" | "exports");
            (self.is_global(root) && !is_own_export) || self.origins.get(&root.to_id()) == Some(&Origin::Package)
        })
    }

    /// Where a call of `callee` may go, in the user's own code.
    pub(super) fn address_of(&self, callee: &Expr) -> Option<Address> {
        match bare(callee) {
            Expr::Ident(name) if !self.is_global(name) => Some(match self.origins.get(&name.to_id()) {
                Some(Origin::Project(export)) => Address::Shared(export.clone()),
                // What looks like a package may be a workspace, a layer or an alias of a path.
                Some(Origin::Package) => Address::Shared(name.sym.to_string()),
                None => Address::Binding(name.to_id()),
            }),
            other if self.is_foreign(other) => None,
            other => name_of(other).map(Address::Shared),
        }
    }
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
