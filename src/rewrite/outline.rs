//! Finds a module's scopes in its syntax tree.

use super::scopes::{Mention, Name, Scope, ScopeKind};
use super::shape::{self, as_member};
use super::sites::Extent;
use crate::semantic::syntax::Parsed;
use swc_common::{Span, Spanned, SyntaxContext};
use swc_ecma_ast::*;
use swc_ecma_visit::{Visit, VisitWith};

pub fn collect(parsed: &Parsed) -> Vec<Scope> {
    let extent = Extent { start: 0, end: u32::MAX };
    let kind = ScopeKind::Function;
    let module = Scope { kind, extent, parent: 0, names: Vec::new(), mentions: Vec::new() };
    let unresolved = parsed.global_context();
    let mut outliner = Outliner { scopes: vec![module], current: 0, depth: 0, in_argument: false, unresolved };
    parsed.program.visit_with(&mut outliner);
    outliner.scopes
}

struct Outliner {
    scopes: Vec<Scope>,
    current: usize,
    /// How many functions deep the visit is.
    depth: usize,
    /// Whether the visit is inside a call's argument, whose members the callee may run.
    in_argument: bool,
    unresolved: SyntaxContext,
}

fn local(name: &Ident) -> Name {
    Name::Local(name.sym.to_string(), name.ctxt.as_u32())
}

fn is_exports(expr: &Expr) -> bool {
    expr.is_ident_ref_to("exports") || as_member(expr).is_some_and(is_module_exports)
}

fn is_module_exports(member: &MemberExpr) -> bool {
    member.obj.is_ident_ref_to("module") && member.prop.is_ident_with("exports")
}

fn member_name(member: &MemberExpr) -> Option<Name> {
    if is_module_exports(member) {
        return Some(Name::Exports);
    }
    shape::property(&member.prop).map(if is_exports(&member.obj) { Name::Export } else { Name::Member })
}

fn exported(name: &ModuleExportName) -> String {
    name.atom().to_string()
}

fn default_export() -> Name {
    Name::Export("default".into())
}

fn module(source: &Str) -> Name {
    Name::Module(source.value.to_string_lossy().into_owned())
}

/// What `import { name } from 'source'` refers to.
fn imported(source: &Str, name: String) -> Name {
    if name == "default" { module(source) } else { Name::Member(name) }
}

/// The names by which these bindings can be reached.
fn declared(bindings: &[Ident], is_exported: bool) -> Vec<Name> {
    let names = |name: &Ident| [Some(local(name)), is_exported.then(|| Name::Export(name.sym.to_string()))];
    bindings.iter().flat_map(names).flatten().collect()
}

impl Outliner {
    fn scope(&mut self, kind: ScopeKind, span: Span, names: Vec<Name>, visit: impl FnOnce(&mut Self)) {
        let (parent, in_argument) = (self.current, std::mem::take(&mut self.in_argument));
        let is_function = usize::from(kind == ScopeKind::Function);
        self.scopes.push(Scope { kind, extent: span.into(), parent, names, mentions: Vec::new() });
        self.current = self.scopes.len() - 1;
        self.depth += is_function;
        visit(self);
        self.depth -= is_function;
        (self.current, self.in_argument) = (parent, in_argument);
    }

    fn named(&mut self, span: Span, names: Vec<Name>, visit: impl FnOnce(&mut Self)) {
        if names.is_empty() { visit(self) } else { self.scope(ScopeKind::Named, span, names, visit) }
    }

    fn mention(&mut self, name: Name, span: Span, escapes: bool) {
        self.mention_member(None, name, span, escapes);
    }

    fn mention_member(&mut self, owner: Option<Name>, name: Name, span: Span, escapes: bool) {
        self.scopes[self.current].mentions.push(Mention { name, owner, extent: span.into(), escapes, called_at: None });
    }

    fn visit_value(&mut self, expr: &Expr, escapes: bool) {
        match (expr.unwrap_parens(), as_member(expr)) {
            (Expr::Ident(name), _) if name.ctxt != self.unresolved => self.mention(local(name), name.span, escapes),
            (Expr::Ident(name), _) if name.sym == "end" => self.mention(Name::GlobalEnd, name.span, false),
            (_, Some(member)) => {
                let name = member_name(member);
                let on_global = member.obj.unwrap_parens().as_ident().filter(|object| object.ctxt == self.unresolved);
                if !is_exports(&member.obj) {
                    self.visit_value(&member.obj, name.is_none());
                }
                match (name, on_global.map(|object| &*object.sym)) {
                    (Some(_), Some("globalThis" | "global")) if member.prop.is_ident_with("end") => {
                        self.mention(Name::GlobalEnd, member.span, false);
                    }
                    (Some(name @ (Name::Export(_) | Name::Exports)), _) | (Some(name), None) => {
                        let variable = member.obj.unwrap_parens().as_ident().map(local);
                        let owner = variable.or_else(|| shape::required(&member.obj).map(Name::Module));
                        self.mention_member(owner, name, member.prop.span(), escapes);
                    }
                    _ => member.prop.visit_with(self),
                }
            }
            (other, _) => match shape::required(other) {
                Some(specifier) => self.mention(Name::Module(specifier), other.span(), false),
                None => other.visit_children_with(self),
            },
        }
    }

