//! Names for new variables, which neither shadow another nor are shadowed.

use super::patch::{NewName, Patch};
use crate::semantic::tree::{Kind, Node, Slot};
use swc_ecma_ast::EsReserved;

/// Calls whose name says less about the work than their first argument does.
const GENERIC: [&str; 9] = ["post", "get", "put", "patch", "fetch", "send", "request", "call", "axios"];

impl Patch {
    /// A name for a variable that this patch declares in `scope`.
    pub fn declare(&mut self, scope: Node, wanted: &[&str]) -> String {
        let name = self.parameter(scope, wanted);
        self.reserve(scope, &name);
        name
    }

    /// Notes that this patch declares `name` in `scope`.
    pub fn reserve(&mut self, scope: Node, name: &str) {
        self.names.push(NewName { file: scope.tree.path.clone(), name: name.into(), scope: scope.range() });
    }

    /// Declares a name for the promise of `expression`, after what it does.
    pub fn declare_for(&mut self, expression: Node, otherwise: &str) -> String {
        if expression.passed_to().is_some_and(Node::is_combinator) {
            return self.declare(expression.scope(), &["attempts", "contenders"]);
        }
        let subject = subject(expression).unwrap_or_else(|| otherwise.into());
        match expression.is_mapping() || expression.called() == "forEach" {
            true => self.declare(expression.scope(), &[&format!("{subject}Promises")]),
            false => self.declare(expression.scope(), &[&subject, &format!("{subject}Promise")]),
        }
    }

    /// A name for a parameter of a new function around `scope`: the first free one, or else the last with a number.
    pub fn parameter(&self, scope: Node, wanted: &[&str]) -> String {
        let stem = wanted.last().unwrap_or(&"work");
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let is_free = |name: &String| {
            !name.is_reserved_in_any()
                && !self.names.iter().any(|new| new.file == scope.tree.path && new.name == *name)
                && !scope.knows(name)
        };
        wanted.iter().map(|name| name.to_string()).chain(numbered).find(is_free).unwrap_or_default()
    }
}

/// A word for what a chain does: `write` for `db.connect().then((con) => con.write(row))`.
fn subject(expression: Node) -> Option<String> {
    expression.links().find_map(|link| {
        let callback = link.child(Slot::Argument).filter(|argument| argument.is(Kind::Function));
        let inner = || callback?.own_nodes().filter(|node| is_telling(*node)).find_map(subject);
        match link.called() {
            "catch" | "finally" | "promise" | "end" | "json" | "text" | "" => None,
            _ if link.is_listening() => None,
            "then" => inner(),
            "pipe" => Some("piping".into()),
            _ if link.is_combinator() => link.child(Slot::Argument).and_then(subject),
            _ if link.is_iteration() || link.is_timer() || link.is_new_promise() => inner(),
            name if GENERIC.contains(&name) => link.child(Slot::Argument).and_then(topic).or(Some(name.into())),
            name => camel_case(name),
        }
    })
}

fn is_telling(node: Node) -> bool {
    let is_builtin = node.origin().is_global() && node.called() != "fetch";
    let is_response = matches!(node.called(), "succeed" | "callback" | "resolve");
    node.is(Kind::Call) && !is_builtin && !is_response
}

/// `audit` for `'/audit'`, and `putItem` for `new PutItemCommand()`.
fn topic(argument: Node) -> Option<String> {
    if let Some(command) = argument.called().strip_suffix("Command") {
        return camel_case(command);
    }
    let literal = argument.walk().rfind(|node| node.is(Kind::String) || node.is(Kind::Template))?;
    let path = literal.text().trim_matches(['\'', '"', '`']).split('?').next()?;
    let is_word = |part: &&str| !part.is_empty() && part.chars().all(|it| it.is_ascii_alphabetic() || it == '-');
    camel_case(path.split('/').skip(1).filter(is_word).last()?)
}

pub(super) fn camel_case(words: &str) -> Option<String> {
    let mut name = String::new();
    for word in words.split(|it: char| !it.is_ascii_alphanumeric()).filter(|word| !word.is_empty()) {
        let (first, rest) = word.split_at(1);
        name += &if name.is_empty() { first.to_lowercase() } else { first.to_uppercase() };
        name += rest;
    }
    Some(name).filter(|name| name.starts_with(|it: char| it.is_ascii_alphabetic()))
}
