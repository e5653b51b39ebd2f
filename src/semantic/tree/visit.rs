//! Which node of ours each kind of swc's syntax becomes.

use super::build::TreeBuilder;
use super::{Kind, Slot};
use crate::semantic::ast::is_ambient;
use swc_common::Spanned;
use swc_ecma_ast::*;
use swc_ecma_visit::{Visit, VisitWith};

fn key_name(key: &PropName) -> &str {
    match key {
        PropName::Ident(name) => &name.sym,
        PropName::Str(name) => string(name),
        _ => "",
    }
}

fn string(literal: &Str) -> &str {
    literal.value.as_str().unwrap_or_default()
}

fn outside_name(name: &ModuleExportName) -> &str {
    match name {
        ModuleExportName::Ident(name) => &name.sym,
        ModuleExportName::Str(name) => string(name),
    }
}

impl Visit for TreeBuilder<'_> {
    fn visit_stmt(&mut self, statement: &Stmt) {
        let span = statement.span();
        match statement {
            Stmt::Block(_) | Stmt::Decl(_) => statement.visit_children_with(self),
            Stmt::Expr(it) => self.unary(Kind::ExpressionStatement, span, &it.expr),
            Stmt::Return(it) => self.unary(Kind::Return, span, &it.arg),
            Stmt::Throw(it) => self.unary(Kind::Throw, span, &it.arg),
            Stmt::Break(_) | Stmt::Continue(_) => _ = self.node(Kind::Jump, span, "", |_| ()),
            Stmt::If(_) => _ = self.plain(Kind::If, statement),
            Stmt::Try(it) => {
                self.node(Kind::Try, span, "", |builder| {
                    builder.put(Slot::Body, &it.block);
                    builder.put(Slot::Catch, &it.handler);
                    builder.put(Slot::Finalizer, &it.finalizer);
                });
            }
            Stmt::ForOf(it) => {
                let node = self.node(Kind::Loop, span, "of", |builder| {
                    it.left.visit_with(builder);
                    builder.put(Slot::Value, &it.right);
                    it.body.visit_with(builder);
                });
                node.is_async = it.is_await;
            }
            Stmt::For(_) | Stmt::ForIn(_) | Stmt::While(_) | Stmt::DoWhile(_) => _ = self.plain(Kind::Loop, statement),
            _ => _ = self.plain(Kind::OtherStatement, statement),
        }
    }

    fn visit_decl(&mut self, declaration: &Decl) {
        match declaration {
            _ if is_ambient(declaration) => _ = self.node(Kind::OtherStatement, declaration.span(), "", |_| ()),
            Decl::TsEnum(it) => {
                self.node(Kind::OtherStatement, it.span, "", |builder| {
                    builder.put(Slot::Target, &it.id);
                    it.members.visit_with(builder);
                });
            }
            Decl::Var(_) => declaration.visit_children_with(self),
            Decl::Fn(it) => {
                self.node(Kind::Declaration, declaration.span(), "", |builder| {
                    builder.put(Slot::Target, &it.ident);
                    builder.slot = Slot::Value;
                    builder.keyword_function(&it.function, &it.ident.sym);
                });
            }
            Decl::Class(it) => self.pair(Kind::Declaration, declaration.span(), "", &it.ident, &it.class),
            _ => _ = self.plain(Kind::OtherStatement, declaration),
        }
    }

    fn visit_module_decl(&mut self, declaration: &ModuleDecl) {
        let (kind, from) = match declaration {
            ModuleDecl::Import(it) => (Kind::Import, string(&it.src)),
            ModuleDecl::TsImportEquals(it) => {
                (Kind::Import, it.module_ref.as_ts_external_module_ref().map_or("", |from| string(&from.expr)))
            }
            ModuleDecl::ExportNamed(it) => (Kind::Export, it.src.as_deref().map_or("", string)),
            ModuleDecl::ExportAll(it) => (Kind::Export, string(&it.src)),
            _ => (Kind::Export, ""),
        };
        let node = self.node(kind, declaration.span(), from, |builder| match declaration {
            ModuleDecl::TsImportEquals(it) => {
                builder.node(Kind::Specifier, it.span, "*", |builder| builder.put(Slot::Target, &it.id));
            }
            ModuleDecl::TsExportAssignment(it) => {
                builder.node(Kind::Specifier, it.span, "=", |builder| builder.put(Slot::Value, &it.expr));
            }
            ModuleDecl::ExportDefaultDecl(it) => {
                builder.node(Kind::Specifier, it.span, "default", |builder| builder.put(Slot::Value, &it.decl));
            }
            ModuleDecl::ExportDefaultExpr(it) => {
                builder.node(Kind::Specifier, it.span, "default", |builder| builder.put(Slot::Value, &it.expr));
            }
            _ => declaration.visit_children_with(builder),
        });
        node.is_type_only = match declaration {
            ModuleDecl::Import(it) => it.type_only,
            ModuleDecl::ExportNamed(it) => it.type_only,
            ModuleDecl::ExportAll(it) => it.type_only,
            ModuleDecl::TsImportEquals(it) => it.is_type_only,
            _ => false,
        };
    }

    fn visit_import_specifier(&mut self, specifier: &ImportSpecifier) {
        let name = match specifier {
            ImportSpecifier::Named(it) => it.imported.as_ref().map_or(&*it.local.sym, outside_name),
            ImportSpecifier::Default(_) => "default",
            ImportSpecifier::Namespace(_) => "*",
        };
        self.node(Kind::Specifier, specifier.span(), name, |it| it.put(Slot::Target, specifier.local()));
    }

    fn visit_export_named_specifier(&mut self, specifier: &ExportNamedSpecifier) {
        let name = outside_name(specifier.exported.as_ref().unwrap_or(&specifier.orig));
        let node = self.node(Kind::Specifier, specifier.span, name, |it| it.put(Slot::Value, &specifier.orig));
        node.is_type_only = specifier.is_type_only;
    }

    fn visit_export_namespace_specifier(&mut self, specifier: &ExportNamespaceSpecifier) {
        self.node(Kind::Specifier, specifier.span, outside_name(&specifier.name), |_| ());
    }

    fn visit_block_stmt(&mut self, block: &BlockStmt) {
        self.plain(Kind::Block, block);
    }

    fn visit_function_body(&mut self, body: &FunctionBody) {
        self.plain(Kind::Block, body);
    }

    fn visit_switch_case(&mut self, case: &SwitchCase) {
        self.node(Kind::Case, case.span, "", |it| {
            it.put(Slot::Test, &case.test);
            case.cons.visit_with(it);
        });
    }

    fn visit_var_decl(&mut self, variables: &VarDecl) {
        self.node(Kind::Variables, variables.span, &variables.kind.to_string(), |it| variables.decls.visit_with(it));
    }

    fn visit_var_declarator(&mut self, declarator: &VarDeclarator) {
        self.pair(Kind::Declarator, declarator.span, "", &declarator.name, &declarator.init);
    }

    fn visit_expr(&mut self, expression: &Expr) {
        let span = expression.span();
        match expression {
            Expr::Ident(_) | Expr::Fn(_) | Expr::Arrow(_) | Expr::Member(_) | Expr::OptChain(_) | Expr::Tpl(_) => {
                expression.visit_children_with(self);
            }
            Expr::Call(it) => self.call(Kind::Call, span, &it.callee, &it.args),
            Expr::New(it) => self.call(Kind::New, span, &it.callee, &it.args),
            Expr::TaggedTpl(it) => self.call(Kind::Tagged, span, &it.tag, &it.tpl),
            Expr::Class(_) | Expr::JSXElement(_) => expression.visit_children_with(self),
            Expr::Seq(_) => _ = self.plain(Kind::Sequence, expression),
            Expr::SuperProp(it) => {
                let name = it.prop.as_ident().map_or("", |name| &name.sym);
                self.node(Kind::Member, span, name, |builder| builder.put(Slot::Object, &it.obj));
            }
            Expr::Await(it) => self.unary(Kind::Await, span, &it.arg),
            Expr::Unary(it) if it.op == UnaryOp::Void => self.unary(Kind::Void, span, &it.arg),
            Expr::Paren(ParenExpr { expr, .. })
            | Expr::TsAs(TsAsExpr { expr, .. })
            | Expr::TsNonNull(TsNonNullExpr { expr, .. })
            | Expr::TsConstAssertion(TsConstAssertion { expr, .. })
            | Expr::TsInstantiation(TsInstantiation { expr, .. })
            | Expr::TsSatisfies(TsSatisfiesExpr { expr, .. })
            | Expr::TsTypeAssertion(TsTypeAssertion { expr, .. }) => self.unary(Kind::Wrapper, span, expr),
            Expr::Assign(it) => self.pair(Kind::Assignment, span, it.op.as_str(), &it.left, &it.right),
            Expr::Update(it) => _ = self.node(Kind::Assignment, span, "++", |b| b.put(Slot::Target, &it.arg)),
            Expr::Bin(it) if it.op.may_short_circuit() => {
                self.node(Kind::Choice, span, "", |builder| {
                    builder.put(Slot::Test, &it.left);
                    builder.put(Slot::Value, &it.right);
                });
            }
            Expr::Cond(it) => {
                self.node(Kind::Choice, span, "", |builder| {
                    builder.put(Slot::Test, &it.test);
                    builder.put(Slot::Value, &it.cons);
                    builder.put(Slot::Value, &it.alt);
                });
            }
            Expr::Lit(Lit::Str(it)) => self.visit_str(it),
            Expr::Lit(_) => _ = self.plain(Kind::Literal, expression),
            Expr::This(_) => _ = self.plain(Kind::This, expression),
            Expr::Array(_) => _ = self.plain(Kind::Array, expression),
            Expr::Object(_) => _ = self.plain(Kind::Object, expression),
            _ => _ = self.plain(Kind::Other, expression),
        }
    }

    fn visit_opt_chain_expr(&mut self, chain: &OptChainExpr) {
        match &*chain.base {
            OptChainBase::Call(call) => self.call(Kind::Call, chain.span, &call.callee, &call.args),
            OptChainBase::Member(member) => self.visit_member_expr(member),
        }
    }

    fn visit_member_expr(&mut self, member: &MemberExpr) {
        let name = match &member.prop {
            MemberProp::Ident(name) => &name.sym,
            MemberProp::PrivateName(name) => &name.name,
            MemberProp::Computed(key) => key.expr.as_lit().and_then(Lit::as_str).map_or("", string),
        };
        self.node(Kind::Member, member.span, name, |it| {
            it.put(Slot::Object, &member.obj);
            member.prop.visit_with(it);
        });
    }

    fn visit_expr_or_spread(&mut self, element: &ExprOrSpread) {
        match element.spread {
            Some(_) => self.unary(Kind::Spread, element.span(), &element.expr),
            None => element.expr.visit_with(self),
        }
    }

    fn visit_ident(&mut self, identifier: &Ident) {
        let is_global = self.parsed.is_global(identifier);
        let node = self.node(Kind::Identifier, identifier.span, &identifier.sym, |_| ());
        (node.context, node.is_global) = (identifier.ctxt, is_global);
        // The span of a declared name takes in its type.
        node.range.end = node.range.end.min(node.range.start + identifier.sym.len() as u32);
    }

    fn visit_pat(&mut self, pattern: &Pat) {
        match pattern {
            Pat::Ident(it) => self.visit_ident(&it.id),
            Pat::Expr(it) => self.visit_expr(it),
            Pat::Rest(_) => _ = self.plain(Kind::Spread, pattern),
            _ => pattern.visit_children_with(self),
        }
    }

    fn visit_object_pat(&mut self, pattern: &ObjectPat) {
        self.plain(Kind::Object, pattern);
    }

    fn visit_array_pat(&mut self, pattern: &ArrayPat) {
        self.plain(Kind::Array, pattern);
    }

    fn visit_assign_pat(&mut self, pattern: &AssignPat) {
        self.pair(Kind::Default, pattern.span, "", &pattern.left, &pattern.right);
    }

    fn visit_param(&mut self, parameter: &Param) {
        parameter.pat.visit_with(self);
    }

    /// `constructor(private db)` is a parameter and a field at once.
    fn visit_ts_param_prop(&mut self, parameter: &TsParamProp) {
        self.node(Kind::Property, parameter.span, "", |it| it.put(Slot::Target, &parameter.param));
    }

    fn visit_spread_element(&mut self, spread: &SpreadElement) {
        self.unary(Kind::Spread, spread.span(), &spread.expr);
    }

    fn visit_super(&mut self, keyword: &Super) {
        self.node(Kind::Super, keyword.span, "", |_| ());
    }

    fn visit_import(&mut self, keyword: &Import) {
        self.node(Kind::Other, keyword.span, "import", |_| ());
    }

    fn visit_jsx_element(&mut self, element: &JSXElement) {
        self.node(Kind::Element, element.span, "", |it| {
            it.put(Slot::Callee, &element.opening.name);
            element.opening.attrs.visit_with(it);
            element.children.visit_with(it);
        });
    }

    fn visit_object_pat_prop(&mut self, property: &ObjectPatProp) {
        match property {
            ObjectPatProp::KeyValue(it) => {
                self.node(Kind::Property, property.span(), key_name(&it.key), |b| b.put(Slot::Target, &it.value));
            }
            ObjectPatProp::Assign(it) => self.pair(Kind::Property, it.span, &it.key.sym, &it.key.id, &it.value),
            ObjectPatProp::Rest(_) => _ = self.plain(Kind::Spread, property),
        }
    }

    fn visit_prop(&mut self, property: &Prop) {
        let span = property.span();
        match property {
            Prop::Shorthand(it) => _ = self.node(Kind::Property, span, &it.sym, |b| b.put(Slot::Value, it)),
            Prop::KeyValue(it) => self.pair(Kind::Property, span, key_name(&it.key), &it.key, &it.value),
            Prop::Method(it) => self.method(span, key_name(&it.key), it.key.span(), &it.function, MethodKind::Method),
            Prop::Getter(it) => self.method(span, key_name(&it.key), it.key.span(), &it.function, MethodKind::Getter),
            _ => _ = self.plain(Kind::Property, property),
        }
    }

    fn visit_class(&mut self, class: &Class) {
        let own_name = self.own_name.take();
        self.node(Kind::Class, class.span, "", |it| {
            class.decorators.visit_with(it);
            it.put(Slot::OwnName, &own_name);
            it.put(Slot::Heritage, &class.super_class);
            class.implements.visit_with(it);
            class.body.visit_with(it);
        });
    }

    fn visit_class_expr(&mut self, expression: &ClassExpr) {
        self.own_name = expression.ident.clone();
        expression.class.visit_with(self);
    }

    fn visit_private_prop(&mut self, field: &PrivateProp) {
        self.node(Kind::Property, field.span, &field.key.name, |it| it.put(Slot::Value, &field.value));
    }

    fn visit_class_method(&mut self, method: &ClassMethod) {
        self.method(method.span, key_name(&method.key), method.key.span(), &method.function, method.kind);
    }

    fn visit_private_method(&mut self, method: &PrivateMethod) {
        self.method(method.span, &method.key.name, method.key.span, &method.function, method.kind);
    }

    fn visit_class_prop(&mut self, field: &ClassProp) {
        self.pair(Kind::Property, field.span, key_name(&field.key), &field.key, &field.value);
    }

    fn visit_constructor(&mut self, constructor: &Constructor) {
        self.node(Kind::Function, constructor.span, "constructor", |it| {
            it.put(Slot::Parameter, &constructor.params);
            it.put(Slot::Body, &constructor.body);
        });
    }

    fn visit_function(&mut self, function: &Function) {
        self.function(function, "", None);
    }

    fn visit_fn_expr(&mut self, expression: &FnExpr) {
        self.own_name = expression.ident.clone();
        self.keyword_function(&expression.function, expression.ident.as_ref().map_or("", |name| &name.sym));
    }

    fn visit_arrow_expr(&mut self, arrow: &ArrowExpr) {
        let node = self.node(Kind::Function, arrow.span, "=>", |it| {
            it.put(Slot::Parameter, &arrow.params);
            it.put(Slot::ReturnType, &arrow.return_type);
            it.put(Slot::Body, &arrow.body);
        });
        node.is_async = arrow.is_async;
        node.async_at = Some(node.range.start);
    }

    fn visit_str(&mut self, literal: &Str) {
        self.node(Kind::String, literal.span, string(literal), |_| ());
    }

    fn visit_tpl(&mut self, template: &Tpl) {
        self.plain(Kind::Template, template);
    }

    fn visit_ts_expr_with_type_args(&mut self, extended: &TsExprWithTypeArgs) {
        self.plain(Kind::Type, extended);
    }

    /// The key of a type's member is no variable.
    fn visit_ts_type_element(&mut self, member: &TsTypeElement) {
        match member {
            TsTypeElement::TsPropertySignature(it) if !it.computed => it.type_ann.visit_with(self),
            TsTypeElement::TsMethodSignature(it) if !it.computed => {
                it.params.visit_with(self);
                it.type_ann.visit_with(self);
            }
            _ => member.visit_children_with(self),
        }
    }

    fn visit_ts_type(&mut self, annotation: &TsType) {
        self.plain(Kind::Type, annotation);
    }
}