    fn visit_call(&mut self, callee: &Expr, args: &[ExprOrSpread]) {
        self.visit_value(callee, false);
        let outer = std::mem::replace(&mut self.in_argument, true);
        args.visit_with(self);
        self.in_argument = outer;
    }

    fn declare(&mut self, declaration: &Decl, is_exported: bool) {
        let names = |name| declared(std::slice::from_ref(name), is_exported);
        match declaration {
            Decl::Fn(decl) => self.named(decl.function.span, names(&decl.ident), |o| decl.function.visit_with(o)),
            Decl::Class(decl) => self.named(decl.class.span, names(&decl.ident), |o| decl.class.visit_with(o)),
            Decl::Var(variables) => variables.decls.iter().for_each(|it| self.declare_variable(it, is_exported)),
            other => other.visit_children_with(self),
        }
    }

    fn declare_variable(&mut self, declarator: &VarDeclarator, is_exported: bool) {
        let value = declarator.init.as_deref();
        if self.depth > 0 && !value.is_some_and(|value| shape::is_function(value) || value.is_object()) {
            return declarator.visit_children_with(self);
        }
        let names = declared(&shape::bindings(&declarator.name), is_exported);
        let Pat::Object(pattern) = &declarator.name else {
            return self.named(declarator.span, names, |o| declarator.visit_children_with(o));
        };
        // Each name of `const { a, b } = value` gets a scope of its own, so that using one does not reach the other.
        for prop in &pattern.props {
            self.named(prop.span(), declared(&shape::bindings(prop), is_exported), |o| prop.visit_with(o));
        }
        if let Some(value) = value {
            self.named(value.span(), names, |o| o.visit_value(value, false));
        }
    }

    fn import(&mut self, source: &Str, specifier: &ImportSpecifier) {
        let name = match specifier {
            ImportSpecifier::Named(named) => named.imported.as_ref().map_or(named.local.sym.to_string(), exported),
            _ => "default".into(),
        };
        let span = specifier.span();
        self.named(span, vec![local(specifier.local())], |o| {
            o.mention_member(Some(module(source)), imported(source, name), span, false)
        });
    }

    fn export(&mut self, source: Option<&Str>, specifier: &ExportNamedSpecifier) {
        let original = match (source, &specifier.orig) {
            (Some(source), name) => imported(source, exported(name)),
            (None, ModuleExportName::Ident(name)) => local(name),
            _ => return,
        };
        let name = Name::Export(exported(specifier.exported.as_ref().unwrap_or(&specifier.orig)));
        self.named(specifier.span, vec![name], |o| {
            o.mention_member(source.map(module), original, specifier.span, false)
        });
    }

    fn member(&mut self, span: Span, key: Option<String>, visit: impl FnOnce(&mut Self)) {
        let of_exports =
            [Name::Exports, default_export()].iter().any(|name| self.scopes[self.current].names.contains(name));
        let name = key.filter(|_| !self.in_argument).map(if of_exports { Name::Export } else { Name::Member });
        self.named(span, name.into_iter().collect(), visit);
    }
}

impl Visit for Outliner {
    fn visit_expr(&mut self, expr: &Expr) {
        self.visit_value(expr, self.in_argument);
    }

    fn visit_call_expr(&mut self, call: &CallExpr) {
        let Some(callee) = call.callee.as_expr() else { return call.args.visit_with(self) };
        let first = call.args.first().and_then(|arg| shape::string(&arg.expr));
        let on_process = as_member(callee).is_some_and(|member| member.obj.is_ident_ref_to("process"));
        if on_process && first.is_some() {
            // No platform sends a function the signals that such a listener waits for.
            return self.scope(ScopeKind::Named, call.span, Vec::new(), |o| call.args.visit_with(o));
        }
        // What `app.get('/x', route)` registers belongs to whichever handler uses `app`.
        let owner = as_member(callee)
            .and_then(|member| shape::root(&member.obj).as_ident())
            .filter(|name| name.ctxt != self.unresolved);
        let registered = first.filter(|name| call.args.len() > 1 && !name.starts_with('/')).map(Name::Registered);
        let is_chained = shape::name(callee).is_some_and(|name| matches!(&*name, "then" | "catch" | "finally"));
        let names =
            registered.into_iter().chain(owner.map(local)).filter(|_| self.current == 0 && !is_chained).collect();
        self.named(call.span, names, |o| o.visit_call(callee, &call.args));
    }

