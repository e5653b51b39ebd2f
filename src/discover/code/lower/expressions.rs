//! From expressions to terms.

use super::Lowering;
use crate::discover::code::outline::{CallTerm, Term, VariableId};
use crate::semantic::tree::Node;
use crate::semantic::{Import, syntax};
use serde_json::Value as Json;
use std::sync::Arc;
use swc_common::Span;
use swc_ecma_ast::{self as ast, BinaryOp, Expr};
use swc_ecma_visit::VisitWith;

/// Bounds the reading of a computed path, whose variables may refer to each other.
const MAX_PATH_DEPTH: usize = 6;

impl Lowering {
    pub(super) fn term(&mut self, expression: &Expr) -> Term {
        match expression {
            Expr::Lit(ast::Lit::Str(text)) => Term::text(&text.value.to_string_lossy()),
            Expr::Lit(ast::Lit::Bool(flag)) => Term::Literal(flag.value.into()),
            Expr::Lit(ast::Lit::Num(number)) => Term::Literal(number.value.to_string().parse().unwrap_or_default()),
            Expr::Lit(ast::Lit::Null(_)) => Term::Literal(Json::Null),
            Expr::Unary(unary) if unary.op == ast::UnaryOp::Void && unary.arg.is_lit() => Term::Literal(Json::Null),
            Expr::Tpl(template) => self.template(template),
            Expr::Ident(ident) => self.name(ident),
            Expr::This(_) if self.open.len() == 1 && self.classes.is_empty() => Term::Exports,
            Expr::MetaProp(_) => Term::Global("import.meta".into()),
            Expr::Array(list) => Term::List(list.elems.iter().flatten().map(|item| self.argument(item)).collect()),
            Expr::Object(object) => Term::Object(object.props.iter().map(|field| self.field(field)).collect()),
            Expr::Fn(function) => self.function(&function.function),
            Expr::Arrow(arrow) => Term::Function(self.closure(arrow.span, &arrow.params, |this| match &*arrow.body {
                ast::ArrowFunctionBody::Expr(value) => this.current().returns = this.term(value),
                body => body.visit_with(this),
            })),
            Expr::Class(class) => self.class(&class.class),
            Expr::Member(member) => self.access(member),
            Expr::Call(call) if let Some(import) = self.outline.model.import_called_at(call.span) => {
                self.load(import, &call.args)
            }
            Expr::Call(call) => match &call.callee {
                ast::Callee::Expr(callee) => self.call(callee, &call.args, call.span),
                ast::Callee::Import(_) => Term::Unknown,
                ast::Callee::Super(_) => self.super_call(call),
            },
            Expr::New(new) => self.call(&new.callee, new.args.as_deref().unwrap_or(&[]), new.span),
            Expr::OptChain(chain) => match &*chain.base {
                ast::OptChainBase::Member(member) => self.access(member),
                ast::OptChainBase::Call(call) => self.call(&call.callee, &call.args, call.span),
            },
            Expr::Assign(assignment) => self.assignment(assignment),
            Expr::Bin(binary) => match (binary.op, self.term(&binary.left), self.term(&binary.right)) {
                (BinaryOp::Add, left, right) => Term::Concat([left, right].into()),
                (BinaryOp::LogicalOr | BinaryOp::NullishCoalescing, left, right) => Term::Either((left, right).into()),
                _ => Term::Unknown,
            },
            Expr::Cond(choice) => {
                self.term(&choice.test);
                Term::Either((self.term(&choice.cons), self.term(&choice.alt)).into())
            }
            Expr::Seq(sequence) => sequence.exprs.iter().fold(Term::Unknown, |_, next| self.term(next)),
            Expr::Paren(ast::ParenExpr { expr, .. })
            | Expr::Await(ast::AwaitExpr { arg: expr, .. })
            | Expr::TsAs(ast::TsAsExpr { expr, .. })
            | Expr::TsSatisfies(ast::TsSatisfiesExpr { expr, .. })
            | Expr::TsNonNull(ast::TsNonNullExpr { expr, .. })
            | Expr::TsConstAssertion(ast::TsConstAssertion { expr, .. })
            | Expr::TsTypeAssertion(ast::TsTypeAssertion { expr, .. })
            | Expr::TsInstantiation(ast::TsInstantiation { expr, .. }) => self.term(expr),
            _ => {
                expression.visit_children_with(self);
                Term::Unknown
            }
        }
    }

