//! Turns an ES module into CommonJS, which can be loaded afresh for each run.

use super::{build, shape};
use crate::semantic::syntax::Parsed;
use swc_common::DUMMY_SP;
use swc_common::util::take::Take;
use swc_ecma_ast::*;
use swc_ecma_transforms_module::{common_js, path::Resolver, util::ImportInterop};
use swc_ecma_visit::{VisitMut, VisitMutWith};

/// Tells the loader (instrument/loader/index.js) that a specifier was written in an `import`.
const IMPORTED: &str = "import:";

#[derive(Default)]
pub struct Linkage {
    pub is_es_module: bool,
    /// Whether it has a top-level `await`.
    pub awaits: bool,
    pub imports: Vec<String>,
    /// How many functions deep the visit is.
    depth: usize,
}

impl Linkage {
    fn import(&mut self, source: &mut Str) {
        let specifier = source.value.to_string_lossy().into_owned();
        *source = format!("{IMPORTED}{specifier}").into();
        self.imports.push(specifier);
    }

    fn in_function(&mut self, visit: impl FnOnce(&mut Self)) {
        self.depth += 1;
        visit(self);
        self.depth -= 1;
    }
}

impl VisitMut for Linkage {
    fn visit_mut_module_decl(&mut self, declaration: &mut ModuleDecl) {
        match declaration {
            ModuleDecl::Import(ImportDecl { src, .. })
            | ModuleDecl::ExportAll(ExportAll { src, .. })
            | ModuleDecl::ExportNamed(NamedExport { src: Some(src), .. }) => self.import(src),
            other => other.visit_mut_children_with(self),
        }
    }

    fn visit_mut_expr(&mut self, expr: &mut Expr) {
        expr.visit_mut_children_with(self);
        match expr {
            Expr::Await(_) => self.awaits |= self.depth == 0,
            Expr::MetaProp(meta) if meta.kind == MetaPropKind::ImportMeta => *expr = build::probe("meta", []),
            Expr::Call(call) if call.callee.is_import() => call.callee = build::method("import"),
            _ => {}
        }
    }

    fn visit_mut_for_of_stmt(&mut self, stmt: &mut ForOfStmt) {
        self.awaits |= stmt.is_await && self.depth == 0;
        stmt.visit_mut_children_with(self);
    }

    fn visit_mut_function(&mut self, function: &mut Function) {
        self.in_function(|linkage| function.visit_mut_children_with(linkage));
    }

    fn visit_mut_arrow_expr(&mut self, arrow: &mut ArrowExpr) {
        self.in_function(|linkage| arrow.visit_mut_children_with(linkage));
    }
}

pub fn to_commonjs(Parsed { program, unresolved, .. }: &mut Parsed, expose_functions: bool) -> Linkage {
    let mut linkage = Linkage { is_es_module: program.is_module(), ..Default::default() };
    program.visit_mut_with(&mut linkage);
    match program {
        Program::Script(script) if expose_functions => expose(&mut script.body),
        Program::Script(_) => {}
        Program::Module(module) => {
            module.body.iter_mut().filter_map(ModuleItem::as_mut_module_decl).for_each(keep_default_name);
            let config = common_js::Config { import_interop: Some(ImportInterop::None), ..Default::default() };
            let features = common_js::FeatureFlag { support_block_scoping: true, support_arrow: true };
            program.mutate(common_js(Resolver::Default, *unresolved, config, features));
        }
    }
    linkage
}

/// An anonymous default export is named `default`, and swc would name it after its own variable. A function
/// declaration is left to that, as it must stay hoisted.
fn keep_default_name(declaration: &mut ModuleDecl) {
    if let ModuleDecl::ExportDefaultDecl(ExportDefaultDecl { span, decl: DefaultDecl::Class(class) }) = declaration
        && class.ident.is_none()
    {
        *declaration = ExportDefaultExpr { span: *span, expr: class.take().into() }.into();
    }
    if let ModuleDecl::ExportDefaultExpr(ExportDefaultExpr { expr, .. }) = declaration
        && shape::is_function(expr)
    {
        let name = IdentName::from("default");
        let holder = build::object([(name.clone().into(), *expr.take())]);
        **expr = MemberExpr { span: DUMMY_SP, obj: holder.into(), prop: name.into() }.into();
    }
}

/// Hands the loader a script's top-level functions, as an OpenWhisk action need not export its `main`.
fn expose(stmts: &mut Vec<Stmt>) {
    let getter = |name: &Ident| {
        let body = Box::new(ArrowFunctionBody::Expr(name.clone().into()));
        (name.clone().into(), ArrowExpr { body, ..Default::default() }.into())
    };
    let getters: Vec<_> = stmts.iter().filter_map(Stmt::as_decl).flat_map(function_names).map(getter).collect();
    if !getters.is_empty() {
        build::prepend(build::probe("locals", [build::object(getters)]), stmts);
    }
}

fn function_names(declaration: &Decl) -> Vec<&Ident> {
    match declaration {
        Decl::Fn(function) => vec![&function.ident],
        Decl::Var(variables) => {
            let given = variables.decls.iter().filter_map(|it| Some((&it.name.as_ident()?.id, it.init.as_ref()?)));
            given
                .filter(|(name, value)| name.sym == "main" || shape::is_function(value))
                .map(|(name, _)| name)
                .collect()
        }
        _ => Vec::new(),
    }
}