    fn visit_opt_call(&mut self, call: &OptCall) {
        self.visit_call(&call.callee, &call.args);
    }

    fn visit_new_expr(&mut self, new: &NewExpr) {
        self.visit_call(&new.callee, new.args.as_deref().unwrap_or(&[]));
    }

    fn visit_decl(&mut self, declaration: &Decl) {
        self.declare(declaration, false);
    }

    fn visit_assign_expr(&mut self, assignment: &AssignExpr) {
        let name = match assignment.left.as_simple() {
            Some(SimpleAssignTarget::Ident(name)) => Some(local(name)),
            Some(SimpleAssignTarget::Member(member)) => member_name(member),
            _ => None,
        };
        // A listener such as `socket.onopen` is called by its owner, under a name that the user never mentions.
        let is_listener = matches!(&name, Some(Name::Member(name)) if name.starts_with("on"));
        let is_definition = self.depth == 0 || (shape::is_function(&assignment.right) && !is_listener);
        let names = name.filter(|_| is_definition).into_iter().collect();
        self.named(assignment.span, names, |o| assignment.right.visit_with(o));
    }

    fn visit_prop(&mut self, prop: &Prop) {
        let key = match prop {
            Prop::Shorthand(name) => {
                return self.member(name.span, Some(name.sym.to_string()), |o| {
                    o.mention(local(name), name.span, o.in_argument)
                });
            }
            Prop::KeyValue(KeyValueProp { key, value }) if self.depth == 0 || shape::is_function(value) => key,
            Prop::Method(MethodProp { key, .. }) | Prop::Getter(GetterProp { key, .. }) => key,
            _ => return prop.visit_children_with(self),
        };
        // A thenable's `then` is called by `await`.
        self.member(prop.span(), shape::key(key).filter(|key| key != "then"), |o| prop.visit_children_with(o));
    }

    fn visit_class_member(&mut self, member: &ClassMember) {
        let key = match member {
            ClassMember::Method(method) => shape::key(&method.key),
            ClassMember::PrivateMethod(method) => Some(format!("#{}", method.key.name)),
            ClassMember::ClassProp(field) if field.value.as_deref().is_some_and(shape::is_function) => {
                shape::key(&field.key)
            }
            _ => None,
        };
        match key {
            Some(key) => {
                self.scope(ScopeKind::Method, member.span(), vec![Name::Member(key)], |o| member.visit_children_with(o))
            }
            None => member.visit_children_with(self),
        }
    }

    fn visit_object_pat_prop(&mut self, prop: &ObjectPatProp) {
        let key = match prop {
            ObjectPatProp::KeyValue(pair) => shape::key(&pair.key),
            ObjectPatProp::Assign(short) => Some(short.key.sym.to_string()),
            ObjectPatProp::Rest(_) => None,
        };
        key.into_iter().for_each(|key| self.mention(Name::Member(key), prop.span(), false));
        prop.visit_children_with(self);
    }

    fn visit_module_decl(&mut self, declaration: &ModuleDecl) {
        match declaration {
            ModuleDecl::Import(import) => import.specifiers.iter().for_each(|it| self.import(&import.src, it)),
            ModuleDecl::ExportNamed(export) => {
                for specifier in export.specifiers.iter().filter_map(ExportSpecifier::as_named) {
                    self.export(export.src.as_deref(), specifier);
                }
            }
            ModuleDecl::ExportDecl(export) => self.declare(&export.decl, true),
            ModuleDecl::ExportDefaultDecl(export) => {
                let mut names = vec![default_export()];
                if let DefaultDecl::Fn(FnExpr { ident, .. }) | DefaultDecl::Class(ClassExpr { ident, .. }) =
                    &export.decl
                {
                    names.extend(ident.as_ref().map(local));
                }
                self.named(export.span, names, |o| export.decl.visit_with(o));
            }
            ModuleDecl::ExportDefaultExpr(export) => {
                self.named(export.span, vec![default_export()], |o| export.expr.visit_with(o));
            }
            _ => {}
        }
    }

    fn visit_function(&mut self, function: &Function) {
        self.scope(ScopeKind::Function, function.span, Vec::new(), |o| function.visit_children_with(o));
    }

    fn visit_arrow_expr(&mut self, arrow: &ArrowExpr) {
        self.scope(ScopeKind::Function, arrow.span, Vec::new(), |o| arrow.visit_children_with(o));
    }

    fn visit_constructor(&mut self, constructor: &Constructor) {
        self.scope(ScopeKind::Function, constructor.span, Vec::new(), |o| constructor.visit_children_with(o));
    }
}
