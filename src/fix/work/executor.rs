//! A `new Promise` around code that signals its end by calling a function.

use crate::fix::text::{DEDENT, END, INDENT, Patch};
use crate::semantic::calls::Syntax;

/// The longest expression that shares a line with the promise around it.
const LONGEST_INLINE: usize = 60;

pub struct Executor {
    /// The name of the executor's parameter.
    pub resolve: String,
    /// What to pass where a function is expected.
    pub listener: String,
    /// Everything up to the executor's body.
    pub head: String,
}

impl Executor {
    pub fn around(node: Syntax) -> Self {
        let resolve = Patch::default().parameter(node, &["resolve", "done", "settle"]);
        let (listener, of) = match node.tree.is_typescript() {
            true => (format!("() => {resolve}()"), "<void>"),
            false => (resolve.clone(), ""),
        };
        Self { head: format!("new Promise{of}(({resolve}) => "), listener, resolve }
    }

    /// Gives the executor a second parameter, and returns its name.
    pub fn add_reject(&mut self, node: Syntax) -> String {
        let reject = Patch::default().parameter(node, &["reject", "fail"]);
        self.head = self.head.replace(") => ", &format!(", {reject}) => "));
        reject
    }

    /// Makes `expression` the executor's body, in braces if it is to take several lines.
    pub fn wrap(&self, patch: &mut Patch, expression: Syntax, is_long: bool) {
        if is_long || expression.text().contains('\n') || expression.text().len() > LONGEST_INLINE {
            patch.wrap(expression, &format!("{}{{{INDENT}\n", self.head), &format!("{END}{DEDENT}\n}})"));
        } else {
            patch.wrap(expression, &self.head, ")");
        }
    }
}
