//! `--await`: the response waits for the work.

use super::asynchronous::make_async;
use super::gathering::{Finish, Gathering, cautions};
use super::keeping::add_to_drained_list;
use crate::fix::context::{DropSite, FixContext};
use crate::fix::response::{self, responses};
use crate::fix::text::{END, Patch, as_code};
use crate::fix::work::{PromiseUse, Work};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::{Kind, Slot};

/// Repairs that change the order of what the code does already.
pub fn reorderings(site: &DropSite) -> Vec<Patch> {
    let calls = std::iter::once(&site.handle).chain(&site.starts);
    calls
        .flat_map(|&call| [answer_last(call, false), answer_last(call, true)])
        .flatten()
        .chain(wait_for_idle(site))
        .collect()
}

pub fn candidates(context: &FixContext, site: &DropSite, works: &[Work]) -> Vec<Patch> {
    let mut patches = Vec::new();
    if let [work] = works {
        patches.extend(await_where_awaited(work));
        patches.extend(await_before_exit(work, site));
    }
    patches.extend(waiting_in(context, &waiters(context, site, works), works));
    patches
}

/// Repairs by which some function inside `outer` waits for the work, so that `outer` takes the work in.
pub fn within(context: &FixContext, outer: Syntax, works: &[Work]) -> Vec<Patch> {
    let functions: Vec<_> = around(context, works).into_iter().filter(|&function| outer.holds(function)).collect();
    waiting_in(context, &functions, works)
}

fn waiting_in(context: &FixContext, functions: &[Syntax], works: &[Work]) -> Vec<Patch> {
    let mut patches = Vec::new();
    if let [work] = works {
        patches.extend(in_place(context, work));
    }
    for &function in functions {
        patches.extend(add_to_drained_list(function, works));
        let answers_by_call = !responses(function).is_empty();
        for caution in cautions(function, works) {
            let gathering = Gathering { context, function, works, finish: Finish::Await, caution };
            patches.extend(gathering.before_each_answer().filter(|_| answers_by_call));
            patches.extend(gathering.through_one_answer().filter(|_| answers_by_call));
            patches.extend(gathering.at_return().filter(|_| !answers_by_call || function.is_async()));
        }
    }
    patches
}

/// The functions around all the work that could wait for it, the nearest first.
fn around(context: &FixContext, works: &[Work]) -> Vec<Syntax> {
    let holds_all = |&function: &Syntax| works.iter().all(|work| work.is_inside(function));
    let functions = works.first().into_iter().flat_map(|work| work.expression.functions()).filter(holds_all);
    functions.filter(|&function| can_be_waited_for(context, function)).collect()
}

/// The functions that could wait for all the work, the nearest first.
fn waiters(context: &FixContext, site: &DropSite, works: &[Work]) -> Vec<Syntax> {
    let answering = site.terminates.into_iter().flat_map(Syntax::functions).filter(|&it| !responses(it).is_empty());
    let mut functions = Vec::new();
    // A synchronous helper that stores its promise is meant not to wait, so it is the last to be asked to.
    let is_stored = works.iter().any(|work| work.shared || work.expression.is(Kind::Assignment));
    let is_willing =
        |it: &Syntax| !is_stored || it.is_async() || !responses(*it).is_empty() || it.passed_to().is_some();
    let (willing, others): (Vec<_>, Vec<_>) = around(context, works).into_iter().partition(is_willing);
    for function in willing.into_iter().chain(answering).chain(context.function()).chain(others) {
        if !functions.contains(&function) {
            functions.push(function);
        }
    }
    functions
}

/// Whether the function's caller could learn when it is done.
fn can_be_waited_for(context: &FixContext, function: Syntax) -> bool {
    let is_heard = match function.passed_to() {
        Some(call)
            if call.is_listening() || (call.is_iteration() && !call.is_mapping() && call.called() != "forEach") =>
        {
            false
        }
        Some(call) => call.is_reaction() || call.is_mapping() || function.is_async(),
        None => function.async_at().is_some(),
    };
    is_heard || context.is_entry(function) || !responses(function).is_empty()
}

/// The repairs that add one `return` or `await` where the work is dropped.
pub fn in_place(context: &FixContext, work: &Work) -> Vec<Patch> {
    // A timer whose id is kept collects the work of several calls, which awaiting it in the first would undo.
    if work.expression.is(Kind::Assignment) {
        return Vec::new();
    }
    return_from_callback(work).into_iter().chain(await_in_place(context, work)).collect()
}

