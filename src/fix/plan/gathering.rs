//! Keeps a function's promises, and deals with them all as the function ends.

use super::asynchronous::make_async;
use super::existing_end::end_call;
use super::keeping::{Kept, KeptPlace};
use crate::fix::context::FixContext;
use crate::fix::response::responses;
use crate::fix::text::{END, Patch, braces};
use crate::fix::work::{PromiseUse, Work};
use crate::semantic::calls::{Edge, How, Syntax};
use crate::semantic::tree::{Kind, Slot};

/// What is done with the gathered work.
#[derive(Clone, Copy, PartialEq)]
pub enum Finish<'a> {
    /// The function waits for it.
    Await,
    /// `end()` is called after it.
    End,
    /// It is handed to this keep-alive function.
    KeepAlive(&'a str),
}

/// How much is assumed about the function, from the most to the least.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Caution {
    /// It ends only where it is seen to.
    Plain,
    /// Any statement may throw.
    Guarded,
    /// Besides, the gathered work may add more.
    Repeated,
}

/// The cautions to try, in order. A run shows one order of events, so work that may come late must be foreseen.
pub fn cautions(function: Syntax, works: &[Work]) -> Vec<Caution> {
    let is_indirect = |work: &&Work| work.expression.runs_in().is_some_and(|it| it != function);
    match works.iter().filter(is_indirect).any(|late| works.iter().any(|work| work.may_start(late))) {
        true => vec![Caution::Repeated],
        false => vec![Caution::Plain, Caution::Guarded, Caution::Repeated],
    }
}

#[derive(Clone, Copy)]
pub struct Gathering<'a> {
    pub context: &'a FixContext<'a>,
    pub function: Syntax,
    pub works: &'a [Work],
    pub finish: Finish<'a>,
    pub caution: Caution,
}