    fn template(&mut self, template: &ast::Tpl) -> Term {
        let mut parts = Vec::new();
        for (index, quasi) in template.quasis.iter().enumerate() {
            parts.push(quasi.cooked.as_ref().map_or(Term::Unknown, |text| Term::text(&text.to_string_lossy())));
            parts.extend(template.exprs.get(index).map(|inner| self.term(inner)));
        }
        if parts.len() == 1 { parts.remove(0) } else { Term::Concat(parts.into()) }
    }

    fn name(&mut self, ident: &ast::Ident) -> Term {
        let is_global = self.outline.model.parsed.is_global(ident);
        match &*ident.sym {
            "exports" if is_global => Term::Exports,
            "undefined" if is_global => Term::Literal(Json::Null),
            name if is_global && !self.ids.contains_key(&ident.to_id()) => Term::Global(name.into()),
            _ => {
                let variable = self.variable(ident.to_id());
                let is_exports = matches!(self.outline.variables[variable].value, Term::Exports);
                if is_exports { Term::Exports } else { Term::Variable(variable) }
            }
        }
    }

    fn argument(&mut self, argument: &ast::ExprOrSpread) -> Term {
        let value = self.term(&argument.expr);
        if argument.spread.is_some() { Term::Spread(value.into()) } else { value }
    }

    pub(super) fn key(&mut self, key: &ast::PropName) -> Term {
        match key {
            ast::PropName::Ident(name) => Term::text(&name.sym),
            ast::PropName::Str(name) => Term::text(&name.value.to_string_lossy()),
            ast::PropName::Num(number) => Term::text(&number.value.to_string()),
            ast::PropName::Computed(computed) => self.term(&computed.expr),
            ast::PropName::BigInt(_) => Term::Unknown,
        }
    }

    fn field(&mut self, field: &ast::PropOrSpread) -> (Term, Term) {
        match field {
            ast::PropOrSpread::Spread(spread) => (Term::Unknown, Term::Spread(self.term(&spread.expr).into())),
            ast::PropOrSpread::Prop(field) => match &**field {
                ast::Prop::Shorthand(name) => (Term::text(&name.sym), self.name(name)),
                ast::Prop::KeyValue(field) => (self.key(&field.key), self.term(&field.value)),
                ast::Prop::Method(method) => (self.key(&method.key), self.function(&method.function)),
                ast::Prop::Getter(ast::GetterProp { key, .. }) | ast::Prop::Setter(ast::SetterProp { key, .. }) => {
                    (self.key(key), Term::Unknown)
                }
                ast::Prop::Assign(field) => (Term::text(&field.key.sym), Term::Unknown),
            },
        }
    }

    fn property(&mut self, property: &ast::MemberProp) -> Term {
        match property {
            ast::MemberProp::Ident(name) => Term::text(&name.sym),
            ast::MemberProp::PrivateName(name) => Term::text(&format!("#{}", name.name)),
            ast::MemberProp::Computed(computed) => self.term(&computed.expr),
        }
    }

    fn access(&mut self, member: &ast::MemberExpr) -> Term {
        let (object, key) = (self.term(&member.obj), self.property(&member.prop));
        match self.own_member(member, &key) {
            Some(variable) => Term::Variable(variable),
            None => super::member(object, key),
        }
    }

    /// The variable that stands for `this.key` in a class.
    fn own_member(&mut self, member: &ast::MemberExpr, key: &Term) -> Option<VariableId> {
        self.class_member(key.as_text().filter(|_| member.obj.is_this())?)
    }

    pub(super) fn class_member(&mut self, name: &str) -> Option<VariableId> {
        if let Some((_, variable)) = self.classes.last()?.1.iter().find(|(known, _)| known == name) {
            return Some(*variable);
        }
        let variable = self.new_variable();
        self.classes.last_mut()?.1.push((name.into(), variable));
        Some(variable)
    }

    fn assignment(&mut self, assignment: &ast::AssignExpr) -> Term {
        let value = self.term(&assignment.right);
        match assignment.left.as_simple() {
            Some(ast::SimpleAssignTarget::Ident(name)) if assignment.op != ast::AssignOp::AddAssign => {
                if name.sym == "exports" && self.outline.model.parsed.is_global(name) {
                    return value;
                }
                let variable = self.variable(name.to_id());
                self.define(variable, value.clone());
            }
            Some(ast::SimpleAssignTarget::Member(member)) => return self.assign_member(member, value),
            Some(ast::SimpleAssignTarget::Ident(_)) => {}
            _ => self.outline.exports.is_open = true,
        }
        value
    }

