//! From a syntax tree to an outline: declarations, imports and exports.

mod expressions;

use super::outline::{Definition, Function, Outline, Owner, REDEFINITION_REACH, TOP, Term, Variable};
use crate::semantic::syntax::{self, Parsed};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use swc_common::{Mark, Spanned};
use swc_ecma_ast as ast;
use swc_ecma_visit::{Visit, VisitWith, noop_visit_type};

pub fn outline(parsed: &Parsed) -> Outline {
    let mut lowering = Lowering {
        outline: Outline::default(),
        unresolved: parsed.unresolved,
        ids: FxHashMap::default(),
        open: vec![Function::default()],
        next_owner: TOP + 1,
        classes: Vec::new(),
        declaring: None,
        picks: Vec::new(),
    };
    parsed.program.visit_with(&mut lowering);
    lowering.finish()
}

struct Lowering {
    outline: Outline,
    unresolved: Mark,
    ids: FxHashMap<ast::Id, Variable>,
    /// The functions being lowered, the module's body first.
    open: Vec<Function>,
    next_owner: Owner,
    /// The superclass and members of each class being lowered.
    classes: Vec<(Term, Vec<(String, Variable)>)>,
    /// The name of the top-level function being lowered.
    declaring: Option<String>,
    /// Members read from what may be an imported module.
    picks: Vec<(Term, String)>,
}

impl Lowering {
    fn finish(mut self) -> Outline {
        for (object, name) in std::mem::take(&mut self.picks) {
            if let Some(specifier) = self.imported_module(&object) {
                self.outline.imports.entry(specifier).or_default().insert(name);
            }
        }
        self.outline.body = self.open.swap_remove(0);
        self.outline
    }

    fn imported_module(&self, term: &Term) -> Option<Arc<str>> {
        match term {
            Term::Import(specifier) => Some(specifier.clone()),
            Term::Variable(variable) => match &self.outline.variables[*variable].value {
                Term::Import(specifier) => Some(specifier.clone()),
                _ => None,
            },
            _ => None,
        }
    }

    fn current(&mut self) -> &mut Function {
        self.open.last_mut().expect("the module's body stays open")
    }

    fn new_variable(&mut self) -> Variable {
        let owner = self.current().id;
        self.outline.variables.push(Definition { owner, ..Definition::default() });
        self.outline.variables.len() - 1
    }

    fn variable(&mut self, ident: &ast::Ident) -> Variable {
        if let Some(&variable) = self.ids.get(&ident.to_id()) {
            return variable;
        }
        let variable = self.new_variable();
        self.ids.insert(ident.to_id(), variable);
        variable
    }

    /// Gives a variable its value, unless it has one: the first is the likeliest to hold at load.
    fn define(&mut self, variable: Variable, value: Term) {
        let owner = self.current().id;
        let definition = &mut self.outline.variables[variable];
        if matches!(definition.value, Term::Unknown | Term::Literal(serde_json::Value::Null)) {
            (definition.value, definition.owner) = (value, owner);
        }
    }

    fn declare(&mut self, ident: &ast::Ident, value: Term) {
        let variable = self.variable(ident);
        self.define(variable, value);
        if self.current().id == TOP {
            self.outline.locals.insert(ident.sym.to_string(), variable);
        }
    }

    fn bind(&mut self, pattern: &ast::Pat, value: Term) {
        match pattern {
            ast::Pat::Ident(name) => {
                if let Some(annotation) = name.type_ann.as_ref().filter(|_| self.open.len() == 1) {
                    self.outline.types.insert(name.sym.to_string(), syntax::range(annotation.span));
                }
                self.declare(name, value);
            }
            ast::Pat::Assign(defaulted) => {
                let default = self.term(&defaulted.right);
                self.bind(&defaulted.left, Term::Either(Arc::new((value, default))));
            }
            ast::Pat::Array(list) => {
                for (index, item) in list.elems.iter().enumerate() {
                    item.iter().for_each(|item| self.bind(item, value.clone().member(&index.to_string())));
                }
            }
            ast::Pat::Object(object) => object.props.iter().for_each(|field| self.bind_field(field, value.clone())),
            _ => {}
        }
    }

    fn bind_field(&mut self, field: &ast::ObjectPatProp, object: Term) {
        match field {
            ast::ObjectPatProp::KeyValue(field) => {
                let key = self.key(&field.key);
                let value = self.member(object, key);
                self.bind(&field.value, value);
            }
            ast::ObjectPatProp::Assign(field) => {
                let mut value = self.member(object, Term::text(&field.key.sym));
                if let Some(default) = &field.value {
                    value = Term::Either(Arc::new((value, self.term(default))));
                }
                self.declare(&field.key, value);
            }
            ast::ObjectPatProp::Rest(rest) => self.bind(&rest.arg, object),
        }
    }

    fn import(&mut self, specifier: &str) -> Term {
        let specifier: Arc<str> = specifier.into();
        self.outline.imports.entry(specifier.clone()).or_default();
        Term::Import(specifier)
    }

    fn export(&mut self, name: &str, value: Term) {
        let named = &mut self.outline.exports.named;
        // Compilers first set each export to `void 0`, and bundlers repeat the names in dead code.
        match named.iter_mut().rev().take(REDEFINITION_REACH).find(|(known, _)| known == name) {
            Some(_) if matches!(value, Term::Literal(serde_json::Value::Null)) => {}
            Some((_, known)) => *known = value,
            None => named.push((name.into(), value)),
        }
    }

    fn export_local(&mut self, name: &str, local: &ast::Ident) {
        let variable = self.variable(local);
        self.export(name, Term::Variable(variable));
    }
}

