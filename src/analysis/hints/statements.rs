//! Declarations and statements. Every expression that they hold goes to `Collector::value`.

use super::Collector;
use super::constants::literal;
use super::graph::{ANY, Address, ITEM, NodeId, Operand, TestKind, UsedAs};
use super::preferred_branch::{PreferredBranch, preferred_branch_of};
use crate::semantic::ast::{call_of, text_of};
use swc_ecma_ast::{
    CatchClause, ClassDecl, DefaultDecl, DoWhileStmt, ExportDefaultDecl, ExportDefaultExpr, Expr, FnDecl, ForHead,
    ForInStmt, ForOfStmt, ForStmt, IfStmt, ReturnStmt, SwitchStmt, TsEnumDecl, TsEnumMemberId, TsInterfaceDecl,
    TsTypeAliasDecl, VarDeclarator, WhileStmt,
};
use swc_ecma_visit::{Visit, VisitWith};

impl Collector {
    fn loop_variable(&mut self, head: &ForHead) -> Option<NodeId> {
        match head {
            ForHead::VarDecl(declaration) => declaration.decls.first().map(|first| self.pattern(&first.name)),
            ForHead::Pat(pattern) => Some(self.pattern(pattern)),
            ForHead::UsingDecl(_) => None,
        }
    }
}

impl Visit for Collector {
    fn visit_expr(&mut self, expr: &Expr) {
        self.value(expr);
    }

    fn visit_var_declarator(&mut self, declarator: &VarDeclarator) {
        let target = self.pattern(&declarator.name);
        let Some(init) = &declarator.init else { return };
        self.note_origins(&declarator.name, init);
        let value = match declarator.name.as_ident() {
            Some(name) => {
                let address = Address::Binding(name.to_id());
                self.remember(&name.sym, init);
                if self.functions.is_empty() {
                    self.remember_entries(init);
                    self.unwrap_export(init, &address);
                }
                self.declare_schema(&name.sym, &address, init);
                self.type_handler(name.type_ann.as_deref(), &address);
                self.named_value(init, &address)
            }
            None => self.value(init),
        };
        self.graph.flow(value, target);
    }

    fn visit_fn_decl(&mut self, declaration: &FnDecl) {
        let signature = self.function(&declaration.function);
        self.publish(&signature, &Address::Binding(declaration.ident.to_id()));
        // An OpenWhisk action exports nothing.
        if declaration.ident.sym == "main" {
            self.export(declaration.ident.to_id(), "main");
        }
    }

    fn visit_class_decl(&mut self, declaration: &ClassDecl) {
        self.class(&declaration.class, &Address::Binding(declaration.ident.to_id()));
    }

    fn visit_export_default_decl(&mut self, export: &ExportDefaultDecl) {
        let address = Address::Shared("default".to_owned());
        match &export.decl {
            DefaultDecl::Fn(written) => self.method(Some("default".to_owned()), &written.function),
            DefaultDecl::Class(written) => self.class(&written.class, &address),
            DefaultDecl::TsInterfaceDecl(interface) => interface.visit_with(self),
        }
    }

    fn visit_export_default_expr(&mut self, export: &ExportDefaultExpr) {
        self.export_value("default", &export.expr);
    }

    fn visit_return_stmt(&mut self, statement: &ReturnStmt) {
        if let Some(returned) = &statement.arg {
            self.returns(returned);
        }
    }

    fn visit_if_stmt(&mut self, statement: &IfStmt) {
        self.condition(&statement.test, preferred_branch_of(statement));
        statement.cons.visit_with(self);
        statement.alt.visit_with(self);
    }

    fn visit_switch_stmt(&mut self, statement: &SwitchStmt) {
        let labels = statement.cases.iter().filter_map(|case| case.test.as_deref());
        if statement.discriminant.as_lit().is_some() {
            labels.for_each(|label| _ = self.condition(label, PreferredBranch::TRUE));
        } else {
            self.compare_with(&statement.discriminant, &labels.collect::<Vec<_>>(), PreferredBranch::TRUE);
        }
        statement.cases.iter().for_each(|case| case.cons.visit_with(self));
    }

    fn visit_while_stmt(&mut self, statement: &WhileStmt) {
        self.condition(&statement.test, PreferredBranch::LOOP);
        statement.body.visit_with(self);
    }

    fn visit_do_while_stmt(&mut self, statement: &DoWhileStmt) {
        statement.body.visit_with(self);
        self.condition(&statement.test, PreferredBranch::LOOP);
    }

    fn visit_for_stmt(&mut self, statement: &ForStmt) {
        statement.init.visit_with(self);
        if let Some(test) = &statement.test {
            self.condition(test, PreferredBranch::COUNTING);
        }
        statement.update.visit_with(self);
        statement.body.visit_with(self);
    }

    fn visit_for_of_stmt(&mut self, statement: &ForOfStmt) {
        if let (Some(list), Some(variable)) = (self.value(&statement.right), self.loop_variable(&statement.left)) {
            self.graph.mark(list, UsedAs::List);
            let item = self.graph.field(list, ITEM);
            self.graph.flow(item, variable);
        }
        statement.body.visit_with(self);
    }

    fn visit_for_in_stmt(&mut self, statement: &ForInStmt) {
        if let Some(table) = self.value(&statement.right) {
            self.graph.field(table, ANY);
        }
        statement.body.visit_with(self);
    }

    fn visit_catch_clause(&mut self, clause: &CatchClause) {
        if let Some(parameter) = &clause.param {
            let node = self.pattern(parameter);
            self.receives_errors(node);
        }
        clause.body.visit_with(self);
    }

    fn visit_ts_enum_decl(&mut self, declaration: &TsEnumDecl) {
        let mut entries = Vec::new();
        for (position, member) in declaration.members.iter().enumerate() {
            let TsEnumMemberId::Ident(name) = &member.id else { continue };
            let value = match member.init.as_deref() {
                Some(init) if call_of(init).is_none() => text_of(init).map(literal).or_else(|| self.operand(init)),
                _ => Some(literal(position)),
            };
            if let Some(value) = &value {
                self.graph.constant(&name.sym, value.clone());
            }
            entries.push((name.sym.to_string(), value));
        }
        let name = declaration.id.sym.to_string();
        self.graph.constant(&name, Operand::Table(entries));
        let node = self.type_named(&name);
        self.graph.test(node, TestKind::Among, Some(Operand::ValuesOf(name)), true);
    }

    fn visit_ts_interface_decl(&mut self, interface: &TsInterfaceDecl) {
        self.declare_interface(interface);
    }

    fn visit_ts_type_alias_decl(&mut self, alias: &TsTypeAliasDecl) {
        let node = self.type_named(&alias.id.sym);
        self.apply_type(node, &alias.type_ann);
    }
}
