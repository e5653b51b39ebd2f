//! Turns an ES module into CommonJS, which can be loaded afresh for each run.

use super::{build, shape};
use crate::semantic::syntax::Parsed;
use rustc_hash::FxHashSet;
use swc_common::DUMMY_SP;
use swc_common::util::take::Take;
use swc_ecma_ast::*;
use swc_ecma_transforms_module::util::{ImportInterop, Lazy};
use swc_ecma_transforms_module::{common_js, path::Resolver};
use swc_ecma_visit::{Visit, VisitMut, VisitMutWith, VisitWith};

// These go before a specifier, and tell the loader (instrument/loader/index.js) what its `require` stands for.
/// An import that is loaded where it is written.
const IMPORTED: &str = "import:";
/// The place of an import that may wait. The loader loads it here, unless it is a package that can wait.
const DECLARED: &str = "declared:";
/// The first use of a name from such an import.
const USED: &str = "used:";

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
    /// Marks each import's specifier, and gives those that are loaded on first use.
    fn mark_imports(&mut self, module: &mut Module, is_users: bool) -> Lazy {
        let mut used = UsedNames::default();
        module.visit_with(&mut used);
        let mut waiting = Vec::new();
        for mut item in module.body.take() {
            if let Some((source, form)) = item.as_mut_module_decl().and_then(|it| source_of(it, &used)) {
                let specifier = source.value.to_string_lossy().into_owned();
                let may_wait = match form {
                    ImportForm::Whole => false,
                    ImportForm::ReExport if !is_users => true,
                    // The order in which a folder's modules load may matter, where they import each other.
                    ImportForm::ReExport | ImportForm::Names => !specifier.starts_with('.'),
                };
                *source = format!("{}{specifier}", if may_wait { USED } else { IMPORTED }).into();
                if may_wait {
                    waiting.push(format!("{USED}{specifier}").into());
                    let src = Box::new(format!("{DECLARED}{specifier}").into());
                    module.body.push(ModuleDecl::Import(ImportDecl { src, ..ImportDecl::dummy() }).into());
                }
                self.imports.push(specifier);
            }
            module.body.extend(name_namespace(&mut item));
            module.body.push(item);
        }
        Lazy::List(waiting)
    }

    fn in_function(&mut self, visit: impl FnOnce(&mut Self)) {
        self.depth += 1;
        visit(self);
        self.depth -= 1;
    }
}

enum ImportForm {
    /// It is there for what loading the module does, or for all of its names.
    Whole,
    Names,
    ReExport,
}

fn source_of<'d>(declaration: &'d mut ModuleDecl, used: &UsedNames) -> Option<(&'d mut Str, ImportForm)> {
    match declaration {
        ModuleDecl::Import(ImportDecl { src, specifiers, .. }) => {
            let is_used = specifiers.iter().any(|name| used.0.contains(&name.local().to_id()));
            Some((src, if is_used { ImportForm::Names } else { ImportForm::Whole }))
        }
        ModuleDecl::ExportNamed(NamedExport { src: Some(src), specifiers, .. }) => {
            Some((src, if specifiers.is_empty() { ImportForm::Whole } else { ImportForm::ReExport }))
        }
        ModuleDecl::ExportAll(ExportAll { src, .. }) => Some((src, ImportForm::Whole)),
        _ => None,
    }
}

/// Turns `export * as ns from 'x'` into `export { local as ns }`, and gives the `import * as local from 'x'` that this
/// needs. swc would export the function that loads a waiting import, in place of its result.
fn name_namespace(item: &mut ModuleItem) -> Option<ModuleItem> {
    let export = item.as_mut_module_decl()?.as_mut_export_named()?;
    let [ExportSpecifier::Namespace(ExportNamespaceSpecifier { span, name })] = &export.specifiers[..] else {
        return None;
    };
    let (src, local) = (export.src.take()?, Ident::new_private("namespace".into(), DUMMY_SP));
    let (orig, exported) = (local.clone().into(), Some(name.clone()));
    export.specifiers = vec![ExportNamedSpecifier { span: *span, orig, exported, is_type_only: false }.into()];
    let specifiers = vec![ImportStarAsSpecifier { span: DUMMY_SP, local }.into()];
    Some(ModuleDecl::Import(ImportDecl { src, specifiers, ..ImportDecl::dummy() }).into())
}

/// The variables that a module names outside its imports.
#[derive(Default)]
struct UsedNames(FxHashSet<Id>);

impl Visit for UsedNames {
    fn visit_import_decl(&mut self, _: &ImportDecl) {}

    fn visit_ident(&mut self, name: &Ident) {
        self.0.insert(name.to_id());
    }
}

impl VisitMut for Linkage {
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

pub fn to_commonjs(Parsed { program, unresolved, .. }: &mut Parsed, is_users: bool) -> Linkage {
    let mut linkage = Linkage { is_es_module: program.is_module(), ..Default::default() };
    program.visit_mut_with(&mut linkage);
    match program {
        Program::Script(script) if is_users => expose(&mut script.body),
        Program::Script(_) => {}
        Program::Module(module) => {
            module.body.iter_mut().filter_map(ModuleItem::as_mut_module_decl).for_each(keep_default_name);
            let lazy = linkage.mark_imports(module, is_users);
            let config = common_js::Config { import_interop: Some(ImportInterop::None), lazy, ..Default::default() };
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