impl Visit for Lowering {
    noop_visit_type!();

    fn visit_expr(&mut self, expression: &ast::Expr) {
        self.term(expression);
    }

    fn visit_var_declarator(&mut self, declarator: &ast::VarDeclarator) {
        let value = declarator.init.as_ref().map_or(Term::Unknown, |init| self.term(init));
        self.bind(&declarator.name, value);
    }

    fn visit_fn_decl(&mut self, declaration: &ast::FnDecl) {
        let is_top = self.open.len() == 1;
        if is_top {
            self.declaring = Some(declaration.ident.sym.to_string());
        }
        let function = self.function(&declaration.function);
        self.declaring.take_if(|_| is_top);
        self.declare(&declaration.ident, function);
    }

    fn visit_class_decl(&mut self, declaration: &ast::ClassDecl) {
        let class = self.class(&declaration.class);
        self.declare(&declaration.ident, class);
    }

    fn visit_ts_enum_decl(&mut self, declaration: &ast::TsEnumDecl) {
        let members = declaration
            .members
            .iter()
            .filter_map(|member| Some((Term::text(&member.id.as_ident()?.sym), self.term(member.init.as_ref()?))));
        let object = Term::Object(members.collect());
        self.declare(&declaration.id, object);
    }

    fn visit_return_stmt(&mut self, statement: &ast::ReturnStmt) {
        if let Some(value) = &statement.arg {
            self.current().returns = self.term(value);
        }
    }

    /// `for (const item of list) …` is kept as `list.forEach((item) => …)`.
    fn visit_for_of_stmt(&mut self, statement: &ast::ForOfStmt) {
        let Some(item) = statement.left.as_var_decl().and_then(|head| head.decls.first()) else {
            return statement.visit_children_with(self);
        };
        let list = self.term(&statement.right);
        let body = self.closure(statement.span, [&item.name], |this| statement.body.visit_with(this));
        self.record(list.member("forEach"), vec![Term::Function(body)], statement.span);
    }

    fn visit_import_decl(&mut self, import: &ast::ImportDecl) {
        if import.type_only {
            return;
        }
        let module = self.import(&import.src.value.to_string_lossy());
        for specifier in &import.specifiers {
            let value = match specifier {
                ast::ImportSpecifier::Namespace(_) => module.clone(),
                ast::ImportSpecifier::Default(_) => self.member(module.clone(), Term::text("default")),
                ast::ImportSpecifier::Named(named) => {
                    let name = named.imported.as_ref().map_or(named.local.sym.clone(), |name| name.atom().into_owned());
                    self.member(module.clone(), Term::text(&name))
                }
            };
            self.declare(specifier.local(), value);
        }
    }

    fn visit_ts_import_equals_decl(&mut self, import: &ast::TsImportEqualsDecl) {
        if let ast::TsModuleRef::TsExternalModuleRef(module) = &import.module_ref {
            let module = self.import(&module.expr.value.to_string_lossy());
            self.declare(&import.id, module);
        }
    }

    fn visit_export_decl(&mut self, export: &ast::ExportDecl) {
        export.decl.visit_with(self);
        self.outline.exports.is_open |= export.decl.is_ts_module();
        syntax::declared_names(&export.decl).iter().for_each(|name| self.export_local(&name.sym, name));
    }

    /// What a namespace exports is not the module's.
    fn visit_ts_module_decl(&mut self, _: &ast::TsModuleDecl) {}

    fn visit_named_export(&mut self, export: &ast::NamedExport) {
        if export.type_only {
            return;
        }
        let module = export.src.as_ref().map(|source| self.import(&source.value.to_string_lossy()));
        for specifier in &export.specifiers {
            match (specifier, module.clone()) {
                (ast::ExportSpecifier::Namespace(all), Some(module)) => self.export(&all.name.atom(), module),
                (ast::ExportSpecifier::Named(named), module) => {
                    let value = match (module, &named.orig) {
                        (Some(module), original) => self.member(module, Term::text(&original.atom())),
                        (None, ast::ModuleExportName::Ident(local)) => Term::Variable(self.variable(local)),
                        _ => Term::Unknown,
                    };
                    self.export(&named.exported.as_ref().unwrap_or(&named.orig).atom(), value);
                }
                _ => {}
            }
        }
    }

    fn visit_export_all(&mut self, export: &ast::ExportAll) {
        let module = self.import(&export.src.value.to_string_lossy());
        self.outline.exports.stars.push(module);
    }

    fn visit_export_default_expr(&mut self, export: &ast::ExportDefaultExpr) {
        let value = self.term(&export.expr);
        self.export("default", value);
    }

    fn visit_export_default_decl(&mut self, export: &ast::ExportDefaultDecl) {
        let (name, value) = match &export.decl {
            ast::DefaultDecl::Fn(function) => (&function.ident, self.function(&function.function)),
            ast::DefaultDecl::Class(class) => (&class.ident, self.class(&class.class)),
            ast::DefaultDecl::TsInterfaceDecl(_) => return,
        };
        name.iter().for_each(|name| self.declare(name, value.clone()));
        self.export("default", value);
    }

    fn visit_ts_export_assignment(&mut self, export: &ast::TsExportAssignment) {
        self.outline.exports.whole = Some(self.term(&export.expr));
    }
}

/// The range of a parameter with its type, which the parser leaves out of a plain name's span.
fn parameter_range(pattern: &ast::Pat) -> std::ops::Range<usize> {
    let annotation = pattern.as_ident().and_then(|name| name.type_ann.as_ref());
    syntax::range(annotation.map_or(pattern.span(), |annotation| pattern.span().to(annotation.span)))
}
