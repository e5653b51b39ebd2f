//! A call that reports to a callback, wrapped in a promise.

use super::follow::PromiseFlow;
use super::{Executor, PromiseUse, Work, last_function};
use crate::fix::context::DropSite;
use crate::fix::text::{DEDENT, END, INDENT, Patch, braces};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

/// Whether the call looks more like one that calls back when it is done than one that returns a promise.
pub fn is_likely(call: Syntax, site: &DropSite) -> bool {
    let Some(callback) = call.arguments().last().and_then(|last| last.definition()) else { return false };
    let is_task = site.starts.iter().any(|&start| callback.holds(start)) && callback.parameters().is_empty();
    !is_task && !call.is_evident_promise() && call.next_link().is_none()
}

pub fn convert(call: Syntax) -> Vec<Work> {
    if let Some(request) = call.last_link().links().find(|&link| is_sent_twice(link)) {
        return send_once(request).unwrap_or_default();
    }
    if !call.is(Kind::Call) || call.is_evident_promise() || call.next_link().is_some() {
        return Vec::new();
    }
    let executor = Executor::around(call);
    let mut conversion = Patch::default();
    let settle = format!("{}(){END}", executor.resolve);
    let Some(is_long) = signal(&mut conversion, call, &executor, &settle) else { return Vec::new() };
    executor.wrap(&mut conversion, call, is_long);
    let works = PromiseFlow { node: call, conversion, many: false }.onward();
    // Code that goes on to use what the call returned must keep getting it.
    let keeps_meaning = |work: &Work| match work.usage {
        PromiseUse::Dropped(_) => true,
        PromiseUse::Named(holder) => holder.is(Kind::Identifier) && holder.mentions().count() == 1,
        _ => work.is_awaited(),
    };
    works.into_iter().filter(keeps_meaning).collect()
}

/// The AWS SDK v2 sends a request that has a callback at once, and again for `promise()`.
fn is_sent_twice(call: Syntax) -> bool {
    last_function(call).is_some() && call.next_link().is_some_and(|link| link.called() == "promise")
}

fn send_once(request: Syntax) -> Option<Vec<Work>> {
    let (again, mut executor) = (request.next_link()?, Executor::around(request));
    let mut conversion = Patch::default();
    // A failure still rejects, as it did through `promise()`: a queue may depend on that to deliver again.
    let callback = last_function(request).filter(|it| it.block().is_none_or(|body| body.children().count() > 0))?;
    let error = callback.child(Slot::Parameter).filter(|parameter| parameter.is(Kind::Identifier))?.name();
    let reject = executor.add_reject(request);
    let settle = format!("if ({error}) {reject}({error}){END}\nelse {}(){END}", executor.resolve);
    signal(&mut conversion, request, &executor, &settle)?;
    conversion.unwrap(again, request);
    executor.wrap(&mut conversion, again, true);
    conversion.notes.push("the callback and promise() each sent this request; now only the callback does".into());
    let works = PromiseFlow { node: again, conversion, many: false }.onward();
    Some(works.into_iter().filter(|work| matches!(work.usage, PromiseUse::Dropped(_))).collect())
}

/// Makes the call's callback end with the code `settle`. Returns whether the call then takes several lines.
fn signal(patch: &mut Patch, call: Syntax, executor: &Executor, settle: &str) -> Option<bool> {
    let Some(callback) = last_function(call) else { return signal_by_name(patch, call, executor) };
    let Some(body) = callback.block() else {
        let value = callback.child(Slot::Body)?;
        match value.is_logging() || value.is_inert() {
            true => patch.give_block(callback, "", &format!("{END}\n{settle}")),
            false => {
                let close = format!("{END}{DEDENT}\n}} finally {}", braces(settle));
                patch.give_block(callback, &format!("try {{{INDENT}\n"), &close);
            }
        }
        return Some(true);
    };
    let statements = body.statements();
    let (Some(&first), Some(&last)) = (statements.first(), statements.last()) else {
        let has_comment = body.text().contains('/');
        patch.replace(callback, &executor.listener);
        return (!has_comment).then_some(false);
    };
    let leaves_early = |node: Syntax| matches!(node.kind(), Kind::Return | Kind::Throw | Kind::Await);
    // A call may turn out to be lost work as well, and be awaited by the next patch.
    let may_be_work = |node: Syntax| node.is(Kind::Call) && !node.is_inert() && !node.is_logging();
    if callback.own_nodes().any(|node| leaves_early(node) || may_be_work(node)) {
        patch.add_finally(first, last, settle);
    } else {
        patch.behind(last, settle);
    }
    Some(true)
}

fn signal_by_name(patch: &mut Patch, call: Syntax, executor: &Executor) -> Option<bool> {
    let last = call.children_in(Slot::Argument).next_back()?;
    let name = last.name().to_lowercase();
    let sounds_like_one = ["callback", "cb", "done"].iter().any(|word| name.ends_with(word));
    if !(last.definition().is_some() || sounds_like_one || last.is_logging()) {
        return None;
    }
    let results = patch.parameter(call, &["results", "args"]);
    let typed = if call.tree.is_typescript() { format!(": Parameters<typeof {}>", last.text()) } else { String::new() };
    let body = format!("{}(...{results}){END}\n{}(){END}", last.text(), executor.resolve);
    patch.replace(last, &format!("(...{results}{typed}) => {}", braces(&body)));
    Some(true)
}
