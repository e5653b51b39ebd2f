//! Gathers the work of a function that answers by a call, such as `callback(null, result)` or `res.send()`.

use super::asynchronous::make_async;
use super::gathering::{Caution, Finish, Gathering, with_block};
use super::keeping::{Kept, KeptPlace};
use crate::fix::response::{ResponseSyntax, responses};
use crate::fix::text::{END, Patch, braces};
use crate::semantic::calls::Syntax;
use crate::semantic::tree::Kind;

impl Gathering<'_> {
    /// Puts each answer off until the work is done.
    pub fn before_each_answer(self) -> Option<Patch> {
        let Some(body) = self.function.block() else { return Some(with_block(self.function)) };
        let answers: Vec<_> = responses(self.function).into_iter().filter(|it| self.may_follow_work(it)).collect();
        let calls = answers.iter().map(|answer| answer.call).collect::<Option<Vec<_>>>()?;
        if calls.iter().any(|&call| self.works.iter().any(|work| work.expression.holds(call))) {
            return None;
        }
        let statements = body.statements();
        let first_answer = statements.iter().find(|statement| calls.first().is_some_and(|&it| statement.holds(it)))?;
        let limit = if self.caution == Caution::Repeated { 0 } else { first_answer.start() };
        let mut patch = Patch::default();
        let kept = Kept::keep(&mut patch, self.context, KeptPlace { function: self.function, limit }, self.works)?;
        let all = self.all_settled(&mut patch, &kept)?;
        for (answer, &call) in answers.iter().zip(&calls) {
            let caller = call.function()?;
            let can_await = caller.is_async() || (answer.is_http && caller == self.function);
            match (call.statement().filter(|_| can_await), kept.single()) {
                (Some(statement), single) => {
                    make_async(&mut patch, self.context, caller, statement)?;
                    patch.before(statement, &format!("await {}{END}", single.unwrap_or(&all)));
                }
                (None, _) if !answer.is_http && !call.arguments().iter().all(|it| it.is_inert()) => return None,
                (None, single) => {
                    let wait = single.map_or(format!("{all}.then"), |single| format!("{single}.finally"));
                    patch.wrap(call, &format!("{wait}(() => "), ")");
                    if let Some(exit) = call.within(Kind::Return).filter(|_| caller == self.function) {
                        // Lambda would take a returned promise for the answer.
                        patch.replace_in(exit, exit.start()..call.start(), "");
                        if statements.last() != Some(&exit) {
                            patch.after(exit, &format!("return{END}"));
                        }
                    }
                }
            }
        }
        let first_user = statements.iter().find(|&&it| it == *first_answer || self.has_work(it))?;
        kept.declare(&mut patch, *first_user);
        Some(patch)
    }

    /// Whether some of the work may have started by the time of this answer.
    fn may_follow_work(self, answer: &ResponseSyntax) -> bool {
        let at = answer.callee;
        let is_direct = at.function() == Some(self.function) && !at.repeats() && answer.call.is_some();
        !is_direct
            || self.works.iter().any(|it| !self.function.holds(it.expression) || it.expression.start() < at.start())
    }

    /// Has every answer go through a new function, which deals with the work.
    pub fn through_one_answer(self) -> Option<Patch> {
        let Some(body) = self.function.block() else { return Some(with_block(self.function)) };
        let (answers, first) = (responses(self.function), *body.statements().first()?);
        let is_tested =
            |answer: &ResponseSyntax| answer.call.is_none() && answer.callee.within(Kind::Property).is_some();
        let is_parameter =
            |it: &ResponseSyntax| self.function.parameters().iter().any(|p| p.same_variable(it.callee.origin()));
        let is_wrapped =
            |it: &ResponseSyntax| it.call.is_some_and(|call| call.arguments().iter().any(|it| it.is(Kind::Spread)));
        if answers.iter().all(is_wrapped)
            || answers.iter().any(|answer| answer.is_http || is_tested(answer) || !is_parameter(answer))
        {
            return None;
        }
        let mut patch = Patch::default();
        let kept = Kept::keep(&mut patch, self.context, KeptPlace { function: self.function, limit: 0 }, self.works)?;
        let mut wrappers: Vec<(&str, String)> = Vec::new();
        let mut declarations = String::new();
        for answer in &answers {
            let original = answer.callee.text();
            if !wrappers.iter().any(|(known, _)| *known == original) {
                let wanted = if answer.callee.is(Kind::Member) { answer.callee.name() } else { "respond" };
                let name = patch.declare(self.function, &[wanted, "respond"]);
                declarations += &self.wrapper(&mut patch, &kept, answer.callee, &name)?;
                wrappers.push((original, name));
            }
            patch.replace(answer.callee, &wrappers.iter().find(|(known, _)| *known == original)?.1);
        }
        patch.ahead_of(first, &declarations);
        kept.declare(&mut patch, first);
        Some(patch)
    }

    fn wrapper(self, patch: &mut Patch, kept: &Kept, original: Syntax, name: &str) -> Option<String> {
        let (values, original_text) = (patch.parameter(self.function, &["args", "values"]), original.text());
        let typed =
            if original.tree.is_typescript() { format!(": Parameters<typeof {original_text}>") } else { "".into() };
        let call = format!("{original_text}(...{values})");
        let body = match self.finish {
            Finish::Await => format!("{}.then(() => {call}){END}", self.all_settled(patch, kept)?),
            _ => format!("{call}{END}\n{}", self.statement(patch, kept, false)?),
        };
        Some(format!("const {name} = (...{values}{typed}) => {}{END}\n", braces(&body)))
    }
}
