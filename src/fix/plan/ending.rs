//! `--insert-end`: the response goes out as before, and `end()` is called once all the work has settled.

use super::asynchronous::expose_promise;
use super::existing_end;
use super::gathering::{Caution, Finish, Gathering, cautions};
use crate::fix::context::{EndUse, FixContext};
use crate::fix::response::responses;
use crate::fix::text::{END, Patch, braces};
use crate::fix::work::{PromiseUse, Work};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::Kind;

pub fn candidates(context: &FixContext, works: &[Work]) -> Vec<Patch> {
    let Some(export) = context.export() else { return Vec::new() };
    let mut patches: Vec<_> = works.iter().filter_map(|work| out_of_helper(context, work)).collect();
    patches.extend(match context.end {
        EndUse::None if export.is(Kind::Function) => gathered(context, export, works, Finish::End),
        EndUse::None => own_function(export).into_iter().collect(),
        _ => existing_end::candidates(context, works),
    });
    patches
}

/// A helper that ends by dropping its work hands the promise to its callers instead, so that no list has to outlive
/// the invocation.
fn out_of_helper(context: &FixContext, work: &Work) -> Option<Patch> {
    let is_helper = |it: &Syntax| !it.is_async() && it.passed_to().is_none() && !context.is_entry(*it);
    let helper = work.expression.function().filter(is_helper)?;
    // A timer whose id is kept serves several calls, and only the first would get its promise.
    let is_own = matches!(work.usage, PromiseUse::Dropped(_)) && !work.expression.is(Kind::Assignment);
    if !is_own || work.many || work.expression.is_in_try() {
        return None;
    }
    let mut patch = Patch::preparation();
    work.hand_over(&mut patch, "await ", "")?;
    expose_promise(&mut patch, context, helper, work.expression).map(|()| patch)
}

/// The ways to gather the work in a function without holding its answer up.
pub fn gathered(context: &FixContext, function: Syntax, works: &[Work], finish: Finish) -> Vec<Patch> {
    let answers_by_call = !responses(function).is_empty() && !function.is_async();
    let mut patches = Vec::new();
    for caution in cautions(function, works) {
        let gathering = Gathering { context, function, works, finish, caution };
        let at_answer = gathering.through_one_answer().filter(|_| answers_by_call);
        let is_started_by_callback = |work: &Work| work.expression.runs_in().is_some_and(|it| it.passed_to().is_some());
        match works.iter().any(is_started_by_callback) && caution < Caution::Repeated {
            true => patches.extend(at_answer.into_iter().chain(gathering.at_return())),
            false => patches.extend(gathering.at_return().into_iter().chain(at_answer)),
        }
    }
    patches
}

/// Puts a function of the user's around a handler that a library makes, such as `serverless(app)`.
fn own_function(export: Syntax) -> Option<Patch> {
    let statement = export.statement().filter(|_| export.function().is_none())?;
    let statement = statement.within(Kind::Export).unwrap_or(statement);
    let root = export.tree.root();
    let mut patch = Patch::preparation();
    let name = patch.declare(root, &["innerHandler"]);
    let (parameters, arguments) = match export.tree.is_typescript() {
        true => (format!("...args: Parameters<typeof {name}>"), "...args"),
        false => ("event, context".into(), "event, context"),
    };
    let body = braces(&format!("return {name}({arguments}){END}"));
    let binding = &export.tree.text[statement.start()..export.start()];
    patch.replace_in(statement, statement.start()..export.start(), &format!("const {name} = "));
    patch.after(statement, &format!("\n{binding}async ({parameters}) => {body}{END}"));
    Some(patch)
}
