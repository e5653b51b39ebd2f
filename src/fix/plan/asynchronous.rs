//! Makes a function `async`, and has its callers wait for it as far up as the call graph shows.
//!
//! A function's signature changes only if every use of it in the whole project is known and can be repaired with it.

use super::signature::{self, place, title};
use crate::fix::context::{FixContext, PlanObstacle};
use crate::fix::response::{calls_around, responses};
use crate::fix::text::Patch;
use crate::fix::work::is_discarded;
use crate::semantic::calls::{Edge, How, Syntax};
use crate::semantic::tree::Kind;

/// Makes the function `async`, so that it can wait at `wait`, which is its first node to do so.
pub fn make_async(patch: &mut Patch, context: &FixContext, function: Syntax, wait: Syntax) -> Option<()> {
    let change = SignatureChange { context, function, wait, below: None, awaits_dropped_calls: true };
    match change.make(patch) {
        Ok(()) => Some(()),
        Err(reason) => context.refuse(PlanObstacle::Signature(reason?)),
    }
}

/// Makes a function `async` whose callers are not to wait. They drop its promise, until a later patch keeps that.
pub fn expose_promise(patch: &mut Patch, context: &FixContext, function: Syntax, wait: Syntax) -> Option<()> {
    let change = SignatureChange { context, function, wait, below: None, awaits_dropped_calls: false };
    (change.is_unnoticed() && !has_result(function)).then(|| change.make(patch).ok())?
}

/// Why a function cannot become `async`, unless the user would gain nothing from hearing it.
type Refusal = Option<String>;

struct SignatureChange<'a> {
    context: &'a FixContext<'a>,
    function: Syntax,
    wait: Syntax,
    /// The change that makes this one necessary, of a function that this one calls.
    below: Option<&'a SignatureChange<'a>>,
    awaits_dropped_calls: bool,
}