impl Gathering<'_> {
    /// For a function that answers by returning.
    pub fn at_return(self) -> Option<Patch> {
        let Some(body) = self.function.block() else { return Some(with_block(self.function)) };
        let statements = body.statements();
        let (&first, &last) = (statements.first()?, statements.last()?);
        let guarded = self.first_guarded(&statements);
        let limit = match guarded {
            _ if self.caution == Caution::Repeated => 0,
            Some(guarded) => guarded.start(),
            None if last.is_exit() => last.start(),
            None => body.end(),
        };
        let mut patch = Patch::default();
        let mut kept = Kept::keep(&mut patch, self.context, KeptPlace { function: self.function, limit }, self.works)?;
        match (guarded, self.returned_chain(last)) {
            (Some(guarded), _) => self.in_finally(&mut patch, &kept, guarded, last)?,
            (None, Some(chain)) => self.after_chain(&mut patch, &mut kept, last, chain)?,
            (None, None) => {
                self.include_response(&mut kept, last);
                let code = self.statement(&mut patch, &kept, false)?;
                if last.is_exit() { patch.ahead_of(last, &code) } else { patch.behind(last, &code) }
            }
        }
        if self.finish == Finish::Await && (guarded.is_some() || self.returned_chain(last).is_none()) {
            make_async(&mut patch, self.context, self.function, last)?;
        }
        let is_all_inside = self.works.iter().all(|work| work.is_inside(body));
        let first_user = statements.iter().find(|&&it| Some(it) == guarded || self.has_work(it));
        kept.declare(&mut patch, *first_user.filter(|_| is_all_inside).unwrap_or(&first));
        Some(patch)
    }

    pub fn has_work(self, statement: Syntax) -> bool {
        self.works.iter().flat_map(Work::places).any(|place| statement.holds(place))
    }

    /// The statement from which on a `finally` is needed, if one is.
    fn first_guarded(self, statements: &[Syntax]) -> Option<Syntax> {
        let last = *statements.last()?;
        let is_all_inside = self.works.iter().all(|work| work.is_inside(self.function));
        let from = match self.finish {
            Finish::Await | Finish::KeepAlive(_) if is_all_inside => {
                statements.iter().position(|&it| self.has_work(it))?
            }
            _ => 0,
        };
        let needs_guard = |&statement: &Syntax| {
            let leaves = |node: Syntax| matches!(node.kind(), Kind::Return | Kind::Throw) && node != last;
            // A promise goes on when the function throws, but a queue that is not flushed is lost for sure.
            let is_buffered = |work: &Work| matches!(work.usage, PromiseUse::Buffered(_));
            let is_waited_for = self.finish == Finish::Await && !self.works.iter().any(is_buffered);
            self.caution >= Caution::Guarded
                || statement.own_nodes().any(leaves)
                || (!is_waited_for && self.may_throw(statement))
                || (statement == last && !self.can_finish_before(last))
        };
        let index = from + statements[from..].iter().position(needs_guard)?;
        let (before, inside) = statements.split_at(index);
        Some(if declares_for(inside, before) { statements[0] } else { inside[0] })
    }

    /// A call whose promise is lost is taken to reject rather than throw, so only its arguments count.
    fn may_throw(self, statement: Syntax) -> bool {
        let is_own = |work: &&Work| work.statement() == Some(statement) && work.can_be_named();
        match self.works.iter().find(is_own) {
            Some(work) if !work.many && matches!(work.usage, PromiseUse::Dropped(_)) => {
                work.expression.links().flat_map(Syntax::arguments).any(|it| !it.is(Kind::Function) && it.may_throw())
            }
            _ => !statement.is(Kind::Declaration) && statement.may_throw(),
        }
    }

    /// Whether the work can be dealt with ahead of the function's last statement, or along with the chain it returns.
    fn can_finish_before(self, last: Syntax) -> bool {
        let Some(value) = last.child(Slot::Value).filter(|_| last.is_exit()) else { return true };
        let is_changed_meanwhile = |variable: Syntax| {
            variable.mentions().any(|it| it.is_changed_here() && it.runs_in() != Some(self.function))
        };
        let may_change = self.finish == Finish::Await && value.walk().any(is_changed_meanwhile);
        let may_fail_meanwhile = self.finish == Finish::Await && value.value().is_evident_promise();
        let may_add_work = !self.is_all_started_directly() && !value.value().is_inert();
        self.returned_chain(last).is_some() || (value.is_inert() && !may_change && !may_fail_meanwhile && !may_add_work)
    }

    /// Whether the function's own statements start all the work, so that none is added once they have run.
    pub fn is_all_started_directly(self) -> bool {
        let is_direct = |work: &Work| work.expression.runs_in().is_none_or(|function| function == self.function);
        self.works.iter().all(is_direct)
    }

    /// The promise that a function which is not `async` ends by returning.
    fn returned_chain(self, last: Syntax) -> Option<Syntax> {
        let value = last.child(Slot::Value).filter(|_| last.is(Kind::Return) && !self.function.is_async())?;
        let starts_work =
            |call: Syntax| self.works.iter().any(|work| work.expression.origin().same_variable(call.origin()));
        let is_promise = value.value().is_evident_promise() || (value.is(Kind::Call) && starts_work(value));
        // TypeScript infers a returned chain's type from the function's; a further link or a bare variable loses that.
        let is_named_with_type = self.finish == Finish::End
            && self.is_all_started_directly()
            && self.function.child(Slot::ReturnType).is_some();
        let keeps_type = !value.tree.is_typescript() || value.is(Kind::Identifier) || is_named_with_type;
        Some(value).filter(|value| is_promise && keeps_type && !value.is(Kind::Wrapper))
    }

    fn include_response(self, kept: &mut Kept, last: Syntax) {
        let name = last.child(Slot::Value).filter(|value| last.is(Kind::Return) && value.is(Kind::Identifier));
        let is_promise = |name: &Syntax| name.value().is_evident_promise();
        if let Some(name) = name.filter(|name| self.finish == Finish::End && is_promise(name)) {
            kept.add(name.name().into(), false);
        }
    }

    fn after_chain(self, patch: &mut Patch, kept: &mut Kept, last: Syntax, chain: Syntax) -> Option<()> {
        if self.finish == Finish::Await {
            let all = kept.single().map_or_else(|| format!("Promise.allSettled({})", kept.iterable()), String::from);
            patch.chain(chain, &format!("finally(() => {all})"));
        } else if !self.is_all_started_directly() || self.finish != Finish::End {
            let code = self.statement(patch, kept, false)?;
            patch.chain(chain, &format!("finally(() => {})", braces(&code)));
        } else if chain.is(Kind::Identifier) {
            self.include_response(kept, last);
            let code = self.statement(patch, kept, false)?;
            patch.ahead_of(last, &code);
        } else {
            let name = patch.declare_for(chain, "result");
            let annotation = self.function.child(Slot::ReturnType).map(|it| format!(": {}", it.text()));
            let declaration = format!("const {name}{} =", annotation.unwrap_or_default());
            patch.replace_in(last, last.start()..last.start() + "return".len(), &declaration);
            kept.add(name.clone(), false);
            let code = self.statement(patch, kept, false)?;
            patch.behind(last, &format!("{code}\nreturn {name}{END}"));
        }
        Some(())
    }

    fn in_finally(self, patch: &mut Patch, kept: &Kept, first: Syntax, last: Syntax) -> Option<()> {
        let answers_by_call = !responses(self.function).is_empty() && !self.function.is_async();
        // A `finally` runs as soon as a promise is returned, not when it settles. In a `try`, `await` would
        // hand a failure to a `catch` that never saw it.
        let is_pending =
            |value: &Syntax| value.start() >= first.start() && self.may_be_promise(*value) && !value.is_in_try();
        for value in self.function.returned().into_iter().filter(|value| is_pending(value) && !answers_by_call) {
            patch.add_await(value, "", "");
            make_async(patch, self.context, self.function, value)?;
        }
        let code = self.statement(patch, kept, true)?;
        patch.add_finally(first, last, &code);
        Some(())
    }

    /// As [`Syntax::may_be_promise`], which cannot see into the functions of other modules.
    fn may_be_promise(self, value: Syntax) -> bool {
        let callees = self.context.calls().callees(value.value());
        let gives_value = |edge: &Edge| {
            let returned = edge.function.returned();
            edge.how == How::Called && !edge.function.is_async() && !returned.into_iter().any(Syntax::may_be_promise)
        };
        value.may_be_promise() && (callees.is_empty() || !callees.iter().all(gives_value))
    }

    /// The statement that deals with the work. Where it `must_not_throw`, it would hide the function's own result.
    pub fn statement(self, patch: &mut Patch, kept: &Kept, must_not_throw: bool) -> Option<String> {
        let all = self.all_settled(patch, kept)?;
        Some(match (self.finish, kept.single()) {
            (Finish::End, _) if kept.items.is_empty() => format!("{}{END}", end_call(patch, self.function)),
            (Finish::End, _) => format!("{all}.finally(() => {}){END}", end_call(patch, self.function)),
            (Finish::KeepAlive(function), Some(flush)) if self.is_all_buffered() && !flush.contains("?.") => {
                format!("{function}({flush}){END}")
            }
            (Finish::KeepAlive(function), _) => format!("{function}({all}){END}"),
            (Finish::Await, _) if must_not_throw || kept.shared => format!("await {all}{END}"),
            (Finish::Await, Some(single)) => format!("await {single}{END}"),
            (Finish::Await, None) => format!("await Promise.all({}){END}", kept.iterable()),
        })
    }

    fn is_all_buffered(self) -> bool {
        self.works.iter().all(|work| matches!(work.usage, PromiseUse::Buffered(_)))
    }

    /// A promise that is fulfilled once all the work has settled.
    pub fn all_settled(self, patch: &mut Patch, kept: &Kept) -> Option<String> {
        if self.caution < Caution::Repeated {
            return Some(format!("Promise.allSettled({})", kept.iterable()));
        }
        let [list] = &kept.lists[..] else { return None };
        let settle = settle_function(patch, self.function)?;
        (kept.items.len() == 1).then(|| format!("{settle}({list})"))
    }
}

