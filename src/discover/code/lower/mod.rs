//! From a module to its outline: declarations and exports.

mod expressions;
mod functions;

use super::outline::{Definition, Function, FunctionId, ModuleOutline, REDEFINITION_REACH, TOP, Term, VariableId};
use crate::semantic::ast::is_ambient;
use crate::semantic::tree::{Kind, WHOLE};
use crate::semantic::{Import, Module, syntax};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use swc_ecma_ast as ast;
use swc_ecma_visit::{Visit, VisitWith, noop_visit_type};

pub fn outline(model: &'static Module) -> ModuleOutline {
    let mut lowering = Lowering {
        outline: ModuleOutline::new(model),
        ids: FxHashMap::default(),
        open: vec![Function::default()],
        next_owner: TOP + 1,
        classes: Vec::new(),
        declaring: None,
    };
    model.imports().iter().for_each(|import| lowering.link(import));
    model.parsed.program.visit_with(&mut lowering);
    for (local, name) in model.tree.root().exported_variables() {
        let variable = lowering.variable(local.id());
        lowering.export(name, Term::Variable(variable));
    }
    ModuleOutline { body: lowering.open.swap_remove(0), ..lowering.outline }
}

struct Lowering {
    outline: ModuleOutline,
    ids: FxHashMap<ast::Id, VariableId>,
    /// The functions being lowered, the module's body first.
    open: Vec<Function>,
    next_owner: FunctionId,
    /// The superclass and members of each class being lowered.
    classes: Vec<(Term, Vec<(String, VariableId)>)>,
    /// The name of the top-level function being lowered.
    declaring: Option<String>,
}

impl Lowering {
    /// Defines the names of an `import` or an `export … from`. A `require()` is lowered where it stands.
    fn link(&mut self, import: &'static Import) {
        let whole = Term::Import(import);
        let part = |export: &str| if export == WHOLE { whole.clone() } else { whole.clone().member(export) };
        match import.node.kind() {
            Kind::Import => {
                import.node.imported_variables().into_iter().for_each(|(it, name)| self.declare(it.id(), part(name)));
            }
            Kind::Export if import.node.reexports_all() => self.outline.exports.stars.push(whole),
            Kind::Export => import.node.reexports().for_each(|(name, export)| self.export(name, part(export))),
            _ => {}
        }
    }

    fn current(&mut self) -> &mut Function {
        self.open.last_mut().expect("the module's body stays open")
    }

    fn new_variable(&mut self) -> VariableId {
        let owner = self.current().id;
        self.outline.variables.push(Definition { owner, ..Definition::default() });
        self.outline.variables.len() - 1
    }

    fn variable(&mut self, id: ast::Id) -> VariableId {
        if let Some(&variable) = self.ids.get(&id) {
            return variable;
        }
        let variable = self.new_variable();
        self.ids.insert(id, variable);
        variable
    }

    /// Gives a variable its value, unless it has one: the first is the likeliest to hold at load.
    fn define(&mut self, variable: VariableId, value: Term) {
        let owner = self.current().id;
        let definition = &mut self.outline.variables[variable];
        if matches!(definition.value, Term::Unknown | Term::Literal(serde_json::Value::Null)) {
            (definition.value, definition.owner) = (value, owner);
        }
    }

    fn declare(&mut self, id: ast::Id, value: Term) {
        let variable = self.variable(id.clone());
        self.define(variable, value);
        if self.current().id == TOP {
            self.outline.locals.insert(id.0.to_string(), variable);
        }
    }

    fn bind(&mut self, pattern: &ast::Pat, value: Term) {
        match pattern {
            ast::Pat::Ident(name) => {
                if let Some(annotation) = name.type_ann.as_ref().filter(|_| self.open.len() == 1) {
                    self.outline.types.insert(name.sym.to_string(), syntax::range(annotation.span));
                }
                self.declare(name.to_id(), value);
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
                let value = member(object, key);
                self.bind(&field.value, value);
            }
            ast::ObjectPatProp::Assign(field) => {
                let mut value = member(object, Term::text(&field.key.sym));
                if let Some(default) = &field.value {
                    value = Term::Either(Arc::new((value, self.term(default))));
                }
                self.declare(field.key.to_id(), value);
            }
            ast::ObjectPatProp::Rest(rest) => self.bind(&rest.arg, object),
        }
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
        self.declare(declaration.ident.to_id(), function);
    }

    fn visit_class_decl(&mut self, declaration: &ast::ClassDecl) {
        let class = self.class(&declaration.class);
        self.declare(declaration.ident.to_id(), class);
    }

    fn visit_ts_enum_decl(&mut self, declaration: &ast::TsEnumDecl) {
        let members = declaration
            .members
            .iter()
            .filter_map(|member| Some((Term::text(&member.id.as_ident()?.sym), self.term(member.init.as_ref()?))));
        let object = Term::Object(members.collect());
        self.declare(declaration.id.to_id(), object);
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

    fn visit_decl(&mut self, declaration: &ast::Decl) {
        if !is_ambient(declaration) {
            declaration.visit_children_with(self);
        }
    }

    fn visit_export_decl(&mut self, export: &ast::ExportDecl) {
        export.decl.visit_with(self);
        self.outline.exports.is_open |= export.decl.is_ts_module();
    }

    /// What a namespace exports is not the module's.
    fn visit_ts_module_decl(&mut self, _: &ast::TsModuleDecl) {}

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
        name.iter().for_each(|name| self.declare(name.to_id(), value.clone()));
        self.export("default", value);
    }

    fn visit_ts_export_assignment(&mut self, export: &ast::TsExportAssignment) {
        self.outline.exports.whole = Some(self.term(&export.expr));
    }
}

fn member(object: Term, key: Term) -> Term {
    match (&object, key.as_text()) {
        (Term::Global(name), Some("exports")) if &**name == "module" => Term::Exports,
        _ => Term::Member((object, key).into()),
    }
}