impl SignatureChange<'_> {
    fn make(&self, patch: &mut Patch) -> Result<(), Refusal> {
        let Self { context, function, .. } = *self;
        let mut changes_below = std::iter::successors(self.below, |change| change.below);
        if function.is_async() || changes_below.any(|change| change.function == function) {
            return Ok(());
        }
        let is_entry = context.is_entry(function);
        // Lambda answers with the promise of an async handler, whether or not its callback has been called by then.
        let calls_back = responses(function).iter().any(|response| !response.is_http);
        if (is_entry && calls_back) || function.passed_to().is_some_and(Syntax::is_new_promise) {
            return Err(self.below.and_then(|_| self.because("answers through a callback")));
        }
        if !is_entry && has_value(function) && signature::is_declared_elsewhere(function) {
            return Err(self.because("has a type that another declaration fixes"));
        }
        signature::add_async(patch, function).ok_or_else(|| self.below.and_then(|_| self.because("cannot wait")))?;
        let gave_promise = signature::returns_promise(function) && !throws(function);
        if gave_promise || function.passed_to().is_some_and(Syntax::is_reaction) {
            return Ok(());
        }
        let name = signature::name(function).filter(|_| !is_entry);
        if let Some(place) = name.and_then(|name| context.project.possible_use(function, name)) {
            return Err(self.because(&format!("may be used at {place}, which cannot be followed")));
        }
        let calls = context.project.calls_around(function);
        let uses = calls.callers(function);
        if uses.is_empty() && calls_back {
            return Err(self.because("may be a handler that answers through a callback"));
        }
        uses.iter().try_for_each(|&edge| self.repair_use(patch, edge, is_entry))
    }

    fn repair_use(&self, patch: &mut Patch, Edge { call, how, .. }: Edge, is_entry: bool) -> Result<(), Refusal> {
        let function = self.function;
        let is_waited_for = call.wrapped().within(Kind::Await).is_some();
        let is_harmless = match how {
            How::Called if call.is(Kind::Call) => return self.repair_call(patch, call),
            How::Reaction | How::Timer => true,
            How::Mapping => call.passed_to().is_some_and(Syntax::is_combinator) || !has_result(function),
            How::Iteration => call.called() == "forEach",
            How::Guessed => is_waited_for,
            // The runs show whether the package minds, for a callback that is written where the work is dropped.
            How::Given | How::Held => {
                let is_route = responses(function).iter().any(|response| response.is_http);
                let is_own_callback = self.below.is_none() && function.passed_to().is_some() && !has_result(function);
                is_entry || is_route || is_own_callback
            }
            _ => false,
        };
        let verb = if how == How::Guessed { "may be called" } else { "is handed to other code" };
        is_harmless.then_some(()).ok_or_else(|| self.because(&format!("{verb} at {}", place(call))))
    }

    fn repair_call(&self, patch: &mut Patch, call: Syntax) -> Result<(), Refusal> {
        let is_chained = call.next_link().is_some_and(Syntax::is_reaction);
        let gatherer = call.wrapped().within(Kind::Array).and_then(Syntax::passed_to);
        if is_chained || gatherer.is_some_and(Syntax::is_combinator) || call.wrapped().within(Kind::Await).is_some() {
            return Ok(());
        }
        let dropped = call.wrapped().within(Kind::Void).unwrap_or(call.wrapped());
        let is_dropped = is_discarded(dropped);
        let mut awaited = patch.clone();
        let refusal = match self.awaits_dropped_calls.then(|| self.await_call(&mut awaited, call)) {
            Some(Ok(())) => {
                *patch = awaited;
                return Ok(());
            }
            Some(Err(refusal)) => refusal,
            None => None,
        };
        // The handler's own drops come up in the next check, and its runs show whether anything else has changed.
        let is_run = self.context.calls().reaches(call.scope());
        if !is_dropped || throws(self.function) || !(is_run || self.is_unnoticed()) {
            return Err(refusal);
        }
        let checked_files = &self.context.project.repository.checked_files;
        let is_checked = !self.awaits_dropped_calls && checked_files.contains(&call.tree.path);
        if !is_run && !is_checked {
            patch.notes.push(format!("{} still does not wait for {}", place(call), title(self.function)));
        }
        Ok(())
    }

    fn await_call(&self, patch: &mut Patch, call: Syntax) -> Result<(), Refusal> {
        let cannot_wait = || self.because(&format!("is called at {}, where nothing can wait for it", place(call)));
        let caller = call.function().ok_or_else(cannot_wait)?;
        if let Some(void) = call.within(Kind::Void).filter(|&void| is_discarded(void)) {
            patch.unwrap(void, call);
        }
        if (!call.is_returned() || call.is_in_try()) && !patch.wraps(call) {
            patch.add_await(call, "", "");
        }
        let above = SignatureChange { function: caller, wait: call, below: Some(self), ..*self };
        above.make(patch).map_err(|_| cannot_wait())
    }

    /// Whether a caller that ignores the result cannot tell: all that the function did at once, it still does.
    fn is_unnoticed(&self) -> bool {
        let has_effect = |node: &Syntax| matches!(node.kind(), Kind::Call | Kind::New | Kind::Assignment);
        !self.wait.repeats() && self.wait.later().into_iter().filter(has_effect).all(Syntax::is_logging)
    }

    fn because(&self, reason: &str) -> Refusal {
        Some(format!("{} cannot become async: it {reason}", title(self.function)))
    }
}

/// Whether callers get a value or an exception that would turn into a promise.
fn has_result(function: Syntax) -> bool {
    has_value(function) || throws(function)
}

fn has_value(function: Syntax) -> bool {
    // `return callback(error)` and `return console.error(error)` only leave the function.
    let is_answer = |value: &Syntax| calls_around(*value).contains(&value.bare()) || value.is_logging();
    function.returned().iter().any(|value| !value.is_evident_promise() && !is_answer(value))
}

fn throws(function: Syntax) -> bool {
    function.own_nodes().any(|node| node.is(Kind::Throw))
}