pub fn await_in_place(context: &FixContext, work: &Work) -> Option<Patch> {
    let (expression, function) = (work.expression, work.expression.function()?);
    let answers = response::calls_around(expression);
    let is_answered_later = expression.later().iter().any(|node| answers.contains(node));
    if !(is_answered_later || can_be_waited_for(context, function)) || response::sent_before(expression).is_some() {
        return None;
    }
    let mut patch = Patch::default();
    let (open, close) = if work.many { ("Promise.all(", ")") } else { ("", "") };
    match work.usage {
        PromiseUse::Dropped(_) | PromiseUse::Obtainable(_) => {
            work.hand_over(&mut patch, &format!("await {open}"), close)?
        }
        PromiseUse::InExpression if work.is_awaited() => {
            patch.include(&work.conversion);
            patch.wrap(expression, open, close);
        }
        PromiseUse::Named(holder) if !can_take_value(holder) => return None,
        PromiseUse::InExpression if !is_read_as_value(expression) => return None,
        PromiseUse::Named(_) | PromiseUse::InExpression => {
            patch.include(&work.conversion);
            patch.add_await(expression, open, close);
        }
        PromiseUse::Stored(_) | PromiseUse::Rest(..) | PromiseUse::Buffered(_) => return None,
    }
    make_async(&mut patch, context, function, expression)?;
    Some(patch)
}

/// Whether the variable that gets a promise here could as well get its value.
fn can_take_value(holder: Syntax) -> bool {
    let declarator = holder.declaration().and_then(|name| name.within(Kind::Declarator));
    // A field, or a variable of an outer function, may keep the promise for other code.
    let Some(declarator) = declarator.filter(|it| holder.is(Kind::Identifier) && it.function() == holder.function())
    else {
        return false;
    };
    let initial = declarator.child(Slot::Value);
    let head = &declarator.tree.text[declarator.start()..initial.map_or(declarator.end(), Syntax::start)];
    let is_annotated = head.split_once(':').is_some_and(|(_, annotation)| annotation.contains("Promise"));
    let is_inferred_earlier = initial.is_some() && !declarator.holds(holder);
    let has_fixed_type = holder.tree.is_typescript() && (is_annotated || is_inferred_earlier);
    !has_fixed_type && holder.mentions().all(|it| it == holder || is_read_as_value(it))
}

/// Whether this use of a promise would be as content with its value.
fn is_read_as_value(node: Syntax) -> bool {
    let is_logged = |call: Syntax| call.origin().is_global() && !call.is_combinator();
    node.passed_to().is_none_or(is_logged)
        && !node.next_link().is_some_and(Syntax::is_reaction)
        && !node.parent().is_some_and(|parent| matches!(parent.kind(), Kind::Array | Kind::Spread | Kind::Await))
}

/// The missing `return` of a callback of `then` or `map`, where nothing reads the value that it would pass on.
fn return_from_callback(work: &Work) -> Option<Patch> {
    let (PromiseUse::Dropped(outer), callback) = (&work.usage, work.expression.function()?) else { return None };
    let call = callback.passed_to()?;
    let reads = |link: Syntax| {
        link.child(Slot::Argument).is_some_and(|it| !it.is(Kind::Function) || !it.parameters().is_empty())
    };
    let reader = std::iter::successors(call.next_link(), |it| it.next_link()).find(|link| link.called() == "then");
    // In TypeScript the value would change the type of the whole chain.
    let is_unread = call.is_reaction() && !reader.is_some_and(reads) && !call.tree.is_typescript();
    let is_last = outer.within(Kind::ExpressionStatement).is_some() && outer.later().is_empty();
    if !(is_unread || call.is_mapping()) || !is_last || callback.is_async() {
        return None;
    }
    let mut patch = Patch::default();
    let (open, close) = if work.many { ("return Promise.all(", ")") } else { ("return ", "") };
    work.hand_over(&mut patch, open, close)?;
    Some(patch)
}

/// `await jobs`, of an array, as `await Promise.all(jobs)`.
fn await_where_awaited(work: &Work) -> Option<Patch> {
    let (PromiseUse::Named(list) | PromiseUse::Stored(list)) = work.usage else { return None };
    let mut patch = work.conversion.clone();
    let awaited = list.mentions().find(|mention| work.many && mention.within(Kind::Await).is_some())?;
    patch.replace(awaited, &format!("Promise.all({})", work.holder_code(list)));
    Some(patch)
}

