//! `--wait-until`: the work is handed to the platform's keep-alive function.

use super::awaiting::await_in_place;
use super::ending::gathered;
use super::gathering::Finish;
use super::keep_alive::{apis_for, reach};
use super::{helper, idle_call};
use crate::analysis::proof::{Fate, fate};
use crate::base::keep_alive::KeepAlive;
use crate::discover::is_auxiliary;
use crate::fix::context::FixContext;
use crate::fix::text::{END, Patch};
use crate::fix::work::{PromiseUse, Work};
use crate::semantic::calls::{Edge, How, Syntax};
use crate::semantic::tree::{Kind, Slot};

/// How many callers are followed up to a keep-alive call, so that recursion ends.
const MOST_CALLERS: usize = 6;

pub fn candidates(context: &FixContext, works: &[Work]) -> Vec<Patch> {
    let mut patches = Vec::new();
    // While modules load there is no request to keep alive.
    for work in works.iter().filter(|work| work.expression.function().is_some()) {
        let apis = apis_for(context, work.expression);
        patches.extend(apis.iter().filter_map(|&api| idle_call::replace(context, api, work)));
        if matches!(work.usage, PromiseUse::Dropped(_)) && is_kept_alive(context, work.expression.scope(), MOST_CALLERS)
        {
            patches.extend(await_in_place(context, work));
        }
        patches.extend(helper::find(context).into_iter().filter_map(|helper| helper::call(context, helper, work)));
        patches.extend(apis.iter().filter_map(|&api| in_place(context, api, work)));
    }
    let Some((function, body)) = context.function().and_then(|it| Some((it, it.child(Slot::Body)?))) else {
        return patches;
    };
    let mut access = Patch::default();
    if let Some(code) = apis_for(context, body).into_iter().find_map(|api| reach(&mut access, context, api, body)) {
        for mut patch in gathered(context, function, works, Finish::KeepAlive(&code)) {
            if !patch.prepares {
                patch.include(&access);
            }
            patches.push(patch);
        }
    }
    patches
}

/// Whether the platform waits for the function already, and the response does not, so that a plain `await` will do.
/// One that another file calls may hold up the response of some other handler, unless that file is a test.
fn is_kept_alive(context: &FixContext, function: Syntax, callers_left: usize) -> bool {
    let is_in_background = |&Edge { call, how, .. }: &Edge| match (how, fate(call, false)) {
        (How::Given, _) => helper::keeps_alive(context, call),
        (How::Called | How::Reaction, Fate::Passed(taker)) => helper::keeps_alive(context, taker),
        (How::Called | How::Reaction, Fate::Awaited | Fate::Returned) => {
            callers_left > 0 && is_kept_alive(context, call.scope(), callers_left - 1)
        }
        _ => false,
    };
    let callers = context.calls().callers(function);
    let is_local = |Edge { call, .. }: &Edge| call.same_file(function) || is_auxiliary(&call.tree.path);
    let is_private = || context.project.calls_around(function).callers(function).iter().all(is_local);
    function.passed_to().is_some_and(|call| helper::keeps_alive(context, call))
        || (!callers.is_empty() && !context.is_entry(function) && callers.iter().all(is_in_background) && is_private())
}

fn in_place(context: &FixContext, api: KeepAlive, work: &Work) -> Option<Patch> {
    if matches!(work.usage, PromiseUse::Stored(_)) {
        return None;
    }
    let mut patch = Patch::default();
    let function = reach(&mut patch, context, api, work.expression)?;
    let (open, close) = match (work.many, work.shared, may_be_no_promise(context, work)) {
        (true, ..) => ("Promise.allSettled(", ")"),
        (false, true, _) if work.usage == PromiseUse::InExpression => ("Promise.allSettled([", "])"),
        (false, _, true) => ("Promise.resolve(", ")"),
        _ => ("", ""),
    };
    // `context?.waitUntil(work())` would not even start the work where there is no context.
    if function.contains("?.") && matches!(work.usage, PromiseUse::Dropped(_)) && work.can_be_named() {
        let name = work.name(&mut patch)?;
        patch.after(work.statement()?, &format!("{function}({open}{name}{close}){END}"));
    } else {
        work.hand_over(&mut patch, &format!("{function}({open}"), &format!("{close})"))?;
    }
    Some(patch)
}

/// Whether it may be `undefined`, or a query builder's thenable, which keep-alive functions do not all take.
fn may_be_no_promise(context: &FixContext, work: &Work) -> bool {
    let expression = work.expression;
    let is_on_builder = |link: Syntax| {
        let is_own = !context.calls().callees(link).iter().all(|edge| link.holds(edge.function));
        !is_own && link.receiver().is_some_and(|receiver| receiver.is(Kind::Call))
    };
    let first_step = expression.links().find(|link| link.called() != "then");
    let is_thenable =
        expression.called() == "then" && first_step.is_some_and(|it| !it.is_evident_promise() && is_on_builder(it));
    !work.conversion.wraps(expression)
        && (is_thenable || expression.is(Kind::Choice) || expression.links().any(is_optional))
}

/// Whether a `?.` may skip this call. One among its arguments, or those of an earlier link, cannot.
fn is_optional(call: Syntax) -> bool {
    let earlier =
        call.receiver().or(call.callee()).filter(|it| matches!(it.bare().kind(), Kind::Call | Kind::Function));
    let end = call.child(Slot::Argument).map_or(call.end(), Syntax::start);
    call.tree.text[earlier.map_or(call.start(), Syntax::end)..end].contains("?.")
}
