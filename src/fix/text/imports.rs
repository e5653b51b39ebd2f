//! Edits that import and export, in the file's own kind of module.

use super::names::camel_case;
use super::patch::{END, Layer, Patch, TextEdit};
use crate::base::paths;
use crate::semantic::resolve::Runtime;
use crate::semantic::tree::{Kind, Node, Slot, Tree};

impl Patch {
    /// Imports `name` from `module` unless the file does already, and returns what the file calls it.
    pub fn import(&mut self, tree: &Tree, name: &str, module: &str) -> String {
        let root = tree.root();
        let is_listed = |node: &Node| {
            let is_pattern = node.is(Kind::Property) && node.parent().is_some_and(|it| it.slot() == Slot::Target);
            let is_type = node.text().starts_with("type ") || node.statement().is_some_and(is_type_import);
            (is_pattern || (node.is(Kind::Specifier) && !matches!(node.name(), "default" | "*")))
                && !is_type
                && !node.range().is_empty()
                && node.function().is_none()
                && node.child(Slot::Target).and_then(Node::module) == Some(module)
        };
        let listed: Vec<_> = root.walk().filter(is_listed).collect();
        if let Some(local) = listed.iter().find(|it| it.name() == name).and_then(|it| it.child(Slot::Target)) {
            return local.name().into();
        }
        let source =
            module.split(['@', '/', ':', '.']).find(|word| !matches!(*word, "" | "node")).unwrap_or("imported");
        let local = self.parameter(root, &[name, &camel_case(&format!("{source} {name}")).unwrap_or(name.into())]);
        let entry = match (local == name, is_es_module(tree)) {
            (true, _) => local.clone(),
            (false, true) => format!("{name} as {local}"),
            (false, false) => format!("{name}: {local}"),
        };
        let from = super::Style::of(tree).quoted(module);
        match listed.last() {
            Some(&last) => self.extend_list(last, &entry),
            None if is_es_module(tree) => self.below_imports(root, &format!("import {{ {entry} }} from {from}{END}")),
            None => self.below_imports(root, &format!("const {{ {entry} }} = require({from}){END}")),
        }
        local
    }

    /// Adds an entry after the last of a list, on a line of its own if that has one.
    pub fn extend_list(&mut self, last: Node, entry: &str) {
        let separator = if super::starts_line(last) { '\n' } else { ' ' };
        self.add(last, last.range(), Layer::Braces, TextEdit::Close(format!(",{separator}{entry}")));
    }

    pub fn below_imports(&mut self, root: Node, code: &str) {
        // What a framework imports on its own has no place in the text.
        let statements: Vec<_> = root.statements().into_iter().filter(|it| !it.range().is_empty()).collect();
        let is_import = |statement: &&Node| {
            let mut values = statement.children().filter_map(|declarator| declarator.child(Slot::Value));
            statement.is(Kind::Import) || (statement.is(Kind::Variables) && values.any(|it| it.required().is_some()))
        };
        match (statements.iter().skip_while(|it| !is_import(it)).take_while(is_import).last(), statements.first()) {
            (Some(&last), _) => self.after(last, code),
            (None, _) if paths::extension(&root.tree.path) == "astro" => {
                let fence = root.tree.text.find("---").map_or(0, |at| at + "---".len());
                self.replace_in(root, fence..fence, &format!("\n{code}\n"));
            }
            (None, Some(&first)) => self.ahead_of(first, &format!("{code}\n")),
            (None, None) => {}
        }
    }

    /// Exports the top-level variable `name`; `declaration` is its statement, if the file has it already.
    /// Returns what has to go before a new declaration.
    pub fn export(&mut self, tree: &Tree, name: &str, declaration: Option<Node>) -> &'static str {
        if !is_es_module(tree) {
            self.add_to_exports(tree, name);
            return "";
        }
        let Some(statement) = declaration else { return "export " };
        let is_listed = |node: Node| node.is(Kind::Specifier) && node.name() == name;
        if !statement.is(Kind::Export) && !tree.root().walk().any(is_listed) {
            self.wrap(statement, "export ", "");
        }
        ""
    }

    fn add_to_exports(&mut self, tree: &Tree, name: &str) {
        let statements = tree.root().statements();
        let assigns = |target: &str| statements.iter().rfind(|&&it| assignment_target(it) == Some(target));
        let whole = assigns("module.exports");
        let object = whole.and_then(|it| it.child(Slot::Value)?.child(Slot::Value)).filter(|it| it.is(Kind::Object));
        let is_exported = object.is_some_and(|object| object.children().any(|it| it.name() == name))
            || ["exports", "module.exports"].iter().any(|owner| assigns(&format!("{owner}.{name}")).is_some());
        match (object.and_then(|object| object.children().next_back()), statements.last()) {
            _ if is_exported => {}
            (Some(last), _) => self.extend_list(last, name),
            (None, Some(&last)) => {
                let owner = if tree.text.contains("module.exports") { "module.exports" } else { "exports" };
                self.after(last, &format!("\n{owner}.{name} = {name}{END}"));
            }
            (None, None) => {}
        }
    }
}

fn assignment_target(statement: Node<'_>) -> Option<&str> {
    Some(statement.child(Slot::Value)?.child(Slot::Target)?.text())
}

fn is_type_import(statement: Node) -> bool {
    statement.text().starts_with("import type")
}

fn is_es_module(tree: &Tree) -> bool {
    matches!(paths::extension(&tree.path), "mjs" | "mts")
        || Runtime::of_file(&tree.path) == Runtime::Deno
        || tree.root().children().any(|it| it.is(Kind::Import) || it.is(Kind::Export))
}
