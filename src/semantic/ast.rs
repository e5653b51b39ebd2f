//! Questions about swc's tree, for the passes that walk it. They look past parentheses and type syntax.

use swc_ecma_ast::*;
use swc_ecma_visit::{Visit, VisitWith};

/// `expr` without the parentheses and type syntax around it.
pub fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => bare(&inner.expr),
        Expr::TsAs(inner) => bare(&inner.expr),
        Expr::TsNonNull(inner) => bare(&inner.expr),
        Expr::TsSatisfies(inner) => bare(&inner.expr),
        Expr::TsConstAssertion(inner) => bare(&inner.expr),
        Expr::TsTypeAssertion(inner) => bare(&inner.expr),
        _ => expr,
    }
}

pub fn text_of(expr: &Expr) -> Option<String> {
    match bare(expr) {
        Expr::Lit(Lit::Str(text)) => Some(text.value.to_string_lossy().into_owned()),
        Expr::Tpl(template) if template.exprs.is_empty() => Some(template.quasis[0].raw.to_string()),
        _ => None,
    }
}

pub fn key_of(key: &PropName) -> Option<String> {
    match key {
        PropName::Ident(name) => Some(name.sym.to_string()),
        PropName::Str(text) => Some(text.value.to_string_lossy().into_owned()),
        PropName::Computed(computed) => text_of(&computed.expr),
        PropName::Num(_) | PropName::BigInt(_) => None,
    }
}

pub fn property_of(property: &MemberProp) -> Option<String> {
    match property {
        MemberProp::Ident(name) => Some(name.sym.to_string()),
        MemberProp::PrivateName(private) => Some(private.name.to_string()),
        MemberProp::Computed(computed) => text_of(&computed.expr),
    }
}

/// The object and property of `a.b` or `a?.b`.
pub fn member_of(expr: &Expr) -> Option<(&Expr, &MemberProp)> {
    let member = match bare(expr) {
        Expr::Member(member) => member,
        Expr::OptChain(chain) => chain.base.as_member()?,
        _ => return None,
    };
    Some((&member.obj, &member.prop))
}

/// The callee and arguments of `f(a)`, `f?.(a)` or `new F(a)`.
pub fn call_of(expr: &Expr) -> Option<(&Expr, &[ExprOrSpread])> {
    match bare(expr) {
        Expr::Call(call) => Some((call.callee.as_expr()?, &call.args)),
        Expr::New(call) => Some((&call.callee, call.args.as_deref().unwrap_or_default())),
        Expr::OptChain(chain) => match &*chain.base {
            OptChainBase::Call(call) => Some((&call.callee, &call.args)),
            OptChainBase::Member(_) => None,
        },
        _ => None,
    }
}

/// The last name in `a`, `a.b` or `a['b']`.
pub fn name_of(expr: &Expr) -> Option<String> {
    match bare(expr) {
        Expr::Ident(ident) => Some(ident.sym.to_string()),
        other => property_of(member_of(other)?.1),
    }
}

pub fn is_named(expr: &Expr, name: &str) -> bool {
    name_of(expr).as_deref() == Some(name)
}

/// What a chain of reads and calls begins with: the `a` of `a.b().c`.
pub fn root_of(expr: &Expr) -> &Expr {
    match (member_of(expr), call_of(expr)) {
        (Some((inner, _)), _) | (_, Some((inner, _))) => root_of(inner),
        _ => bare(expr),
    }
}

pub fn is_function(expr: &Expr) -> bool {
    matches!(bare(expr), Expr::Arrow(_) | Expr::Fn(_))
}

/// The first parameter of a function that is written in place, if it is a plain name.
pub fn first_parameter(function: &Expr) -> Option<&Ident> {
    let pattern = match bare(function) {
        Expr::Arrow(arrow) => arrow.params.first()?,
        Expr::Fn(written) => &written.function.params.first()?.pat,
        _ => return None,
    };
    Some(&pattern.as_ident()?.id)
}

/// The `key: value` pairs whose keys are written out.
pub fn entries(object: &ObjectLit) -> impl Iterator<Item = (String, &Expr)> {
    let pairs = object.props.iter().filter_map(|property| property.as_prop()?.as_key_value());
    pairs.filter_map(|pair| Some((key_of(&pair.key)?, &*pair.value)))
}

/// Whether `expr` is `process.env`.
pub fn is_environment(expr: &Expr) -> bool {
    is_named(expr, "env") && member_of(expr).is_some_and(|(owner, _)| is_named(owner, "process"))
}

/// Whether it is a `declare`, which only tells TypeScript of a global.
pub fn is_ambient(declaration: &Decl) -> bool {
    match declaration {
        Decl::Fn(function) => function.declare,
        Decl::Var(variables) => variables.declare,
        _ => false,
    }
}

/// The values that a declaration names.
pub fn declared_names(declaration: &Decl) -> Vec<Ident> {
    match declaration {
        Decl::Fn(FnDecl { ident, .. }) | Decl::Class(ClassDecl { ident, .. }) => vec![ident.clone()],
        Decl::TsEnum(declaration) => vec![declaration.id.clone()],
        Decl::Var(variables) => variables.decls.iter().flat_map(|declarator| bound_names(&declarator.name)).collect(),
        _ => Vec::new(),
    }
}

/// The identifiers that a pattern gives a value.
pub fn bound_names(pattern: &impl VisitWith<BoundNames>) -> Vec<Ident> {
    let mut names = BoundNames(Vec::new());
    pattern.visit_with(&mut names);
    names.0
}

pub struct BoundNames(Vec<Ident>);

impl Visit for BoundNames {
    fn visit_binding_ident(&mut self, name: &BindingIdent) {
        self.0.push(name.id.clone());
    }

    fn visit_expr(&mut self, _: &Expr) {}

    fn visit_ts_type(&mut self, _: &TsType) {}
}