/// Declares a function that waits for a list until nothing more is added to it, and returns its name.
pub fn settle_function(patch: &mut Patch, user: Syntax) -> Option<String> {
    const COMMENT: &str = "// Work may add more work, so this goes on until none is left.";
    let (root, is_typed) = (user.tree.root(), user.tree.is_typescript());
    let follows_comment =
        |it: &Syntax| it.is(Kind::Declaration) && user.tree.text[..it.start()].trim_end().ends_with(COMMENT);
    if let Some(known) = root.children().find(follows_comment) {
        return Some(known.child(Slot::Target)?.name().into());
    }
    let (name, list) = (patch.declare(root, &["settle", "settleAll"]), patch.parameter(root, &["work", "promises"]));
    let signature = if is_typed { format!("({list}: unknown[]): Promise<void>") } else { format!("({list})") };
    let turn = braces(&format!("await Promise.allSettled({list}.splice(0)){END}"));
    let body = braces(&format!("do {turn} while ({list}.length > 0){END}"));
    let statement = root.children().find(|statement| statement.holds(user))?;
    patch.add_paragraph(statement, &format!("{COMMENT}\nasync function {name}{signature} {body}"));
    Some(name)
}

/// Whether `users` mention something that `statements` declare, which a block around those would hide.
fn declares_for(statements: &[Syntax], users: &[Syntax]) -> bool {
    let mentions = users.iter().flat_map(|user| user.walk()).filter(|node| node.is(Kind::Identifier));
    mentions
        .filter_map(|mention| mention.declaration()?.statement())
        .any(|declaration| statements.contains(&declaration))
}

/// Makes room for statements in an arrow that has only an expression.
pub fn with_block(arrow: Syntax) -> Patch {
    let mut patch = Patch::preparation();
    patch.give_block(arrow, "return ", &END.to_string());
    patch
}
