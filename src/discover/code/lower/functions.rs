//! From functions and classes to terms.

use super::Lowering;
use crate::discover::code::outline::{Class, Function, Parameter, Term};
use crate::semantic::syntax;
use std::sync::Arc;
use swc_common::{Span, Spanned};
use swc_ecma_ast as ast;
use swc_ecma_visit::VisitWith;

impl Lowering {
    pub(super) fn function(&mut self, function: &ast::Function) -> Term {
        // An overload's signature has no body.
        let Some(body) = &function.body else { return Term::Unknown };
        let patterns = function.params.iter().map(|parameter| &parameter.pat);
        Term::Function(self.closure(function.span, patterns, |this| body.visit_with(this)))
    }

    pub(super) fn closure<'p>(
        &mut self,
        span: Span,
        patterns: impl IntoIterator<Item = &'p ast::Pat>,
        body: impl FnOnce(&mut Self),
    ) -> Arc<Function> {
        self.open.push(Function { id: self.next_owner, range: syntax::range(span), ..Function::default() });
        self.next_owner += 1;
        for pattern in patterns {
            let variable = self.new_variable();
            self.bind(pattern, Term::Variable(variable));
            let plain = pattern.as_assign().map_or(pattern, |defaulted| &defaulted.left);
            let name = plain.as_ident().map(|name| name.sym.to_string()).unwrap_or_default();
            self.current().parameters.push(Parameter { variable, name, range: parameter_range(plain) });
        }
        body(self);
        let function = Arc::new(self.open.pop().unwrap_or_default());
        self.outline.functions.push(function.clone());
        function
    }

    pub(super) fn class(&mut self, class: &ast::Class) -> Term {
        let extends = class.super_class.as_ref().map_or(Term::Unknown, |parent| self.term(parent));
        self.classes.push((extends, Vec::new()));
        let mut constructor = None;
        for member in &class.body {
            let (key, value) = match member {
                ast::ClassMember::Method(method) => (self.key(&method.key), self.function(&method.function)),
                ast::ClassMember::ClassProp(ast::ClassProp { key, value: Some(value), .. }) => {
                    (self.key(key), self.term(value))
                }
                ast::ClassMember::Constructor(written) => {
                    constructor = Some(self.constructor(written));
                    continue;
                }
                _ => continue,
            };
            if let Some(variable) = key.as_text().and_then(|name| self.class_member(name)) {
                self.define(variable, value);
            }
        }
        let (extends, members) = self.classes.pop().unwrap_or_default();
        Term::Class(Arc::new(Class { extends, constructor, members }))
    }

    fn constructor(&mut self, constructor: &ast::Constructor) -> Arc<Function> {
        let patterns = constructor.params.iter().map(|parameter| match parameter {
            ast::ParamOrTsParamProp::Param(parameter) => parameter.pat.clone(),
            ast::ParamOrTsParamProp::TsParamProp(property) => match &property.param {
                ast::TsParamPropParam::Ident(name) => name.clone().into(),
                ast::TsParamPropParam::Assign(defaulted) => defaulted.clone().into(),
            },
        });
        self.closure(constructor.span(), &patterns.collect::<Vec<_>>(), |this| constructor.body.visit_with(this))
    }
}

/// The range of a parameter with its type, which the parser leaves out of a plain name's span.
fn parameter_range(pattern: &ast::Pat) -> std::ops::Range<usize> {
    let annotation = pattern.as_ident().and_then(|name| name.type_ann.as_ref());
    syntax::range(annotation.map_or(pattern.span(), |annotation| pattern.span().to(annotation.span)))
}
