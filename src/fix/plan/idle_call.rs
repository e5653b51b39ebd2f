//! Code that hands its work to a `waitUntil` already, but to one that does nothing on its platform.

use super::keep_alive::{note_dependency, reach};
use crate::base::keep_alive::{Access, KeepAlive};
use crate::fix::context::FixContext;
use crate::fix::text::{END, Patch};
use crate::fix::work::{PromiseUse, Work};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

/// Hands the work to `api` instead.
pub fn replace(context: &FixContext, api: KeepAlive, work: &Work) -> Option<Patch> {
    let is_keep_alive = |call: &Syntax| call.callee().is_some_and(names_wait_until);
    let call = match work.usage {
        PromiseUse::Named(holder) => holder.mentions().filter_map(Syntax::passed_to).find(is_keep_alive),
        _ => work.expression.passed_to().into_iter().chain([work.expression]).find(is_keep_alive),
    }?;
    match guard(call) {
        Some(guard) => replace_guard(context, api, call, guard),
        None => replace_callee(context, api, call, work.conversion.clone()),
    }
}

/// Whether it is a `waitUntil`, or a variable that holds one.
fn names_wait_until(node: Syntax) -> bool {
    node.name() == "waitUntil" || node.value().name() == "waitUntil"
}

fn replace_callee(context: &FixContext, api: KeepAlive, call: Syntax, mut patch: Patch) -> Option<Patch> {
    let (callee, argument) = (call.callee()?, call.child(Slot::Argument)?);
    let import = callee.declaration().and_then(Syntax::statement).filter(|it| it.is(Kind::Import));
    let only_source = import.filter(|it| it.children().count() == 2).and_then(|it| it.children().next_back());
    match (api.access(), only_source) {
        (Access::Import { name: "waitUntil", from, .. }, Some(source)) if source.name() != from => {
            patch.replace_in(source, source.start() + 1..source.end() - 1, from);
            note_dependency(&mut patch, call, from);
        }
        _ => {
            let function = reach(&mut patch, context, api, call)?;
            if function != callee.text() {
                let opening = call.tree.text[callee.end()..argument.start()].find('(')?;
                patch.replace_in(call, call.start()..callee.end() + opening, &function);
            } else if patch.edits.is_empty() {
                patch.wrap(argument, "Promise.resolve(", ")");
            }
        }
    }
    Some(patch)
}

/// The `if` that looks for the API and does nothing but make this call, as in `if (wait) { wait(job); return; }`.
fn guard(call: Syntax) -> Option<Syntax> {
    let statement = call.within(Kind::ExpressionStatement)?;
    let branch = statement.within(Kind::Block).unwrap_or(statement);
    let guard = branch.within(Kind::If).filter(|it| it.is_listed() && it.children().count() == 2)?;
    let is_idle_exit = |exit: Syntax| {
        let ends_function = guard.parent() == guard.scope().block() && guard.following().is_empty();
        exit.is(Kind::Return) && exit.child(Slot::Value).is_none() && ends_function
    };
    let is_alone = branch == statement || branch.children().all(|it| it == statement || is_idle_exit(it));
    let test = guard.children().next()?;
    let looks_for_it = |node: Syntax| names_wait_until(node) || node.name() == "platform";
    // Any other condition says when the work is to be kept alive.
    let is_only_that = !test.walk().any(|node| node.is(Kind::Choice) || node.is(Kind::Call));
    (is_alone && is_only_that && test.walk().any(looks_for_it)).then_some(guard)
}

/// Puts a call of `api` in the place of `guard`, and removes a variable that only held the old API.
fn replace_guard(context: &FixContext, api: KeepAlive, call: Syntax, guard: Syntax) -> Option<Patch> {
    let promise = call.child(Slot::Argument).filter(|it| it.is(Kind::Identifier))?;
    let mut patch = Patch::default();
    let function = reach(&mut patch, context, api, call)?;
    patch.replace(guard, &format!("{function}({}){END}", promise.name()));
    let is_unused = |name: &Syntax| name.mentions().all(|it| it == *name || guard.holds(it));
    let declaration = call.callee()?.declaration().filter(is_unused).and_then(|it| it.within(Kind::Declarator));
    if let Some(statement) = declaration.and_then(Syntax::parent).filter(|it| it.children().count() == 1) {
        patch.remove(statement);
    }
    Some(patch)
}
