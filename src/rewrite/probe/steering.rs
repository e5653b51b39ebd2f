//! The probes by which the ladder supplies a value that a condition tested, and finds a function to call directly.

use super::Prober;
use crate::rewrite::build::{self, number, probe};
use crate::rewrite::shape;
use crate::rewrite::sites::{Extent, SiteKind};
use crate::semantic::ast::{bound_names, declared_names};
use rustc_hash::FxHashSet;
use swc_common::{DUMMY_SP, Span};
use swc_ecma_ast::*;
use swc_ecma_visit::{Visit, VisitMut, VisitMutWith, VisitWith};

/// Keeps the tag of a module short in its code.
const TAG_BYTES: usize = 3;

/// A variable, or a field of one, whose presence a condition tests.
pub(super) struct TestedValue {
    variable: Ident,
    fields: Vec<String>,
    /// The answer of the condition when the value is there.
    when_present: bool,
}

impl TestedValue {
    pub(super) fn of(condition: &Expr) -> Option<Self> {
        let is_nothing = |it: &Expr| matches!(it, Expr::Lit(Lit::Null(_))) || it.is_ident_ref_to("undefined");
        match (condition.unwrap_parens(), shape::as_member(condition)) {
            (Expr::Ident(name), _) => Some(Self { variable: name.clone(), fields: Vec::new(), when_present: true }),
            (Expr::Bin(BinExpr { op, left, right, .. }), _) if is_nothing(right) => {
                Some(Self { when_present: matches!(op, BinaryOp::NotEq | BinaryOp::NotEqEq), ..Self::of(left)? })
            }
            (_, Some(member)) => {
                let mut owner = Self::of(&member.obj)?;
                owner.fields.push(member.prop.as_ident()?.sym.to_string());
                Some(owner)
            }
            _ => None,
        }
    }
}

/// The variables and parameters that a module declares, but not its imports, functions and classes.
pub(super) fn assignable(program: &Program) -> FxHashSet<Id> {
    let mut found = Assignable::default();
    program.visit_with(&mut found);
    found.0
}

#[derive(Default)]
struct Assignable(FxHashSet<Id>);

impl Visit for Assignable {
    fn visit_binding_ident(&mut self, name: &BindingIdent) {
        self.0.insert(name.to_id());
    }

    /// These may be assigned to neither as they are nor as `let`.
    fn visit_using_decl(&mut self, _: &UsingDecl) {}

    fn visit_assign_target(&mut self, _: &AssignTarget) {}
}

/// Lets probes assign to these constants.
struct Unfreeze<'a>(&'a FxHashSet<Id>);

impl VisitMut for Unfreeze<'_> {
    fn visit_mut_var_decl(&mut self, declaration: &mut VarDecl) {
        let mut names = declaration.decls.iter().flat_map(|declarator| bound_names(&declarator.name));
        if declaration.kind == VarDeclKind::Const && names.any(|name| self.0.contains(&name.to_id())) {
            declaration.kind = VarDeclKind::Let;
        }
        declaration.visit_mut_children_with(self);
    }
}

impl Prober<'_> {
    /// `$pg.forces(site, arm) && (user = $pg.supply(user, offset, 'user', 'id'))`.
    pub(super) fn supply(&mut self, site: u32, tested: TestedValue) -> Option<Expr> {
        let TestedValue { variable, fields, when_present } = tested;
        self.assignable.get(&variable.to_id())?;
        self.supplied.insert(variable.to_id());
        let offset = number(Extent::from(variable.span).start);
        let variable = Ident { span: DUMMY_SP, ..variable };
        let names = [variable.sym.to_string()].into_iter().chain(fields).map(|name| Lit::from(name).into());
        let value = probe("supply", [variable.clone().into(), offset].into_iter().chain(names));
        let assignment =
            AssignExpr { span: DUMMY_SP, op: AssignOp::Assign, left: variable.into(), right: value.into() };
        let forces = probe("forces", [number(site), number(when_present.into())]);
        Some(build::binary(forces, BinaryOp::LogicalAnd, assignment.into()))
    }

    /// Tells this module's functions from those of another, in their text.
    fn tag(&self) -> Expr {
        let hash = blake3::hash(self.model.tree.path.as_os_str().as_encoded_bytes());
        number(hash.as_bytes()[..TAG_BYTES].iter().fold(0, |tag, &byte| tag << 8 | u32::from(byte)))
    }

    /// `$pg.enter(site, tag, end)`, for a function in which the sites from `first` on hold a call or an `await`.
    pub(super) fn entry(&mut self, first: usize, span: Span) -> Option<Expr> {
        let end = Extent::from(span).end;
        let works = self.sites[first..].iter().any(|site| matches!(site.kind, SiteKind::Call(_) | SiteKind::Await));
        self.model.tree.exactly_at(Extent::from(span).range()).filter(|_| works && !span.is_dummy())?;
        Some(probe("enter", [number(self.site(SiteKind::Function, span)), self.tag(), number(end)]))
    }

    /// Adds `$pg.declares(tag, () => ({ … }))`, by which the module's own names can be read.
    pub(super) fn finish_module(&self, program: &mut Program) {
        program.visit_mut_with(&mut Unfreeze(&self.supplied));
        let declarations: Vec<&Decl> = match &*program {
            Program::Script(script) => script.body.iter().filter_map(Stmt::as_decl).collect(),
            Program::Module(module) => {
                let declaration = |item| match item {
                    &ModuleItem::ModuleDecl(ModuleDecl::ExportDecl(ref export)) => Some(&export.decl),
                    other => other.as_stmt()?.as_decl(),
                };
                module.body.iter().filter_map(declaration).collect()
            }
        };
        let names = declarations.into_iter().flat_map(declared_names).filter(|name| !name.span.is_dummy());
        let names = build::object(names.map(|name| (PropName::Str(name.sym.clone().into()), name.into())));
        let reader = ArrowExpr { body: Box::new(ArrowFunctionBody::Expr(names.into())), ..Default::default() };
        let declares = probe("declares", [self.tag(), reader.into()]);
        match program {
            Program::Script(script) => build::prepend(declares, &mut script.body),
            Program::Module(module) => module.body.push(build::statement(declares).into()),
        }
    }
}
