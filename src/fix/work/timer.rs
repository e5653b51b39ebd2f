//! A timer, as a promise of its callback's work.

use super::follow::PromiseFlow;
use super::{Executor, PromiseUse, Work};
use crate::fix::text::{Patch, as_code};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

/// `inner` holds the edits that make the callback return its work.
pub fn convert(timer: Syntax, inner: Patch) -> Vec<Work> {
    let arguments = timer.arguments();
    let flow = match (timer.called(), &arguments[..]) {
        ("setTimeout", &[callback] | &[callback, _]) | ("setImmediate", &[callback]) => {
            match timer.within(Kind::Assignment) {
                Some(assignment) => keeping_id(timer, callback, assignment).filter(|_| inner.edits.is_empty()),
                None => delayed(timer, callback, inner),
            }
        }
        ("nextTick" | "queueMicrotask", &[callback]) => Some(after("Promise.resolve()", timer, callback, inner)),
        _ => None,
    };
    let works = flow.map_or(Vec::new(), |flow| flow.onward());
    works.into_iter().filter(|work| matches!(work.usage, PromiseUse::Dropped(_))).collect()
}

fn delayed(timer: Syntax, callback: Syntax, inner: Patch) -> Option<PromiseFlow> {
    let executor = Executor::around(timer);
    let delay = match timer.arguments().get(1) {
        Some(&delay) => format!(", {}", as_code(delay)?),
        None => String::new(),
    };
    let wait = format!("{}{}({}{delay}))", executor.head, timer.callee()?.text(), executor.resolve);
    let whole = timer.next_link().filter(|link| link.called() == "unref").unwrap_or(timer);
    Some(after(&wait, whole, callback, inner))
}

/// Replaces `call` by `wait.then(callback)`.
fn after(wait: &str, call: Syntax, callback: Syntax, mut conversion: Patch) -> PromiseFlow {
    conversion.unwrap(call, callback);
    conversion.wrap(call, &format!("{wait}.then("), ")");
    PromiseFlow { node: call, conversion, many: false }
}

/// For `id = setTimeout(…)`, as long as only the callback clears it: a cleared timer would never settle the promise.
fn keeping_id(timer: Syntax, callback: Syntax, assignment: Syntax) -> Option<PromiseFlow> {
    let id = assignment.child(Slot::Target)?.text();
    let function = callback.definition();
    let clears = |call: Syntax| {
        call.called().starts_with("clear")
            && call.child(Slot::Argument).is_some_and(|argument| argument.text() == id)
            && !function.is_some_and(|function| function == callback && function.holds(call))
    };
    if timer.tree.root().walk().any(clears) {
        return None;
    }
    let executor = Executor::around(assignment);
    let mut conversion = Patch::default();
    conversion.replace(callback, &executor.resolve);
    executor.wrap(&mut conversion, assignment, true);
    conversion.wrap(assignment, "", &format!(".then({})", as_code(callback)?));
    Some(PromiseFlow { node: assignment, conversion, many: false })
}