    fn assign_member(&mut self, member: &ast::MemberExpr, value: Term) -> Term {
        let (object, key) = (self.term(&member.obj), self.property(&member.prop));
        if let Some(variable) = self.own_member(member, &key) {
            self.define(variable, value.clone());
        }
        match (object, key.as_text()) {
            (Term::Global(name), Some("exports")) if &*name == "module" => {
                self.outline.exports.is_open |= self.outline.exports.whole.is_some();
                self.outline.exports.whole = Some(value);
                return Term::Exports;
            }
            (Term::Exports, Some(name)) => self.export(name, value.clone()),
            (Term::Variable(variable), Some(name)) => {
                self.outline.variables[variable].fields.push((name.into(), value.clone()));
            }
            (Term::Exports, None) => self.outline.exports.is_open = true,
            (Term::Variable(variable), None) => self.outline.variables[variable].is_open = true,
            _ => {}
        }
        value
    }

    fn load(&mut self, import: &'static Import, arguments: &[ast::ExprOrSpread]) -> Term {
        if import.specifier().is_some() {
            return Term::Import(import);
        }
        let specifier = arguments.first().map(|argument| self.argument(argument)).unwrap_or_default();
        let (prefix, _) = self.known_start(&specifier, 0);
        self.outline.import_prefixes.push(prefix);
        Term::Unknown
    }

    /// As much of a path as is written out, and whether that is all of it.
    fn known_start(&self, path: &Term, depth: usize) -> (String, bool) {
        let (parts, separator) = match path {
            Term::Concat(parts) if depth < MAX_PATH_DEPTH => (&parts[..], ""),
            // `path.join` and its kin.
            Term::Call(call) if depth < MAX_PATH_DEPTH => (&call.arguments[..], "/"),
            Term::Variable(variable) if depth < MAX_PATH_DEPTH => {
                return self.known_start(&self.outline.variables[*variable].value, depth + 1);
            }
            Term::Global(name) if &**name == "__dirname" => return (".".into(), true),
            _ => return (path.as_text().unwrap_or("").into(), path.as_text().is_some()),
        };
        let mut known = Vec::new();
        for part in parts.iter().take(MAX_PATH_DEPTH) {
            let (text, is_whole) = self.known_start(part, depth + 1);
            known.push(text);
            if !is_whole {
                return (known.join(separator), false);
            }
        }
        (known.join(separator), true)
    }

    fn call(&mut self, callee: &Expr, arguments: &[ast::ExprOrSpread], span: Span) -> Term {
        let is_interop = self.outline.model.tree.exactly_at(syntax::range(span)).is_some_and(Node::is_interop_call);
        if let ([module, ..], true) = (arguments, is_interop) {
            return self.argument(module);
        }
        let function = self.term(callee);
        let values: Vec<_> = arguments.iter().map(|argument| self.argument(argument)).collect();
        self.note_use(callee, &function);
        for (argument, value) in arguments.iter().zip(&values) {
            self.note_use(&argument.expr, value);
        }
        // Whatever is given `exports` or `module` may add to them, as may whatever is given an object to fill.
        let is_exports =
            |term: &Term| matches!(term, Term::Exports) || matches!(term, Term::Global(name) if &**name == "module");
        self.outline.exports.is_open |= values.iter().any(is_exports);
        if let (Some(Term::Variable(variable)), 2..) = (values.first(), values.len()) {
            self.outline.variables[*variable].is_open = true;
        }
        self.record(function, values, span)
    }

    /// Notes a name or export that is called or passed to a call, unless that is recursion.
    fn note_use(&mut self, written: &Expr, term: &Term) {
        let name = match (written, term) {
            (Expr::Ident(name), Term::Variable(_)) => Some(&*name.sym),
            (_, Term::Member(member)) if matches!(member.0, Term::Exports) => member.1.as_text(),
            _ => None,
        };
        let name = name.filter(|&name| self.declaring.as_deref() != Some(name));
        self.outline.used_within.extend(name.map(String::from));
    }

    fn super_call(&mut self, call: &ast::CallExpr) -> Term {
        let extends = self.classes.last().map(|(extends, _)| extends.clone()).unwrap_or_default();
        let arguments = call.args.iter().map(|argument| self.argument(argument)).collect();
        self.current().returns = self.record(extends, arguments, call.span);
        Term::Unknown
    }

    pub(super) fn record(&mut self, callee: Term, arguments: Vec<Term>, span: Span) -> Term {
        let function = self.current();
        let call = Arc::new(CallTerm { callee, arguments, owner: function.id, range: syntax::range(span) });
        function.calls.push(call.clone());
        Term::Call(call)
    }
}