/// For a promise that is awaited further down, another `await` before each early `return` that skips that.
fn await_before_exit(work: &Work, site: &DropSite) -> Option<Patch> {
    let PromiseUse::Named(holder) = work.usage else { return None };
    let function = work.expression.function().filter(|function| function.is_async() && !work.many)?;
    let later = work.expression.later();
    let awaited = later.iter().position(|it| it.same_variable(holder) && it.within(Kind::Await).is_some())?;
    let exits: Vec<_> = later[..awaited].iter().filter(|it| it.is(Kind::Return) && !it.holds(later[awaited])).collect();
    let is_reported = site.terminates.is_none_or(|at| !function.holds(at) || exits.iter().any(|exit| exit.holds(at)));
    if !is_reported || exits.len() > 2 || !exits.iter().all(|exit| exit.is_inert()) {
        return None;
    }
    let mut patch = work.conversion.clone();
    exits.into_iter().for_each(|&exit| patch.before(exit, &format!("await {}{END}", holder.name())));
    Some(patch)
}

/// Moves an answer below the work that comes after it; if `always`, it is given even when that work fails.
fn answer_last(handle: Syntax, always: bool) -> Option<Patch> {
    let answer = response::sent_before(handle)?;
    let mut rest = answer.following();
    let is_bare_exit = |statement: &mut Syntax| statement.is_exit() && statement.is_inert() && !statement.holds(handle);
    rest.pop_if(is_bare_exit);
    let (&first, &last) = (rest.first()?, rest.last()?);
    let mut patch = Patch::preparation();
    let mut code = patch.cut(answer)?;
    let is_changed = |variable: Syntax| variable.mentions().any(|it| it.is_changed_here() && it.start() > answer.end());
    let call = answer.child(Slot::Value)?;
    let body = call.arguments().pop();
    let needs_copy = body.is_some_and(|body| may_change_inside(body, &rest));
    if let Some(body) = body.filter(|body| needs_copy || !body.is_inert() || body.walk().any(is_changed)) {
        let (name, mut value) = (patch.declare(answer.scope(), &["body", "reply"]), as_code(body)?);
        let at = code.rfind(&value)?;
        code.replace_range(at..at + value.len(), &name);
        if needs_copy {
            // Only what is sent as JSON can be copied without loss.
            let is_json = matches!(call.called(), "json" | "jsonp") || body.value().is(Kind::Object);
            value = is_json.then(|| format!("JSON.parse(JSON.stringify({value}))"))?;
        }
        patch.ahead_of(first, &format!("const {name} = {value}{END}"));
    }
    match always || rest.iter().flat_map(|statement| statement.own_nodes()).any(Syntax::is_exit) {
        true => patch.add_finally(first, last, &code),
        false => patch.behind(last, &code),
    }
    Some(patch)
}

/// Whether `statements` may change an object that is part of `body`, under its own name or under another.
fn may_change_inside(body: Syntax, statements: &[Syntax]) -> bool {
    let may_be_object = |node: &Syntax| {
        let is_text = node.ancestors().take_while(|&it| body.holds(it)).any(|it| it.called() == "stringify");
        let is_plain = matches!(node.value().kind(), Kind::String | Kind::Template | Kind::Literal);
        node.is(Kind::Identifier) && !node.is_global() && !is_text && !is_plain && node.call().is_none()
    };
    let objects: Vec<_> = body.walk().filter(may_be_object).collect();
    let changes = |node: Syntax| {
        let is_handed_on = node.passed_to().is_some_and(|call| !call.is_logging() && !call.is_builder());
        let is_built_here = |object: &Syntax| matches!(object.value().kind(), Kind::Object | Kind::Array);
        (node.is(Kind::Identifier) && node.slot() == Slot::Object && node.is_changed_here())
            || (is_handed_on && objects.iter().any(|object| object.same_variable(node) && is_built_here(object)))
    };
    !objects.is_empty() && statements.iter().flat_map(|statement| statement.walk()).any(changes)
}

/// A p-queue is empty as soon as its last task has started; it is idle when that has finished.
fn wait_for_idle(site: &DropSite) -> Option<Patch> {
    let queue = site.handle.receiver()?;
    let is_too_early =
        |call: &Syntax| call.called() == "onEmpty" && call.receiver().is_some_and(|it| it.same_variable(queue));
    let mut patch = Patch::default();
    patch.rename_method(queue.tree.root().walk().rfind(is_too_early)?, "onIdle");
    Some(patch)
}
